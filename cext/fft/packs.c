/* Decimation in time: samples are folded straight into bit-reversed places, and the FFT then runs in place. */
#include "fft/packs.h"
#include "base/pack.h"
#include "sampling/folded.h"

/* 32 kB, which a first-level cache holds. Larger transforms finish each quarter before they begin the next. */
enum { CACHED_PACKS = 256 };

void sfft_packs_twiddles(int64_t size, cplx *twiddles) {
    for (int64_t j = 0; j < size / 2; j++) {
        const cplx value = phasor((double)(int32_t)-j / (double)size);
        twiddles[size / 2 + j].re = value.re, twiddles[size / 2 + j].im = value.im;
    }
    for (int64_t i = size / 2 - 1; i >= 0; i--) twiddles[i] = i ? twiddles[2 * i] : (cplx){1.0, 0.0};
}

typedef struct {
    vector re, im;
} lanes;

SFFT_INLINE lanes get(const pack *a, int i) { return (lanes){a->re.v[i], a->im.v[i]}; }
SFFT_INLINE void put(pack *a, int i, vector re, vector im) { a->re.v[i] = re, a->im.v[i] = im; }
SFFT_INLINE lanes turned(lanes a, cplx w) { return (lanes){a.re * w.re - a.im * w.im, a.re * w.im + a.im * w.re}; }

/* x[q · quarter] = Σ_r (−i)^(q·r) · w^r · y_r, where y_0, y_2, y_1 and y_3 were in those four places. */
SFFT_INLINE void butterfly(pack *x, int64_t quarter, int twiddled, cplx w, cplx w2, cplx w3) {
    EACH_VECTOR(i) {
        lanes y0 = get(x, i), y2 = get(x + quarter, i), y1 = get(x + 2 * quarter, i), y3 = get(x + 3 * quarter, i);
        if (twiddled) y1 = turned(y1, w), y2 = turned(y2, w2), y3 = turned(y3, w3);
        const lanes a = {y0.re + y2.re, y0.im + y2.im}, b = {y0.re - y2.re, y0.im - y2.im};
        const lanes c = {y1.re + y3.re, y1.im + y3.im}, d = {y1.re - y3.re, y1.im - y3.im};
        put(x, i, a.re + c.re, a.im + c.im);
        put(x + quarter, i, b.re + d.im, b.im - d.re);
        put(x + 2 * quarter, i, a.re - c.re, a.im - c.im);
        put(x + 3 * quarter, i, b.re - d.im, b.im + d.re);
    }
}

/* Joins transforms of m/4 into those of m, in `size` packs. */
static void join_quarters(pack *values, int64_t size, int64_t m, const cplx *twiddles) {
    const cplx one = {1.0, 0.0};
    for (pack *x = values; x < values + size; x += m) butterfly(x, m / 4, 0, one, one, one);
    for (int64_t j = 1; j < m / 4; j++) {
        const cplx w = twiddles[m / 2 + j], w2 = twiddles[m / 4 + j];
        const cplx w3 = 3 * j < m / 2 ? twiddles[m / 2 + 3 * j] : c_scale(twiddles[3 * j], -1.0);
        for (pack *x = values + j; x < values + size; x += m) butterfly(x, m / 4, 1, w, w2, w3);
    }
}

static void transform(pack *values, int64_t size, const cplx *twiddles) {
    if (size > CACHED_PACKS) {
        for (int q = 0; q < 4; q++) transform(values + q * (size / 4), size / 4, twiddles);
        join_quarters(values, size, size, twiddles);
        return;
    }
    const int odd = __builtin_ctzll((uint64_t)size) & 1;
    for (pack *x = values; odd && x < values + size; x += 2) {
        const pack first = x[0];
        p_add(x, &first, x + 1), p_sub(x + 1, &first, x + 1);
    }
    for (int64_t m = 4 << odd; m <= size; m *= 4) join_quarters(values, size, m, twiddles);
}

void sfft_packs_transform(const sfft_packs *plan, double *values) {
    transform((pack *)values, plan->size, plan->twiddles);
}

double sfft_packs_hash(const sfft_packs *plan, const sfft_signal *signal, const int64_t *starts, int64_t step,
                       int64_t first, int64_t count, const double *taps, double *values) {
    const double power = sfft_fold_steps(signal, starts, step, first, count, taps, plan->size, values);
    transform((pack *)values, plan->size, plan->twiddles);
    return power;
}
