/* Rounds that stay alive: each keeps what the found tones leave of its buckets, so that a tone found in one
 * round frees those that it hid in the others.
 *
 * A round has eight shifts and a power of two of buckets, and a tone reaches the four nearest through a window or
 * just one through a comb. A bucket's energy is its mean power over the shifts. */
#pragma once
#include "base/times.h"
#include "base/tones.h"
#include "fft/packs.h"
#include "window/hashing.h"

enum { SFFT_ROUND_SHIFTS = 8, SFFT_WEIGHT_PIECES = 32, SFFT_WEIGHT_TERMS = 6, SFFT_MAX_ROUNDS = 16 };
/* A detection adds up to this many more for a moment. */
enum { SFFT_MAX_SHIFTED = 16 };
/* A tone of SFFT_VISIBLE times a round's floor makes a peak all but one time in a thousand. Noise of up to
 * SFFT_ROUNDING_MARGIN times what the format's rounding leaves is taken for that. */
enum { SFFT_VISIBLE = 8, SFFT_ROUNDING_MARGIN = 2 };
/* A tone is alone if others have at most one part in this many of its bucket's energy. With more, two tones would
 * often pass for a third. */
enum { SFFT_DOMINANCE = 50 };

/* A comb hashes a frequency by its low bits, a window on runs of consecutive samples by its high bits, and a
 * permuted window at random. The first two are cheap, but hash alike every time. */
typedef enum { SFFT_BY_COMB, SFFT_BY_RUNS, SFFT_BY_PERMUTATION } sfft_hash;

typedef struct {
    const sfft_packs *fft;
    int64_t half;
    const double *taps; /* for the times −half..half; a comb has none */
    /* The weights in four buckets of a tone that lies between the middle two: for each of equal pieces of that gap,
     * four interleaved polynomials, highest power first, in a variable that runs from −1/2 to 1/2. */
    const double *weights;
    double leakage;        /* the largest response beyond the four buckets */
    double noise_gain;     /* a bucket's energy under white noise of unit power */
    double dimming;        /* that energy over the energy of a unit tone midway between buckets, times their number */
    double correlation[2]; /* of that noise between buckets one and two apart */
} sfft_short_window;

typedef struct {
    const sfft_short_window *window;
    sfft_hash hash;
    int64_t buckets;
    sfft_permutation permutation;
    int64_t shifts[SFFT_ROUND_SHIFTS];
    double spacing; /* about the ratio of one shift to the one before */
    sfft_times times; /* the sample under each shift's middle tap or first tooth */
    /* For fitting a line to phases one shift at a time: d[s] is shift s less the mean of those before it, and
     * S[s] the sum of the squared deviations of shifts 0 to s from their mean. */
    double d[SFFT_ROUND_SHIFTS], inverse_S[SFFT_ROUND_SHIFTS];
    double rounding; /* the power per sample that the format's rounding leaves */
    double noise; /* the energy of a bucket that holds no tone */
    double leak;  /* the energy that the loudest tone may leak into a bucket */
    double floor; /* the energy below which a bucket cannot be told from an empty one */
    /* For each bucket: 8 real and 8 imaginary parts, its energy, whether it has changed, and its found tones. */
    double *values, *energy;
    uint8_t *changed;
    int32_t *crowd;
} sfft_round;

/* The live rounds, which share four arrays with room for all their buckets; `energy` for one more. */
typedef struct {
    int64_t count, buckets;
    /* The format's rounding leaves a power of fixed_error + error_share · the samples' power. */
    double fixed_error, error_share;
    double ruled_out; /* the |c|² from which on a detection has shown that no tone is left */
    double *values, *energy;
    uint8_t *changed;
    int32_t *crowd;
    sfft_round round[SFFT_MAX_ROUNDS + SFFT_MAX_SHIFTED];
} sfft_rounds;

/* Gives a new round its share of the arrays. It has no values yet, and no permutation. There must be room. */
sfft_round *sfft_rounds_append(sfft_rounds *rounds, sfft_hash hash, const sfft_short_window *window, int64_t n);

/* Draws a round's shifts and permutation, hashes the signal and subtracts the found tones. There must be room. */
void sfft_rounds_add(sfft_rounds *rounds, sfft_hash hash, const sfft_short_window *window, const sfft_signal *signal,
                     sfft_rng *rng, const sfft_tones *found);

/* The power per sample that the found tones leave of the last round. */
double sfft_rounds_left(const sfft_rounds *rounds);

/* Brings the energies up to date after tones were subtracted, and estimates the noise from them. */
void sfft_round_measure(sfft_round *round);

/* Kaiser's window I0(beta · √(1 − (t / (half + 1))²)) times `scale`, for the times t = −half..half. */
void sfft_kaiser_taps(double beta, double scale, int64_t half, double *taps);
