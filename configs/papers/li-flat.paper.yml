name: li-flat
authors: Li, Jiang and Chen
title: On Performance of Sparse FFT Algorithms Using the Flat Window Filter
note: >-
  Points are means of five signals, as in the paper, and costs count whether or not the answer is right. Our copy of
  the paper lacks the figures, so what they show is from its text, and N, K and SNR take the values of
  ludwigschmidt/sft-experiments, the platform that the authors extended. sFFT 1 and 2 have the sizes of MIT's program,
  which the paper ran; it lists no settings for the others. The baseline is FFTW_MEASURE. In an order, > means better.
  The paper reads robustness off the L1 error by eye; here an algorithm copes with an SNR if its mean L1 error is
  under 0.1, a tenth of a tone. Its remarks that curves look approximately linear name no slope, and are not judged;
  nor are table 1's formulas for the samples of sFFT 1 and 2.
experiments: [li-exact-n.yaml, li-exact-k.yaml, li-n.yaml, li-k.yaml, li-snr.yaml, li-kernels-k.yaml]
on_request:
  - li-kernels-n.yaml
  - li-exact-settings.yaml
  - li-settings-n.yaml
  - li-settings-k.yaml
  - li-settings-snr.yaml
studies:
  - name: li-flat-3
    title: "Li et al. (flat window), figure 3: phase error in buckets with one tone"
    data: sfftbench_algorithms.studies.phase_error:phase_errors
    draw: sfftbench.plots.studies:draw_phase_errors
figures:
  - title: "Figure 3: the error in phase"
    panels: [li-flat-3]
    shows: The error shrinks as the SNR or N grows; 99% of it lies under about 3.2 at −20 dB, 1 at −10 dB and 0.3 at 0 dB.
    note: The number of buckets is ours.
  - title: "Figure 4: time on exact signals"
    panels: [li-flat-4a, li-flat-4b]
    shows: All five times rise with N and with K; sFFT 3 is the fastest and MPSFT the slowest.
  - title: "Figure 5: samples on exact signals"
    panels: [li-flat-5a, li-flat-5b]
    shows: The share of the signal that is read is least for sFFT 3 and most for sFFT 1.
  - title: "Figure 6: the flat-window algorithms under noise"
    panels: [li-flat-6a, li-flat-6b]
    more: [li-flat-6-l0, li-flat-6-l1, li-flat-6-l2]
    shows: Time hardly changes with the SNR; MPSFT copes with the most noise, and sFFT 4 with the least.
    note: The further figures add sFFT 3, and the L0 and L2 errors that the paper records but does not print.
  - title: "Figure 7: time at 20 dB, beside other algorithms"
    panels: [li-flat-7a, li-flat-7b]
    shows: sFFT 4 and sFFT 1 are the fastest at large N, FFTW and sFFT-DT at large K, and R-FFAST is the slowest.
    note: >-
      R-FFAST takes no K above N^(1/3), in the paper as here, so it is left out of the orders at large K. We add
      K = 10 and 20 to give it a curve; MIT's tables lack them, so sFFT 1 has its untuned defaults there.
  - title: "Figure 8: samples at 20 dB, beside other algorithms"
    panels: [li-flat-8a, li-flat-8b]
    shows: R-FFAST reads the least at large N and sFFT-DT at large K, with sFFT 4 second in both.
    note: FFTW reads everything, so it is left out of the orders, and so is R-FFAST at large K.
  - title: "Figure 9: noise, beside other algorithms"
    panels: [li-flat-9a, li-flat-9b]
    shows: Time hardly changes with the SNR; only FFTW copes with a low SNR, and sFFT 4 needs over 20 dB.
  - title: "Figure 10: plain and optimised programs"
    panels: [li-flat-10a, li-flat-10b]
    shows: ETH's optimised sFFT 1 and sFFT 2 are much faster than MIT's.
    note: >-
      Ours shows our own two kernels, up to K = 500. The plain one takes a sine and a cosine for each sample, which
      MIT's does not.
defaults:
  statistic: mean
  min_success: 0
  min_signals: 5
  max_l1: 0.1
