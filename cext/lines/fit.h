/* Least squares for the components, each together with its neighbours, on the unwindowed terms about them. */
#pragma once
#include "lines/residual.h"

/* Fits the unsettled components, and those near one that moves, until all rest or `sweeps` are spent. The degree of the
 * baseline is chosen along with them. `least_noise` is what arithmetic leaves. */
void sfft_lines_fit(sfft_spectrum *residual, double least_noise, int sweeps);
