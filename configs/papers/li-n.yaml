name: li-n
description: Both papers of Li, Jiang and Chen, against N at 20 dB.
signal:
  n: 2^14..2^24
  k: 50
  snr_db: 20
algorithms:
  - {name: sfft1, params: {preset: paper}}
  - {name: sfft2, params: {preset: paper}}
  - {name: sfft4, params: {preset: paper}}
  - {name: aafft, params: {preset: paper}}
  - {name: sfft-dt2, params: {preset: paper}}
  - {name: sfft-dt3, params: {preset: paper}}
  - {name: r-ffast, params: {preset: paper}}
  - {name: dsfft, params: {preset: paper}}
  - fftw
  - {name: sfft1, label: sfft1 plain, params: {preset: paper, kernel: plain}}
  - {name: sfft2, label: sfft2 plain, params: {preset: paper, kernel: plain}}
trials: 5
repeats: 1
timeout_s: 10
emd: false
figures:
  - name: li-flat-7a
    title: "Li et al. (flat window), figure 7a: time against N"
    x: n
    y: time
    statistic: mean
    algorithms: [sfft1, sfft4, aafft, r-ffast, sfft-dt2, fftw]
  - name: li-flat-8a
    title: "Li et al. (flat window), figure 8a: share of samples against N"
    x: n
    y: sample_fraction
    statistic: mean
    algorithms: [sfft1, sfft4, aafft, r-ffast, sfft-dt2, fftw]
  - name: li-flat-10a
    title: "Beside Li et al. (flat window), figure 10a: our two kernels against N"
    x: n
    y: time
    statistic: mean
    algorithms: [sfft1, sfft1 plain, sfft2, sfft2 plain]
  - name: li-aliasing-7a
    title: "Li et al. (aliasing), figure 7a: time against N"
    x: n
    y: time
    statistic: mean
    algorithms: [sfft-dt2, sfft-dt3, r-ffast, dsfft]
  - name: li-aliasing-8a
    title: "Li et al. (aliasing), figure 8a: share of samples against N"
    x: n
    y: sample_fraction
    statistic: mean
    algorithms: [sfft-dt2, sfft-dt3, r-ffast]
  - name: li-aliasing-10a
    title: "Li et al. (aliasing), figure 10a: time against N"
    x: n
    y: time
    statistic: mean
    algorithms: [sfft-dt3, r-ffast, sfft2, sfft4, aafft, fftw]
  - name: li-aliasing-11a
    title: "Li et al. (aliasing), figure 11a: share of samples against N"
    x: n
    y: sample_fraction
    statistic: mean
    algorithms: [sfft-dt3, r-ffast, sfft2, sfft4, aafft, fftw]
