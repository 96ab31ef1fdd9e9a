/* Tells whether the found tones leave any other, from far fewer cache lines than it would take to locate one.
 *
 * It reads a permuted window at several shifts, and at each tap eight adjacent samples, which share cache lines. Once
 * the found tones are subtracted, each bucket loses `sharpening` times its two neighbours, which undoes most of the
 * window's taper. A cell is such a bucket, or the sum of two, together with one of SFFT_BANDS frequencies at which its
 * eight values are added in phase. Its energy is that power summed over the shifts: under noise, a gamma variable. */
#pragma once
#include "peel/peel.h"

enum { SFFT_BANDS = 32 };

typedef struct {
    double energy;  /* the mean power of a sharpened bucket's values; not finite if a sample was not */
    double loudest; /* the greatest energy of a cell, over the mean that a cell of its kind has at one shift */
} sfft_detection;

/* Fits the found tones to these samples too, and surveys the live rounds afresh; `survey` must hold their last survey.
 * There must be room for `shifts` rounds of the window, at most SFFT_MAX_SHIFTED, which are not kept. */
void sfft_detect(sfft_rounds *rounds, const sfft_short_window *window, int64_t shifts, double sharpening,
                 const sfft_signal *signal, sfft_rng *rng, sfft_tones *found, sfft_survey *survey,
                 sfft_detection *out);
