#include "lines/broad_peaks.h"
#include "base/arith.h"

enum { GUARD = 2, SIDE = 7, MEDIAN = SIDE / 2 }; /* cells */

SFFT_INLINE double at(const double *power, int64_t size, int mirrored, int64_t i) {
    if (i >= 0 && i < size) return power[i];
    i = wrap(i, mirrored ? 2 * size : size);
    return power[i < size ? i : 2 * size - 1 - i];
}

static double side_median(const double *power, int64_t size, int mirrored, int64_t first) {
    double sorted[SIDE];
    for (int i = 0; i < SIDE; i++) {
        const double value = at(power, size, mirrored, first + i);
        int j = i;
        for (; j && sorted[j - 1] > value; j--) sorted[j] = sorted[j - 1];
        sorted[j] = value;
    }
    return sorted[MEDIAN];
}

int64_t sfft_broad_peaks(const double *power, int64_t size, int mirrored, double factor, int64_t *places,
                         double *levels, int64_t room) {
    int64_t count = 0;
    for (int64_t i = 0; i < size && count < room; i++) {
        const double here = power[i];
        if (i + GUARD + SIDE <= size) {
            /* One of any MEDIAN + 1 cells of a side is at most its median. Few cells get past this. */
            double least = power[i + GUARD];
            for (int j = 1; j <= MEDIAN; j++) least = power[i + GUARD + j] < least ? power[i + GUARD + j] : least;
            if (here <= factor * least) continue;
        }
        if (here <= at(power, size, mirrored, i - 1) || here < at(power, size, mirrored, i + 1)) continue;
        const double before = side_median(power, size, mirrored, i - GUARD - SIDE + 1);
        const double after = side_median(power, size, mirrored, i + GUARD);
        const double level = before > after ? before : after;
        if (here > factor * level) places[count] = i, levels[count++] = level;
    }
    return count;
}
