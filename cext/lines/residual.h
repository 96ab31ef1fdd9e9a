/* A whole spectrum, less a model of damped exponentials on a polynomial baseline.
 *
 * Sizes are those of fft(x) / n. The residual's terms are worked out where they are read. Only its power under the Hann
 * window is kept, |R[k] − (R[k−1] + R[k+1]) / 2|² / 1.5, in which noise has the same level as in the terms. */
#pragma once
#include "base/types.h"

enum { SFFT_CELL = 16 };   /* bins */
enum { SFFT_DEGREE = 8 };  /* the highest of a baseline */
enum { SFFT_FREQUENCY = 1, SFFT_DECAY = 2, SFFT_BASELINE = 4 };
enum { SFFT_HELD, SFFT_SETTLED, SFFT_UNSETTLED };

/* c · exp((2πi·f − d)·t/n), and in a real signal its mirror image too. One with SFFT_BASELINE among its unknowns stands
 * for the baseline instead. */
typedef struct {
    double frequency, decay;
    cplx coefficient;
    int64_t unknowns;        /* which of SFFT_FREQUENCY and SFFT_DECAY are fitted */
    int64_t state;           /* a held one is subtracted, and never fitted */
    double level, threshold; /* of the noise around it, and of the power that stands out of that */
    double one_sided;        /* the threshold, were the noise everywhere as on its quieter side */
    /* From the last fit: the noise in its patch, and the least noise under its own peak; the power that it explains beyond
     * all else, which for noise alone is about the level; and standard errors where the noise is 1. That of the
     * size is for the RMS over the record, in the scale of |c|. */
    double noise, misfit, strength, frequency_error, decay_error, size_error;
    double reach; /* bins; further off, its terms lie on a straight line as far as a patch can tell */
} sfft_component;

typedef struct {
    const cplx *terms; /* of fft(x): all n, or the first n/2 + 1 of a real signal */
    int64_t n, bins;
    int real;
    double quiet;               /* the lowest level of noise anywhere */
    double least_decay;         /* that a fit may give; below 0, since a tone may grow */
    sfft_component *components; /* in order of frequency */
    int64_t count;
    int degree;
    cplx baseline[SFFT_DEGREE + 1]; /* a real signal's mean, and the factors of the powers of `polynomial_term` */
    double *power;                  /* for each bin */
    double *mean, *peak;            /* of that, for each cell; a last cell has the mean of the bins that it holds */
    uint8_t *touched;               /* for each cell: something was subtracted there */
} sfft_spectrum;

/* Sets the power from new terms, with nothing subtracted. Returns their energy from bin 1 on. */
double sfft_residual_survey(sfft_spectrum *residual);

/* Sets the reach of each component, and with `power` brings the power up to date. */
void sfft_residual_update(sfft_spectrum *residual, int power);

/* The residual in `count` bins from `first` on, which may lie anywhere. Unless `exact`, it is right only up to a straight
 * line, since components beyond their reach are left in. */
void sfft_residual_read(const sfft_spectrum *residual, int64_t first, int64_t count, int exact, cplx *out);

/* Their sum at each of n samples, without mirror images. Unless `jitter` is NULL, each sample lies that far after its
 * place on the grid, by at most a quarter of a step. */
void sfft_components_sum(const sfft_component *components, int64_t count, int64_t n, const double *jitter, cplx *out);
