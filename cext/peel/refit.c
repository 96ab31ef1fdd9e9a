/* A round holds, in bucket j of a tone's reach and at shift s, the tone's error e · w[j] · phase[s] and noise. So
 *
 *     heard = mean over s of conj(phase[s]) · Σ_j w[j] · values[j][s]
 *
 * has the mean gain · e, with gain = Σ w[j]², and the variance noise / 8, where `noise` is that of the inner sum. Over
 * the rounds, e = Σ weight · heard / information, with weight = 8 · gain / noise and information = Σ weight · gain.
 * Eight tones are corrected at once, one in each lane, and then the next eight. */
#include "peel/refit.h"
#include "peel/footprint.h"
#include <math.h>

/* Squared standard errors. A coefficient must be this far from zero to be kept … */
static const double SIGNIFICANT = 32.0;
/* … and a correction this large, if unknown tones disturb the tone in every round. */
static const double CONVINCING = 4.0;
/* m tones that share all their buckets would each correct the same error, m times in all. Least squares converges
 * while that stays under 2, so their steps are shortened to keep it at this. */
static const double MOST_CORRECTION = 1.5;

/* What the rounds say of eight coefficients' errors. Information is the reciprocal of a variance. */
typedef struct {
    pack weighted_error;
    reals information;
    reals independent; /* the information that does not rest on other found tones in the same bucket */
    reals shared;      /* the information, times the number of these eight that share it */
    reals crowded;     /* the information, times the number of all found tones that share it */
    reals undisturbed; /* in how many rounds */
} evidence;

/* Sums each tone's buckets with its own weights. Gives what is heard of the tone in that sum, and the sum's energy. */
SFFT_INLINE void match(const sfft_round *round, const footprints *tones, pack *heard, reals *energy) {
    reals re[PACK], im[PACK], power[PACK];
    for (int i = 0; i < PACK; i++) {
        pack matched = {0}, product = {0};
        reals own = {0};
        if (round->hash == SFFT_BY_COMB)
            matched = *bucket_values(round, tones->home[i]);
        else
            for (int j = 0; j < REACH; j++) p_add_scaled(&matched, reached(round, tones, i, j), tones->weight[i][j]);
        p_add_mul_conj(&product, &matched, tones->phase + i);
        p_add_power(&own, &matched);
        re[i] = product.re, im[i] = product.im, power[i] = own;
    }
    lane_sums(&heard->re, re), lane_sums(&heard->im, im), lane_sums(energy, power);
}

/* For each tone, how many of the first `count` lie in its bucket, or through a window in the next ones. */
SFFT_INLINE void count_sharers(const sfft_round *round, const footprints *tones, int64_t count, reals *sharers) {
    const int32_t mask = (int32_t)round->buckets - 1, near = round->hash != SFFT_BY_COMB;
    int32_t home[PACK], total[PACK] = {0};
    EACH_LANE(i) home[i] = (int32_t)tones->home[i];
    for (int64_t other = 0; other < count; other++) {
        const int32_t lowest = home[other] - near;
        EACH_LANE(i) total[i] += ((home[i] - lowest) & mask) <= 2 * near;
    }
    EACH_LANE(i) sharers->at[i] = total[i];
}

