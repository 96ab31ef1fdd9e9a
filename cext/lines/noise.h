/* The noise about a frequency, and the power at which a tone there stands out of it: a detector with a constant rate of
 * false alarms (CFAR). */
#pragma once
#include "lines/residual.h"

typedef struct {
    double chance;          /* that noise passes the threshold in some bin */
    double slope;           /* near 0 the noise may rise as frequency^−slope */
    double present;         /* the share of the samples that exist; gaps tie neighbouring bins together */
    double least_level;     /* arithmetic leaves this much */
    double least_threshold; /* the samples' format may make spurs of this power */
} sfft_detector;

/* Sets each component's `level`, `threshold` and `one_sided`. */
void sfft_noise_around(const sfft_spectrum *residual, const sfft_detector *detector, sfft_component *components,
                       int64_t count);

/* The local maxima of the power, in the `cells` that are marked or else in all, as components with a `frequency` and the
 * `strength` of a steady tone there. Each has at least the strength `least` and, unless `detector` is NULL, `share` of its
 * threshold. Returns how many, which is at most `room`. */
int64_t sfft_noise_peaks(const sfft_spectrum *residual, const sfft_detector *detector, double share, double least,
                         const uint8_t *cells, sfft_component *peaks, int64_t room);
