name: lawlor
authors: Lawlor, Wang and Christlieb
title: Adaptive Sub-Linear Time Fourier Algorithms
note: >-
  Points are means, with bars from the minimum to the maximum, as in the paper. It takes 100 signals a point. So do we in
  figure 3, but 20 for Phaseshift's variants, and 5 otherwise. FFTW_MEASURE stands in for its FFTW_PATIENT, which
  takes too long to plan. Phaseshift has the paper's settings. For AAFFT it gives none, and for the GFFTs only a
  “Monte Carlo parameter” of 1.2. Our copy lacks the figures, so what they show is from its text.
experiments: [lawlor-k.yaml, lawlor-n.yaml, lawlor-sigma.yaml, lawlor-variants.yaml, lawlor-gfft.yaml]
on_request: [lawlor-primes.yaml]
figures:
  - title: "Figure 1: samples and time against K"
    panels: [lawlor-1a, lawlor-1b]
    shows: Wherever they were run, the best GFFT and AAFFT lie over an order of magnitude above Phaseshift in both.
  - title: "Figure 2: samples and time against N"
    panels: [lawlor-2a, lawlor-2b]
    shows: >-
      From N = 2^17 to 2^26, Phaseshift reads the fewest samples, hardly depends on N, and alone is faster than FFTW
      throughout.
  - title: "Figure 3: error against noise"
    panels: [lawlor-3]
    shows: The mean EMD rises linearly with σ and falls as c1 grows, and c1 ≈ 256 is needed for a good approximation.
    note: Our copy of the paper lacks the figure's values of σ and c1, so all but c1 = 256 are ours.
  - title: "§5: the variants of Phaseshift, with the paper's settings"
    beside: true
    panels: [lawlor-variants-k, lawlor-variants-n, lawlor-variants-time]
    shows: It plots only the adaptive, deterministic variant, and says that the others perform similarly.
    note: >-
      The paper's evaluation is of the two adaptive variants, so the non-adaptive one of §3.1 is drawn and not judged.
      Wrong answers come from the aliasing test with the paper's tolerance of p/N (docs/algorithms/oracle.md).
  - title: "§5.2: the deterministic GFFTs"
    beside: true
    panels: [lawlor-gfft]
    shows: It does not plot them, and says that GFFT-DS reads two orders of magnitude more samples, and GFFT-DF four.
    note: Ours stops at K = 16, since their cost grows as K².
defaults: {statistic: mean, min_success: 0, min_signals: 5}
claims:
  - claim: Phaseshift needs over an order of magnitude fewer samples than GFFT-RS
    source: §5.2
    published: over 10 times fewer
    data: lawlor-k
    quantity: samples
    ratio: {algorithm: phaseshift, against: gfft-rs, over: median}
    expect: [10, .inf]
    rests_on:
      gfft-rs: &primes first_prime_per_tone (our guess at its “Monte Carlo parameter” of 1.2) and failure
  - claim: Phaseshift needs over an order of magnitude fewer samples than AAFFT
    source: §5.2
    published: over 10 times fewer
    data: lawlor-k
    quantity: samples
    ratio: {algorithm: phaseshift, against: aafft, over: median}
    expect: [10, .inf]
    rests_on:
      aafft: &aafft buckets_per_tone, votes, estimates and rounds
  - claim: At every K, Phaseshift is over an order of magnitude faster than GFFT-RF and AAFFT
    source: §5.3
    published: over 10 times as fast
    data: lawlor-k
    parts:
      - ratio: {algorithm: phaseshift, against: gfft-rf}
      - ratio: {algorithm: phaseshift, against: aafft}
    not_comparable: The paper times the authors' program against those of Iwen and Segal.
  - claim: At every N, Phaseshift needs fewer samples than the randomised GFFTs and AAFFT
    source: §5.2
    published: many fewer
    data: lawlor-n
    quantity: samples
    ratio: {algorithm: phaseshift, against: [gfft-rs, gfft-rf, aafft]}
    expect: [1, .inf]
    rests_on: {gfft-rs: *primes, gfft-rf: *primes, aafft: *aafft}
  - claim: Only Phaseshift is faster than FFTW at every N
    source: §5.3
    published: Phaseshift from N = 2^17, the others from N ≈ 2^20
    data: lawlor-n
    parts:
      - each: [phaseshift, gfft-rf, aafft]
        crossover: {against: fftw, along: n, better: above}
    not_comparable: The paper's crossovers are between those programs and FFTW_PATIENT on the authors' machine.
  - claim: The EMD falls as c1 grows
    source: §5.4
    data: lawlor-sigma
    quantity: emd
    ranking:
      order: [phaseshift (c1=256), phaseshift (c1=64), phaseshift (c1=16), phaseshift (c1=5)]
    rests_on:
      phaseshift (c1=5): &figure_3 the σ and c1 of figure 3, which our copy lacks
      phaseshift (c1=16): *figure_3
      phaseshift (c1=64): *figure_3
  - claim: The EMD grows linearly with σ, at the c1 ≈ 256 that the paper calls necessary
    source: §5.4
    published: a slope of 1
    data: lawlor-sigma
    quantity: emd
    slope: {algorithm: phaseshift (c1=256), along: sigma}
    expect: [0.75, 1.25]
    rests_on:
      phaseshift (c1=256): *figure_3
  - claim: Phaseshift takes Θ(K) samples on average
    source: table 1
    published: a slope of 1
    data: lawlor-variants
    figure: lawlor-variants-k
    quantity: samples
    where: &along_k {k: 2^1..2^12}
    expect: [0.75, 1.25]
    parts:
      - {each: &adaptive [phaseshift, phaseshift-lv], slope: {along: k}}
  - claim: Phaseshift's average time grows no faster than K log K, here from K = 128
    source: §4, table 1
    published: Θ(K log K)
    data: lawlor-variants
    figure: lawlor-variants-time
    where: {k: 2^7..2^12}
    expect: [-.inf, 0.25]
    parts:
      - {each: *adaptive, slope: {along: k, order: K log(K)}}
  - claim: Phaseshift's samples show almost no dependence on N
    source: §5.2
    published: a slope of 0
    data: lawlor-variants
    figure: lawlor-variants-n
    quantity: samples
    where: {k: 60}
    expect: [-0.25, 0.25]
    parts:
      - {each: *adaptive, slope: {along: n}}
  - claim: The Las Vegas variant performs like the deterministic one, here in samples
    source: §5
    published: similar
    data: lawlor-variants
    figure: lawlor-variants-k
    quantity: samples
    where: *along_k
    ratio: {algorithm: phaseshift, against: phaseshift-lv, over: median}
    expect: [0.5, 2]
  - claim: Phaseshift always recovers an exact signal
    source: §5.1
    published: a share of 1
    data: lawlor-variants
    figure: lawlor-variants-k
    expect: [1, 1]
    parts:
      - {each: *adaptive, share: {column: success}}
  - claim: Phaseshift needs two orders of magnitude fewer samples than GFFT-DS, and four fewer than GFFT-DF
    source: §5.2
    published: 100 and 10,000 times fewer, over its whole sweep; ours is at K = 16, the largest that we run
    data: lawlor-gfft
    where: {k: 16}
    quantity: samples
    parts:
      - {ratio: {algorithm: phaseshift, against: gfft-ds}, expect: [50, .inf]}
      - {ratio: {algorithm: phaseshift, against: gfft-df}, expect: [5000, .inf]}
    rests_on:
      gfft-ds: &count first_prime, the number of primes and the range of K
      gfft-df: *count