static void weigh(const sfft_round *round, const footprints *tones, int64_t count, evidence *restrict total) {
    const double *correlation = round->window->correlation;
    pack heard;
    reals energy, gain, noise, crowd, sharers;
    match(round, tones, &heard, &energy);
    count_sharers(round, tones, count, &sharers);
    for (int i = 0; i < PACK; i++) crowd.at[i] = round->crowd[tones->home[i]];
    if (round->hash == SFFT_BY_COMB)
        EACH_LANE(i) gain.at[i] = noise.at[i] = 1.0;
    else
        EACH_LANE(i) {
            const double w0 = tones->weight[i][0], w1 = tones->weight[i][1];
            const double w2 = tones->weight[i][2], w3 = tones->weight[i][3];
            gain.at[i] = w0 * w0 + w1 * w1 + w2 * w2 + w3 * w3;
            noise.at[i] = gain.at[i] + 2.0 * correlation[0] * (w0 * w1 + w1 * w2 + w2 * w3) +
                          2.0 * correlation[1] * (w0 * w2 + w1 * w3);
        }
    /* Tones that share a bucket share its information, and on runs close ones even have nearly the same phases. */
    if (round->hash == SFFT_BY_RUNS) EACH_LANE(i) crowd.at[i] *= crowd.at[i];
    const double floor = round->floor;
    EACH_LANE(i) {
        const double re = heard.re.at[i] * (1.0 / PACK), im = heard.im.at[i] * (1.0 / PACK);
        const double misfit = energy.at[i] * (1.0 / PACK) - (re * re + im * im), expected = floor * noise.at[i];
        /* A misfit beyond the noise comes from a tone not yet found, so this round counts for less. */
        const int undisturbed = misfit <= MISFIT * expected;
        const double weight = PACK * gain.at[i] / (undisturbed ? expected : misfit), information = weight * gain.at[i];
        total->weighted_error.re.at[i] += weight * re, total->weighted_error.im.at[i] += weight * im;
        total->information.at[i] += information;
        total->independent.at[i] += information / crowd.at[i];
        total->shared.at[i] += information * sharers.at[i];
        total->crowded.at[i] += information * crowd.at[i];
        total->undisturbed.at[i] += undisturbed ? 1.0 : 0.0;
    }
}

/* `sfft_sums`, lane by lane. */
typedef struct {
    reals weakest, strongest, power, magnitude, deviation, variance, doubt;
} lane_totals;

/* Leaves out the lanes whose power is 0. */
SFFT_INLINE void enter(lane_totals *restrict sums, const reals *power, const reals *variances) {
    EACH_LANE(i) {
        const double p = power->at[i], given = variances->at[i], variance = p > 0.0 ? given : 0.0;
        const double weakest = sums->weakest.at[i], strongest = sums->strongest.at[i], doubt = sums->doubt.at[i];
        sums->weakest.at[i] = ((p > 0.0) & (p < weakest)) ? p : weakest;
        sums->strongest.at[i] = p > strongest ? p : strongest;
        sums->doubt.at[i] = variance > doubt ? variance : doubt;
        sums->power.at[i] += p, sums->magnitude.at[i] += sqrt(p);
        sums->variance.at[i] += variance, sums->deviation.at[i] += sqrt(variance);
    }
}

static lane_totals no_tones(void) {
    lane_totals totals = {0};
    EACH_LANE(i) totals.weakest.at[i] = INFINITY;
    return totals;
}

static void add_up(const lane_totals *lanes, sfft_sums *sums) {
    *sums = (sfft_sums){.weakest = INFINITY,
                        .power = lane_sum(&lanes->power),
                        .magnitude = lane_sum(&lanes->magnitude),
                        .deviation = lane_sum(&lanes->deviation),
                        .variance = lane_sum(&lanes->variance)};
    for (int i = 0; i < PACK; i++) {
        sums->weakest = lanes->weakest.at[i] < sums->weakest ? lanes->weakest.at[i] : sums->weakest;
        sums->strongest = lanes->strongest.at[i] > sums->strongest ? lanes->strongest.at[i] : sums->strongest;
        sums->doubt = lanes->doubt.at[i] > sums->doubt ? lanes->doubt.at[i] : sums->doubt;
    }
}

