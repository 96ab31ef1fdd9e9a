/* Finds tones in a set of live rounds, and fits their coefficients to all the rounds at once. */
#pragma once
#include "peel/refit.h"

/* Where the search stands. */
typedef struct {
    int64_t peaks;  /* unexplained, in the round that has most */
    double loudest; /* the energy of the loudest of them */
    double noise;   /* power per sample, by the round that has least */
    double leak_free_noise; /* the same among the rounds whose noise cannot be mere leakage */
    double floor;   /* the lowest energy that any round can tell from an empty bucket */
    double faintest[3]; /* by sfft_hash: the least |c|² that makes a peak wherever it falls, in a round of that kind */
    sfft_sums tones;
} sfft_survey;

/* Fills in all but `tones`. */
void sfft_survey_rounds(sfft_rounds *rounds, sfft_survey *survey);

/* Adds to `found` the tones that are alone in a bucket and subtracts them from every round, until no more come
 * free. Corrects all coefficients by least squares, and drops those that noise can explain. About `k` are expected.
 * Crowded tones are fitted until they move by little beside `accuracy`, a share of the mean magnitude. */
void sfft_peel(sfft_rounds *rounds, int64_t k, double accuracy, sfft_tones *found, sfft_survey *survey);
