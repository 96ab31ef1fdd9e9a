#include "peel/peel.h"
#include "peel/decode.h"
#include "peel/footprint.h"
#include <math.h>

enum {
    /* Each pass frees a share of the hidden tones, or a digit of a coefficient. A new round finishes the rest. */
    MAX_PASSES = 8,
    MAX_FITS = 4,
    MAX_SETTLING_FITS = 24,
    /* With more tones than this for each peak, a small round clears the peaks for less than another fit. */
    TONES_PER_PEAK = 16,
};

/* A peak with this share of a typical tone's power is no error of a coefficient, which a fit would mend. */
static const double TONE_LIKE = 0.25;

/* Tones spread at random have a crowd of about 2, and one fit settles them. With half as many as a bucket has shifts,
 * their errors can cancel in the rounds that they share, and each fit then mends only a part. */
static const double TANGLED = PACK / 2;
/* Such tones are fitted until a fit moves them by less than this share of the error allowed. */
static const double SETTLED = 1.0 / 32;

static void survey_round(sfft_round *round, sfft_survey *survey) {
    sfft_round_measure(round);
    /* The noise of few buckets is known only roughly, and must not be taken for less than it is. */
    const double margin = 1.0 + 1.0 / sqrt((double)round->buckets), floor = round->floor * margin;
    const double noise = round->noise * margin / round->window->noise_gain;
    int64_t peaks = 0;
    double loudest = 0.0;
    for (int64_t first = 0; first < round->buckets; first += STRETCH)
        for (uint32_t left = peaks_in(round, first, PEAK * floor); left; left &= left - 1, peaks++) {
            const double energy = round->energy[first + __builtin_ctz(left)];
            loudest = energy > loudest ? energy : loudest;
        }
    survey->peaks = peaks > survey->peaks ? peaks : survey->peaks;
    survey->loudest = fmax(survey->loudest, loudest);
    survey->noise = fmin(survey->noise, noise);
    if (round->noise > round->leak) survey->leak_free_noise = fmin(survey->leak_free_noise, noise);
    survey->floor = fmin(survey->floor, floor);
    const double midway = round->window->noise_gain * (double)round->buckets / round->window->dimming;
    survey->faintest[round->hash] = fmin(survey->faintest[round->hash], SFFT_VISIBLE * floor / midway);
}

void sfft_survey_rounds(sfft_rounds *rounds, sfft_survey *survey) {
    survey->peaks = 0, survey->loudest = 0.0;
    survey->noise = survey->leak_free_noise = survey->floor = INFINITY;
    survey->faintest[SFFT_BY_COMB] = survey->faintest[SFFT_BY_RUNS] = INFINITY;
    survey->faintest[SFFT_BY_PERMUTATION] = rounds->ruled_out;
    for (int64_t r = 0; r < rounds->count; r++) survey_round(rounds->round + r, survey);
}

/* Whether the loudest peak has less than that share of a typical tone's power, (Σ|c|² / Σ|c|)². */
static int fainter_than(const sfft_survey *survey, double share) {
    const sfft_sums *tones = &survey->tones;
    return survey->loudest * tones->magnitude * tones->magnitude < share * tones->power * tones->power;
}

/* Errors that cancel make no peak, and the variances tell nothing of them. */
static void settle(sfft_rounds *rounds, double accuracy, sfft_sweep last, sfft_tones *found, sfft_survey *survey) {
    int fits = 0;
    for (; fits < MAX_SETTLING_FITS; fits++) {
        if (!(sqrt(last.moved * (double)found->count) > SETTLED * accuracy * survey->tones.magnitude)) break;
        last = sfft_refit(rounds, found, &survey->tones);
    }
    if (fits) sfft_survey_rounds(rounds, survey);
}

void sfft_peel(sfft_rounds *rounds, int64_t k, double accuracy, sfft_tones *found, sfft_survey *survey) {
    int64_t peaks = INT64_MAX;
    for (int fits = 0; fits < MAX_FITS; fits++) {
        for (int passes = 0; passes < MAX_PASSES && sfft_decode_pass(rounds, !passes, found); passes++) {}
        /* A fit is wasted if another round must follow, as it mostly must after the first. */
        if (rounds->count == 1 || (rounds->count == 2 && found->count < k)) {
            sfft_survey_rounds(rounds, survey);
            sfft_sum_unfitted(found, survey->floor / PACK, &survey->tones);
            if (survey->peaks && (rounds->count == 1 || !fainter_than(survey, TONE_LIKE))) return;
        }
        const sfft_sweep sweep = sfft_refit(rounds, found, &survey->tones);
        sfft_survey_rounds(rounds, survey);
        if (!survey->peaks && sweep.crowd > TANGLED) settle(rounds, accuracy, sweep, found, survey);
        /* Going on pays only if the peaks are many or look like errors, and only while it halves them. */
        const int promising = TONES_PER_PEAK * survey->peaks > found->count || fainter_than(survey, INTERFERENCE);
        if (!survey->peaks || !promising || 2 * survey->peaks > peaks) return;
        peaks = survey->peaks;
    }
}
