#include "peel/detect.h"
#include "peel/footprint.h"
#include <math.h>

/* Each shift is a round of its own, whose lanes are adjacent samples. */
static void read_shift(sfft_round *round, const sfft_signal *signal, int64_t middle) {
    const sfft_short_window *window = round->window;
    const int64_t n = signal->n, step = round->permutation.scale, back = mul_mod(n - window->half, step, modulus_of(n));
    int64_t samples[PACK];
    for (int d = 0; d < PACK; d++) samples[d] = add_mod(middle, d, n);
    sfft_times_set(&round->times, samples, n);
    for (int d = 0; d < PACK; d++) samples[d] = add_mod(samples[d], back, n);
    sfft_packs_hash(window->fft, signal, samples, step, -window->half, 2 * window->half + 1, window->taps, round->values);
}

/* Of eight buckets, one in each lane: lag[l] += Σ_d y[d + l] · conj(y[d]) over the adjacent values y of each. */
SFFT_INLINE void correlate(const pack *buckets, pack *restrict lag) {
    reals re[PACK], im[PACK];
    transpose(re, &buckets->re, 2), transpose(im, &buckets->im, 2);
    EACH_VECTOR(i) _Pragma("GCC unroll 8") for (int l = 0; l < PACK; l++) {
        vector real = lag[l].re.v[i], imaginary = lag[l].im.v[i];
#pragma GCC unroll 8
        for (int d = 0; d + l < PACK; d++) {
            real = real + re[d + l].v[i] * re[d].v[i] + im[d + l].v[i] * im[d].v[i];
            if (l) imaginary = imaginary + im[d + l].v[i] * re[d].v[i] - re[d + l].v[i] * im[d].v[i];
        }
        lag[l].re.v[i] = real, lag[l].im.v[i] = imaginary;
    }
}

/* The power at the frequency φ is lag[0] + 2 · Σ_l (re lag[l] · cos lφ + im lag[l] · sin lφ). The greater of those at
 * φ and −φ has the sum of the sines positive. */
static void raise_to_loudest(const pack *lag, const cplx *turns, reals *restrict loudest) {
    for (int band = 0; band <= SFFT_BANDS / 2; band++) {
        reals even = {0}, odd = {0};
        for (int l = 1; l < PACK; l++) {
            const cplx turn = turns[l * band % SFFT_BANDS];
            EACH_VECTOR(i) even.v[i] += turn.re * lag[l].re.v[i], odd.v[i] += turn.im * lag[l].im.v[i];
        }
        EACH_LANE(i) {
            const double power = lag->re.at[i] + 2.0 * (even.at[i] + fabs(odd.at[i]));
            loudest->at[i] = power > loudest->at[i] ? power : loudest->at[i];
        }
    }
}

/* Of the nine buckets from `first` on, and of the sums of each with the next. */
SFFT_INLINE void sharpen(const sfft_round *round, int64_t first, double sharpening, pack *restrict buckets,
                         pack *restrict sums) {
    const int64_t mask = round->buckets - 1;
    for (int b = 0; b <= PACK; b++) {
        const pack *ahead = bucket_values(round, (first + b + PACK) & mask);
        __builtin_prefetch(&ahead->re, 0, 2), __builtin_prefetch(&ahead->im, 0, 2);
        pack sides;
        p_add(&sides, bucket_values(round, (first + b - 1) & mask), bucket_values(round, (first + b + 1) & mask));
        buckets[b] = *bucket_values(round, (first + b) & mask);
        p_add_scaled(buckets + b, &sides, -sharpening);
        if (b) p_add(sums + b - 1, buckets + b - 1, buckets + b);
    }
}

static void scan(const sfft_round *shifted, int64_t shifts, double sharpening, sfft_detection *out) {
    cplx turns[SFFT_BANDS];
    for (int band = 0; band < SFFT_BANDS; band++) turns[band] = phasor((double)band / SFFT_BANDS);
    reals total[2] = {0}, loudest[2] = {0}; /* of buckets, and of sums */
    for (int64_t first = 0; first < shifted->buckets; first += PACK) {
        pack lag[2][PACK], values[2][PACK + 1];
        for (int l = 0; l < PACK; l++) p_fill(lag[0] + l, (cplx){0.0, 0.0}), p_fill(lag[1] + l, (cplx){0.0, 0.0});
        for (int64_t s = 0; s < shifts; s++) {
            sharpen(shifted + s, first, sharpening, values[0], values[1]);
            for (int kind = 0; kind < 2; kind++) correlate(values[kind], lag[kind]);
        }
        for (int kind = 0; kind < 2; kind++) {
            EACH_VECTOR(i) total[kind].v[i] += lag[kind]->re.v[i];
            raise_to_loudest(lag[kind], turns, loudest + kind);
        }
    }
    const double terms = (double)(shifted->buckets * shifts);
    *out = (sfft_detection){.energy = lane_sum(total) / (PACK * terms)};
    for (int kind = 0; kind < 2; kind++)
        for (int i = 0; i < PACK; i++) out->loudest = fmax(out->loudest, loudest[kind].at[i] * terms / lane_sum(total + kind));
}

void sfft_detect(sfft_rounds *rounds, const sfft_short_window *window, int64_t shifts, double sharpening,
                 const sfft_signal *signal, sfft_rng *rng, sfft_tones *found, sfft_survey *survey,
                 sfft_detection *out) {
    /* Where eight divides n it permutes whole blocks of eight, so that no sample is read twice, nor a line in part.
     * Frequencies n/8 apart then share their buckets, but not their bands. */
    const int64_t n = signal->n, unit = n % PACK ? 1 : PACK, live = rounds->count, used = rounds->buckets;
    const int64_t period = n / unit, apart = period / shifts, slack = apart - 2 * window->half;
    int64_t inverse;
    const int64_t step = unit * sfft_rng_invertible(rng, period, &inverse), origin = unit * sfft_rng_below(rng, period);
    for (int64_t s = 0; s < shifts; s++) {
        sfft_round *round = sfft_rounds_append(rounds, SFFT_BY_PERMUTATION, window, n);
        const int64_t shift = s * apart + (slack > 0 ? sfft_rng_below(rng, slack) : 0);
        round->permutation.scale = step, round->floor = survey->noise * window->noise_gain;
        read_shift(round, signal, add_mod(origin, mul_mod(shift, step, modulus_of(n)), n));
        take_out(round, found->frequency, found->coefficient, NULL, found->count);
    }
    /* Until this fit, the errors of the coefficients are as large as the tones that are sought. */
    sfft_refit(rounds, found, &survey->tones);
    scan(rounds->round + live, shifts, sharpening, out);
    rounds->count = live, rounds->buckets = used;
    sfft_survey_rounds(rounds, survey);
}
