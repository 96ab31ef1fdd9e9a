/* What the residual and the fit both need to know of a component. */
#pragma once
#include "lines/exponential.h"
#include "lines/residual.h"

enum { WIDEST = 32 }; /* bins on each side of a component to which it is fitted */

/* A component of size a has the tail a/(π·u) at u bins. Over a patch, that leaves a straight line by some 100·a/u³, which
 * must be a tenth of the noise. */
static const double CURVATURE = 1000.0;

SFFT_INLINE double reach_of(const sfft_spectrum *r, const sfft_component *component) {
    double size = sqrt(c_power(component->coefficient)) * (component->decay < 0.0 ? exp(-component->decay) : 1.0);
    if (component->unknowns & SFFT_BASELINE) {
        size = 0.0;
        for (int p = 1; p <= r->degree; p++) size += PI * sqrt(c_power(r->baseline[p]));
    }
    return WIDEST + fmin(cbrt(CURVATURE * size / sqrt(r->quiet)), 2.0 * (double)r->n);
}

/* The way from a to b, in bins, round the circle. */
SFFT_INLINE double bins_from(double a, double b, int64_t n) { return b - a - (double)n * nearest((b - a) / (double)n); }

/* Half the width of its peak at half the power, in bins, beyond that of a steady tone. */
SFFT_INLINE double half_width(const sfft_component *component) { return fabs(component->decay) / (2.0 * PI); }