claims:
  - claim: From 0 dB up, the error in phase is under sFFT 4's limit of π/8 with high probability
    source: §IV-D
    published: a share of over 0.99
    data: li-flat-3
    where: {snr_db: [0, 20, 40, 120]}
    share: {algorithm: sfft4, column: under_limit, by: [n, snr_db]}
    expect: [0.99, 1]
    rests_on: {sfft4: the number of buckets}
  - claim: The ranking by time on exact signals
    source: §V-B, whose order omits sFFT 2
    data: li-exact-n
    figure: li-flat-4a
    parts:
      - ranking: &by_time {order: [sfft3, sfft4, sfft1, mpsft]}
      - {data: li-exact-k, where: &from_50 {k: [50, 100, 200, 500, 1000, 2000, 4000]}, ranking: *by_time}
    not_comparable: >-
      The paper ranks five separate programs. Timed on one machine at N ≈ 2^22 (docs/performance.md), ETH's sFFT 3 was
      far ahead of MIT's sFFT 1, and Chiu's MPSFT was ahead of it at K = 50 and behind it at K = 1000.
  - claim: The times grow no faster than the orders of table 1, here from N = 2^20
    source: table 1
    published: the slope of time ÷ order is at most 0
    data: li-exact-n
    figure: li-flat-4a
    where: &large_n {n: 2^20..2^24}
    expect: [-.inf, 0.25]
    parts:
      - slope: {algorithm: sfft1, along: n, order: &sfft1 K^1/2 N^1/2 log(N)^3/2}
      - slope: {algorithm: sfft2, along: n, order: &sfft2 K^2/3 N^1/3 log(N)^4/3}
      - slope: {algorithm: sfft3, along: n, order: &sfft3 K log(N)}
      - {each: [sfft4, mpsft], slope: {along: n, order: &sfft4 K log(N) log(N/K)}}
      - {data: li-exact-k, where: *from_50, slope: {algorithm: sfft1, along: k, order: *sfft1}}
      - {data: li-exact-k, where: *from_50, slope: {algorithm: sfft2, along: k, order: *sfft2}}
      - {data: li-exact-k, where: *from_50, slope: {algorithm: sfft3, along: k, order: *sfft3}}
      - {data: li-exact-k, where: *from_50, each: [sfft4, mpsft], slope: {along: k, order: *sfft4}}
  - claim: The ranking by samples on exact signals
    source: §V-B
    data: li-exact-n
    figure: li-flat-5a
    quantity: sample_fraction
    parts:
      - ranking: {order: &by_samples [sfft3, sfft4, mpsft, sfft2, sfft1], at_largest: n}
      - {data: li-exact-k, where: *from_50, ranking: {order: *by_samples}}
    rests_on:
      sfft3: the number of buckets and leakage
      sfft4: &sfft4_sizes min_bins, the number of buckets and leakage
      mpsft: min_bins
  - claim: The samples of sFFT 3, sFFT 4 and MPSFT grow no faster than the orders of table 1, here from N = 2^20
    source: table 1
    published: the slope of samples ÷ order is at most 0
    data: li-exact-n
    figure: li-flat-5a
    quantity: samples
    where: *large_n
    expect: [-.inf, 0.25]
    parts:
      - slope: {algorithm: sfft3, along: n, order: *sfft3}
      - {each: [sfft4, mpsft], slope: {along: n, order: *sfft4}}
      - {data: li-exact-k, where: *from_50, slope: {algorithm: sfft3, along: k, order: *sfft3}}
      - {data: li-exact-k, where: *from_50, each: [sfft4, mpsft], slope: {along: k, order: *sfft4}}
  - claim: Time is approximately the same at every SNR
    source: §V-B
    published: a factor of 1
    data: li-snr
    figure: li-flat-6a
    expect: [1, 2]
    parts:
      - {each: [sfft1, sfft2, sfft4, mpsft], variation: {}}
    rests_on: {sfft4: stale_rounds and min_bins}
  - claim: Only MPSFT copes with a low SNR, and sFFT 1 and 2 cope with more noise than sFFT 4
    source: §V-B
    data: li-snr
    figure: li-flat-6b
    quantity: threshold
    ranking: {order: [mpsft, [sfft1, sfft2], sfft4]}
    rests_on: {mpsft: min_bins, sfft4: min_bins}
  - claim: sFFT 1 and sFFT 2 cope with a medium SNR
    source: §V-B
    published: “medium”, which we read as at most 20 dB
    data: li-snr
    figure: li-flat-6b
    expect: [-.inf, 20]
    parts:
      - {each: [sfft1, sfft2], threshold: {}}
  - claim: sFFT 4 copes with noise only above 20 dB
    source: §V-B, §V-C
    published: it fails at 20 dB, and copes above
    data: li-snr
    figure: li-flat-6b
    threshold: {algorithm: sfft4}
    expect: [20, 70]
    rests_on: {sfft4: min_bins}
  - claim: sFFT 3 is not robust, where sFFT 1 and 2 are
    source: table 1
    published: a robustness of “none” against “medium”
    data: li-snr
    figure: li-flat-6b
    quantity: threshold
    ranking: {order: [[sfft1, sfft2], sfft3]}
  - claim: The ranking by time at 20 dB when N is large
    source: §V-C
    data: li-n
    figure: li-flat-7a
    ranking: {order: [sfft4, sfft1, aafft, sfft-dt2, fftw, r-ffast], at_largest: n}
    not_comparable: &programs The paper ranks six separate programs. docs/performance.md times MIT's sFFT 1 and 2.
  - claim: The ranking by time at 20 dB when K is large
    source: §V-C
    data: li-k
    figure: li-flat-7b
    ranking: {order: [fftw, sfft-dt2, sfft4, sfft1, aafft], at_largest: k}
    not_comparable: *programs
  - claim: The ranking by samples at 20 dB when N is large
    source: §V-C, whose second sFFT 4 is read as sFFT 1
    data: li-n
    figure: li-flat-8a
    quantity: sample_fraction
    ranking: {order: [r-ffast, sfft4, aafft, sfft-dt2, sfft1], at_largest: n}
    rests_on:
      r-ffast: the number and size of its clusters of shifts
      sfft4: *sfft4_sizes
      aafft: &aafft "its buckets and repetitions, which we take from sft-experiments"
  - claim: The ranking by samples at 20 dB when K is large
    source: §V-C
    data: li-k
    figure: li-flat-8b
    quantity: sample_fraction
    ranking: {order: [sfft-dt2, sfft4, aafft, sfft1], at_largest: k}
    rests_on: {sfft4: *sfft4_sizes, aafft: *aafft}
  - claim: AAFFT's time and samples grow no faster than K
    source: table 1
    published: O(K poly(log N))
    data: li-k
    figure: li-flat-8b
    where: *from_50
    expect: [-.inf, 0.25]
    parts:
      - slope: &linear {algorithm: aafft, along: k, order: K}
      - {quantity: samples, slope: *linear}
  - claim: The times of AAFFT and sFFT-DT, too, are approximately the same at every SNR
    source: §V-C
    published: a factor of 1
    data: li-snr
    figure: li-flat-9a
    expect: [1, 2]
    parts:
      - {each: [aafft, sfft-dt2], variation: {}}
  - claim: AAFFT and sFFT-DT, too, cope with a medium SNR
    source: §V-C, where the figure has sFFT-DT 2; the authors' aliasing paper says that this needs over 20 dB
    published: “medium”, which we read as at most 20 dB
    data: li-snr
    figure: li-flat-9b
    expect: [-.inf, 20]
    parts:
      - {each: [aafft, sfft-dt2], threshold: {}}
    rests_on: {aafft: *aafft}
  - claim: Optimising the software speeds up sFFT 1 and sFFT 2 a lot
    source: §V-D
    published: ETH's programs are much faster than MIT's
    data: li-kernels-k
    parts:
      - ratio: {algorithm: sfft1, against: sfft1 plain, over: median}
      - ratio: {algorithm: sfft2, against: sfft2 plain, over: median}
    not_comparable: >-
      The paper times MIT's program against ETH's. docs/performance.md times MIT's sFFT 1 and 2, and ETH's sFFT 3
      alone.
