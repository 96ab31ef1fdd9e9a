name: li-aliasing
authors: Li, Jiang and Chen
title: On Performance of Sparse FFT Algorithms Using the Aliasing Filter
note: >-
  The signals, axes, means and baseline are those of the same authors' flat-window paper, and so is our reading of
  robustness: an algorithm copes with an SNR if its mean L1 error is under 0.1. Costs count whether or not the answer
  is right. sFFT-DT has the constants of the paper's lemma 4; the paper lists no settings for R-FFAST and DSFFT. In an
  order, > means better. What both papers say of sFFT 2, sFFT 4 and AAFFT under noise is judged under the other one.
  Table 2's sums for DSFFT are not judged.
experiments: [li-n.yaml, li-k.yaml, li-snr.yaml, li-exact-n.yaml, li-exact-k.yaml]
studies:
  - name: li-aliasing-table-1
    title: "Li et al. (aliasing), table 1: chance that no two tones share a bucket"
    data: sfftbench_algorithms.studies.collisions:collision_chances
    draw: sfftbench.plots.studies:draw_collisions
figures:
  - title: "Table 1: the chance of no collision"
    panels: [li-aliasing-table-1]
    shows: The chance falls quickly with K, and at K = 8 is 0.0024 with K buckets and 0.634 with 8K.
  - title: "Figure 7: time at 20 dB"
    panels: [li-aliasing-7a, li-aliasing-7b]
    shows: sFFT-DT 3 is the fastest and R-FFAST the slowest, and DSFFT is very inefficient above K = 50.
    note: &small_k >-
      R-FFAST takes no K above N^(1/3), in the paper as here, so it is left out of the orders at large K. We add
      K = 10 and 20 to give it a curve; MIT's tables lack them, so sFFT 2 has its untuned defaults there.
  - title: "Figure 8: samples at 20 dB"
    panels: [li-aliasing-8a, li-aliasing-8b]
    shows: R-FFAST reads the least; sFFT-DT 2 and 3 read the same, and their share stops falling once N/K is large.
  - title: "Figure 9: the aliasing algorithms under noise"
    panels: [li-aliasing-9a, li-aliasing-9b]
    more: [li-aliasing-9-l0, li-aliasing-9-l1, li-aliasing-9-l2]
    shows: R-FFAST copes with the most noise and slows down with it; sFFT-DT 3 copes with more than sFFT-DT 2.
    note: >-
      The further figures add sFFT-DT 1, FFAST and DSFFT, and the L0 and L2 errors that the paper records but does not
      print.
  - title: "Figure 10: time at 20 dB, beside other algorithms"
    panels: [li-aliasing-10a, li-aliasing-10b]
    shows: sFFT 2 and sFFT 4 are the fastest at large N, FFTW and sFFT-DT 3 at large K, and R-FFAST is the slowest.
    note: *small_k
  - title: "Figure 11: samples at 20 dB, beside other algorithms"
    panels: [li-aliasing-11a, li-aliasing-11b]
    shows: R-FFAST reads the least at large N and sFFT-DT 3 at large K, with sFFT 4 second in both.
    note: FFTW reads everything, so it is left out of the orders, and so is R-FFAST at large K.
  - title: "Figure 12: noise, beside other algorithms"
    panels: [li-aliasing-12a, li-aliasing-12b]
    shows: Only R-FFAST's time changes with the SNR, and only R-FFAST and FFTW cope with a low SNR.
  - title: "§5.2 and table 2: exact signals"
    beside: true
    panels: [li-aliasing-exact-time-n, li-aliasing-exact-time-k]
    more: [li-aliasing-exact-samples-n, li-aliasing-exact-samples-k]
    shows: It does not plot them, and says that they are very similar to 20 dB, except that sFFT-DT 1 and FFAST work.
defaults:
  statistic: mean
  min_success: 0
  min_signals: 5
  max_l1: 0.1
