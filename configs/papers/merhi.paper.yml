name: merhi
authors: Merhi, Zhang, Iwen and Christlieb
title: A New Class of Fully Discrete Sparse Fourier Transforms
note: >-
  The paper tunes each algorithm at each point until it recovers 90% of the signals, and does not give the values. Ours
  are not tuned, so a point counts only where 90% succeed, and a verdict needs at least 30 signals a point. DMSFT has
  the defaults of the authors' code, which the paper calls near-optimal, and sFFT 2 has MIT's. Our times include
  reading the array, which the copy of the authors' DMSFT that we saw leaves out of its timer.
experiments: [merhi-n.yaml, merhi-k.yaml]
on_request: [merhi-snr.yaml]
studies:
  - name: merhi-3
    title: "Merhi et al., figure 3: L1 error against SNR"
    data: sfftbench_algorithms.studies.robustness:coefficient_errors
    draw: sfftbench.plots.studies:draw_coefficient_errors
figures:
  - title: "Figure 1: time against N"
    panels: [merhi-1]
    shows: >-
      From N = 2^16 to 2^30 the times of DMSFT and CLW-DSFT are almost flat, so they pass FFTW by 2^20 and sFFT 2
      beyond 2^23.
    note: Ours stops at N = 2^26, since FFTW takes so long to plan, and has 30 signals a point for the paper's 100.
  - title: "Figure 2: time against K"
    panels: [merhi-2]
    shows: >-
      DMSFT-4 stays below sFFT 2 and FFTW up to K = 4000, while CLW-DSFT starts lowest and is the slowest from about
      K = 1000.
    note: >-
      Ours has three signals a point for the paper's 100, since each takes seconds to make. It has K = 500 for the
      paper's 400, which MIT's tables for sFFT 2 lack.
  - title: "Figure 3: error against noise"
    panels: [merhi-3]
    shows: >-
      At 0 dB the error is about 0.1 for sFFT 2, 0.02 for DMSFT and 0.003 for FFTW, and it falls about tenfold with
      each 20 dB; CLW-DSFT appears only from 40 dB.
    note: Ours has 50 signals a point for the paper's 100.
defaults: {statistic: mean, min_success: 0.9, min_signals: 30}
claims:
  - claim: The times of DMSFT-4 and DMSFT-6 have a smaller slope in N than FFTW's
    source: §5.2, which says so of CLW-DSFT and sFFT 2 too, whose tuning we lack
    published: the slope of time ÷ FFTW's time is below 0
    data: merhi-n
    expect: [-.inf, 0]
    parts:
      - {each: [dmsft-4, dmsft-6], slope: {against: fftw, along: n}}
  - claim: FFTW is the fastest at small N, and the slowest at large N
    source: §5.2
    published: the slowest above N = 2^20
    data: merhi-n
    min_success: 0  # times are set side by side, and the result says where answers were wrong
    parts:
      - each: [dmsft-4, dmsft-6, clw-dsft, sfft2]
        crossover: {against: fftw, along: n, better: above}
    not_comparable: The paper's crossovers are between its programs and FFTW on the authors' machine.
  - claim: CLW-DSFT and DMSFT become faster than sFFT 2 as N grows
    source: §5.2
    published: CLW-DSFT at N ≈ 2^21, and DMSFT above 2^23
    data: merhi-n
    min_success: 0
    parts:
      - each: [clw-dsft, dmsft-4, dmsft-6]
        crossover: {against: sfft2, along: n, better: above}
    not_comparable: >-
      The paper times the authors' programs against MIT's, each tuned at every point. Timed on one machine at N = 2^22
      and K = 50 (docs/performance.md), a modified copy of the authors' DMSFT-4 was a little faster than MIT's sFFT 2,
      but it succeeded only 80% of the time, and its timer leaves out the reading of the array.
  - claim: The times of DMSFT-4, CLW-DSFT and sFFT 2 are all essentially linear in K
    source: §5.3
    published: a slope of 1; its own figure gives about 1.1, 2 and 1
    data: merhi-k
    expect: [0.75, 1.25]
    parts:
      - {each: [dmsft-4, clw-dsft, sfft2], slope: {along: k}}
    rests_on:
      clw-dsft: &clw kappa, c1, c_sigma and beta
      sfft2: &sfft2 its sizing at each point
  - claim: CLW-DSFT's time increases more rapidly with K than those of DMSFT-4 and sFFT 2
    source: §5.3
    published: the slope of their ratio is above 0
    data: merhi-k
    expect: [0, .inf]
    parts:
      - slope: {algorithm: clw-dsft, against: dmsft-4, along: k}
      - slope: {algorithm: clw-dsft, against: sfft2, along: k}
    rests_on: {clw-dsft: *clw, sfft2: *sfft2}
  - claim: DMSFT-4 is faster than sFFT 2 at every K, and alone is still faster than FFTW at K = 4000
    source: §5.3
    published: at K = 4000, 2.68 s against 3.96 s for sFFT 2 and 3.47 s for FFTW
    data: merhi-k
    min_success: 0
    parts:
      - ratio: {algorithm: dmsft-4, against: sfft2}
      - ranking: {order: [dmsft-4, fftw, sfft2, clw-dsft], at_largest: k}
    not_comparable: The paper times the authors' programs against MIT's and FFTW, each tuned at every point.
  - claim: Where DMSFT finds every frequency, its L1 error falls in proportion to the noise
    source: figure 3
    published: a slope of −0.5 decades per 10 dB; its own figure gives about −0.43 and −0.48
    data: merhi-3
    quantity: l1
    successes_only: true
    expect: [-0.75, -0.25]
    parts:
      - {each: [dmsft-4, dmsft-6], slope: {along: snr_db}}
  - claim: DMSFT-4 and DMSFT-6 are both more robust to noise than sFFT 2
    source: §5.4
    data: merhi-3
    quantity: l1
    successes_only: true
    ranking: {order: [[dmsft-4, dmsft-6], sfft2]}
    rests_on: {sfft2: *sfft2}
  - claim: CLW-DSFT cannot guarantee 90% success below 40 dB
    source: §5.4
    published: 40 dB
    data: merhi-3
    threshold: {algorithm: clw-dsft}
    expect: [30, 40]
    rests_on: {clw-dsft: *clw}
