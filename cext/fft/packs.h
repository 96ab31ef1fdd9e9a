/* Eight FFTs at once, one in each lane of an array of packs. No value ever changes lanes, so at the sizes of a round
 * this takes less than half the time of FFTW on eight rows, and it leaves each bucket's shifts side by side.
 *
 * A pack is 8 real parts and then 8 imaginary parts. The size is a power of two from 4 up. */
#pragma once
#include "sampling/sampling.h"

typedef struct {
    int64_t size;
    const cplx *twiddles; /* [m/2 + j] = exp(−2πi · j / m), for each power of two m ≤ size and j < m/2 */
} sfft_packs;

/* Fills `size` twiddles. */
void sfft_packs_twiddles(int64_t size, cplx *twiddles);

/* The FFTs alone, in place, of packs that lie in bit-reversed order. */
void sfft_packs_transform(const sfft_packs *plan, double *values);

/* Folds `count` steps through a signal, and transforms them. They are from size − 1 to n.
 *
 *     values[b] at lane s = Σ_j taps[j] · x[starts[s] + j · step] · exp(−2πi · b · (first + j) / size).
 *
 * Without `taps` each is 1/size. Returns the sum of |x|² over the samples read. */
double sfft_packs_hash(const sfft_packs *plan, const sfft_signal *signal, const int64_t *starts, int64_t step,
                       int64_t first, int64_t count, const double *taps, double *values);