claims:
  - claim: The ranking by time at 20 dB
    source: §5.2
    data: li-n
    figure: li-aliasing-7a
    parts:
      - ranking: &by_time {order: [sfft-dt3, sfft-dt2, dsfft, r-ffast]}
      - {data: li-k, where: &from_50 {k: [50, 100, 200, 500, 1000, 2000, 4000]}, ranking: *by_time}
    not_comparable: &programs >-
      The paper ranks separate programs, and puts R-FFAST's time down to a LASSO solver, which ours does not have.
      docs/performance.md times MIT's sFFT 2 and Berkeley's FFAST, and none of the others.
  - claim: DSFFT is very inefficient above K = 50
    source: §5.2
    published: read as a time that grows faster than K
    data: li-k
    figure: li-aliasing-7b
    where: {k: [50, 100, 200, 500, 1000]}  # K tones need about K² buckets, and there are at most N
    slope: {algorithm: dsfft, along: k}
    expect: [1, .inf]
    rests_on: {dsfft: &tree stop_share and the solver for a bucket}
  - claim: R-FFAST reads fewer samples than sFFT-DT 2 and 3
    source: §5.2
    data: li-n
    figure: li-aliasing-8a
    quantity: sample_fraction
    parts:
      - ranking: &by_samples {order: [r-ffast, [sfft-dt2, sfft-dt3]]}
      - {data: li-k, where: *from_50, ranking: *by_samples}
    rests_on: &r_ffast {r-ffast: &clusters the number and size of its clusters of shifts}
  - claim: The times of sFFT-DT 2 and 3 are approximately the same at every SNR
    source: §5.2
    published: a factor of 1
    data: li-snr
    figure: li-aliasing-9a
    expect: [1, 2]
    parts:
      - {each: [sfft-dt2, sfft-dt3], variation: {}}
  - claim: R-FFAST's time increases with the noise
    source: §5.2
    published: it falls as the SNR rises, and is not “approximately equal”
    data: li-snr
    figure: li-aliasing-9a
    parts:
      - {slope: {algorithm: r-ffast, along: snr_db}, expect: [-.inf, 0]}
      - {variation: {algorithm: r-ffast}, expect: [2, .inf]}
    rests_on: *r_ffast
  - claim: R-FFAST copes with the most noise, then sFFT-DT 3, then sFFT-DT 2
    source: §5.2
    data: li-snr
    figure: li-aliasing-9b
    quantity: threshold
    ranking: {order: [r-ffast, sfft-dt3, sfft-dt2]}
    rests_on: {r-ffast: *clusters, sfft-dt3: &pencil the size of its pencil}
  - claim: sFFT-DT 3 copes with a medium SNR
    source: §5.2
    published: “medium”, which we read as at most 20 dB
    data: li-snr
    figure: li-aliasing-9b
    threshold: {algorithm: sfft-dt3}
    expect: [-.inf, 20]
    rests_on: {sfft-dt3: *pencil}
  - claim: sFFT-DT 2 copes with noise only above 20 dB
    source: §5.2
    published: it fails at 20 dB, and copes above
    data: li-snr
    figure: li-aliasing-9b
    threshold: {algorithm: sfft-dt2}
    expect: [20, 70]
  - claim: sFFT-DT 1 and FFAST are not robust, where the others are
    source: table 2
    published: a robustness of “none” against “medium” or “good”
    data: li-snr
    figure: li-aliasing-9b
    quantity: threshold
    ranking: {order: [[sfft-dt2, sfft-dt3, dsfft, r-ffast], [sfft-dt1, ffast]]}
    rests_on: {sfft-dt3: *pencil, dsfft: *tree, r-ffast: *clusters}
  - claim: The ranking by time at 20 dB when N is large
    source: §5.3
    data: li-n
    figure: li-aliasing-10a
    ranking: {order: [sfft2, sfft4, aafft, sfft-dt3, fftw, r-ffast], at_largest: n}
    not_comparable: *programs
  - claim: The ranking by time at 20 dB when K is large
    source: §5.3
    data: li-k
    figure: li-aliasing-10b
    ranking: {order: [fftw, sfft-dt3, sfft4, sfft2, aafft], at_largest: k}
    not_comparable: The paper ranks six separate programs. docs/performance.md times MIT's sFFT 2.
  - claim: The ranking by samples at 20 dB when N is large
    source: §5.3
    data: li-n
    figure: li-aliasing-11a
    quantity: sample_fraction
    ranking: {order: [r-ffast, sfft4, aafft, sfft2, sfft-dt3], at_largest: n}
    rests_on:
      r-ffast: *clusters
      sfft4: &sfft4_sizes min_bins, the number of buckets and leakage
      aafft: &aafft "its buckets and repetitions, which we take from sft-experiments"
  - claim: The ranking by samples at 20 dB when K is large
    source: §5.3
    data: li-k
    figure: li-aliasing-11b
    quantity: sample_fraction
    ranking: {order: [sfft-dt3, sfft4, aafft, sfft2], at_largest: k}
    rests_on: {sfft4: *sfft4_sizes, aafft: *aafft}
  - claim: Of the sparse algorithms, only R-FFAST copes with a low SNR
    source: §5.3
    data: li-snr
    figure: li-aliasing-12b
    quantity: threshold
    ranking: {order: [r-ffast, [sfft2, aafft, sfft-dt3, sfft4]]}
    rests_on: {r-ffast: *clusters, sfft4: min_bins, sfft-dt3: *pencil, aafft: *aafft}
  - claim: On exact signals, the ranking by time is as at 20 dB
    source: §5.2, footnote 2
    data: li-exact-n
    figure: li-aliasing-exact-time-n
    parts:
      - ranking: *by_time
      - {data: li-exact-k, where: *from_50, ranking: *by_time}
    not_comparable: *programs
  - claim: On exact signals, the ranking by samples is as at 20 dB
    source: §5.2, footnote 2
    data: li-exact-n
    figure: li-aliasing-exact-samples-n
    quantity: sample_fraction
    parts:
      - ranking: *by_samples
      - {data: li-exact-k, where: *from_50, ranking: *by_samples}
    rests_on: *r_ffast
  - claim: At a fixed N, the time of sFFT-DT grows no faster than K log K, here from K = 200
    source: table 2; lemma 4, with N/K ≤ 32000 as in its proof
    published: the slope of time ÷ order is at most 0
    data: li-exact-k
    figure: li-aliasing-exact-time-k
    where: {k: [200, 500, 1000, 2000, 4000]}
    expect: [-.inf, 0.25]
    parts:
      - {each: [sfft-dt1, sfft-dt2, sfft-dt3], slope: {along: k, order: K log(K)}}
  - claim: The time and samples of FFAST and R-FFAST grow with N no faster than the orders of table 2, here from N = 2^20
    source: table 2
    published: the slope of cost ÷ order is at most 0
    data: li-exact-n
    figure: li-aliasing-exact-time-n
    where: {n: 2^20..2^24}
    expect: [-.inf, 0.25]
    parts:
      - slope: {algorithm: ffast, along: n, order: K log(K)}
      - {quantity: samples, slope: {algorithm: ffast, along: n, order: K}}
      - {data: li-n, slope: {algorithm: r-ffast, along: n, order: K log(N)^7/3}}
      - {data: li-n, quantity: samples, slope: {algorithm: r-ffast, along: n, order: K log(K)^4/3}}
    rests_on:
      ffast: &factors the factors of N that serve as its numbers of buckets
      r-ffast: *factors