/* The corrections of eight coefficients, and the power that each then has: 0 for one that is dropped. */
SFFT_INLINE void correct(const evidence *total, const pack *coefficient, pack *restrict error, reals *restrict power,
                         reals *restrict variance) {
    EACH_LANE(i) {
        const double information = total->information.at[i], shared = total->shared.at[i] * (1.0 / MOST_CORRECTION);
        const double re = total->weighted_error.re.at[i], im = total->weighted_error.im.at[i];
        const double full = 1.0 / (shared > information ? shared : information);
        const int doubtful = c_power((cplx){full * re, full * im}) * information < CONVINCING;
        const double step = (doubtful & (total->undisturbed.at[i] == 0.0)) ? 0.0 : full;
        const double old_re = coefficient->re.at[i], old_im = coefficient->im.at[i];
        const double size = c_power((cplx){old_re + step * re, old_im + step * im});
        const int keep = size * information > SIGNIFICANT;
        error->re.at[i] = keep ? step * re : -old_re, error->im.at[i] = keep ? step * im : -old_im;
        power->at[i] = keep ? size : 0.0, variance->at[i] = 1.0 / total->independent.at[i];
    }
}

/* The coefficients of up to eight tones, and how many they are. Spare lanes repeat the last. */
SFFT_INLINE int64_t load(const sfft_tones *found, int64_t first, pack *coefficient) {
    const int64_t count = least(PACK, found->count - first);
    int64_t place[PACK];
    for (int i = 0; i < PACK; i++) place[i] = least(i, count - 1);
    p_gather(coefficient, found->coefficient + first, place);
    return count;
}

sfft_sweep sfft_refit(const sfft_rounds *rounds, sfft_tones *found, sfft_sums *sums) {
    lane_totals totals = no_tones();
    reals moved = {0}, crowded = {0}, information = {0};
    int dropped = 0;
    for (int64_t first = 0; first < found->count; first += PACK) {
        footprints tones[SFFT_MAX_ROUNDS + SFFT_MAX_SHIFTED];
        /* Field by field, since a compiler clears a whole struct with a slow string instruction. */
        const reals zero = {0};
        evidence total = {{zero, zero}, zero, zero, zero, zero, zero};
        pack coefficient, error;
        reals power, variance;
        int64_t frequency[PACK];
        const int64_t count = load(found, first, &coefficient);
        for (int i = 0; i < PACK; i++) frequency[i] = found->frequency[first + least(i, count - 1)];
        for (int64_t r = 0; r < rounds->count; r++) footprints_of(rounds->round + r, frequency, PACK, tones + r);
        for (int64_t r = 0; r < rounds->count; r++) weigh(rounds->round + r, tones + r, count, &total);
        correct(&total, &coefficient, &error, &power, &variance);
        for (int64_t i = count; i < PACK; i++) power.at[i] = 0.0;
        enter(&totals, &power, &variance);
        p_add_power(&moved, &error);
        EACH_VECTOR(i) crowded.v[i] += total.crowded.v[i], information.v[i] += total.information.v[i];
        int leaves[PACK];
        for (int64_t i = 0; i < count; i++) {
            found->coefficient[first + i] = c_add(p_get(&coefficient, i), p_get(&error, i));
            dropped |= leaves[i] = !(power.at[i] > 0.0);
        }
        for (int64_t r = 0; r < rounds->count; r++)
            for (int64_t i = 0; i < count; i++) subtract(rounds->round + r, tones + r, i, p_get(&error, i), -leaves[i]);
    }
    if (dropped) sfft_tones_prune(found, 0.0);
    add_up(&totals, sums);
    return (sfft_sweep){lane_sum(&moved), lane_sum(&crowded) / lane_sum(&information)};
}

void sfft_sum_unfitted(const sfft_tones *found, double variance, sfft_sums *sums) {
    lane_totals totals = no_tones();
    reals variances;
    EACH_LANE(i) variances.at[i] = variance;
    for (int64_t first = 0; first < found->count; first += PACK) {
        pack coefficient;
        reals power = {0};
        const int64_t count = load(found, first, &coefficient);
        p_add_power(&power, &coefficient);
        for (int64_t i = count; i < PACK; i++) power.at[i] = 0.0;
        enter(&totals, &power, &variances);
    }
    add_up(&totals, sums);
}
