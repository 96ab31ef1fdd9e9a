name: li-exact-n
description: Both papers of Li, Jiang and Chen, against N on exact signals.
signal:
  n: 2^14..2^24
  k: 50
algorithms:
  - {name: sfft1, params: {preset: paper}}
  - {name: sfft2, params: {preset: paper}}
  - {name: sfft3, params: {preset: paper}}
  - {name: sfft4, params: {preset: paper}}
  - {name: mpsft, params: {preset: paper}}
  - {name: sfft-dt1, params: {preset: paper}}
  - {name: sfft-dt2, params: {preset: paper}}
  - {name: sfft-dt3, params: {preset: paper}}
  - {name: ffast, params: {preset: paper}}
  - {name: r-ffast, params: {preset: paper}}
  - {name: dsfft, params: {preset: paper}}
trials: 5
repeats: 1
timeout_s: 10
emd: false
figures:
  - name: li-flat-4a
    title: "Li et al. (flat window), figure 4a: time against N"
    x: n
    y: time
    statistic: mean
    algorithms: [sfft1, sfft2, sfft3, sfft4, mpsft]
  - name: li-flat-5a
    title: "Li et al. (flat window), figure 5a: share of samples against N"
    x: n
    y: sample_fraction
    statistic: mean
    algorithms: [sfft1, sfft2, sfft3, sfft4, mpsft]
  - name: li-aliasing-exact-time-n
    title: "Beside Li et al. (aliasing), figure 7a: time against N"
    x: n
    y: time
    statistic: mean
    algorithms: [sfft-dt1, sfft-dt2, sfft-dt3, ffast, r-ffast, dsfft]
  - name: li-aliasing-exact-samples-n
    title: "Beside Li et al. (aliasing), figure 8a: share of samples against N"
    x: n
    y: sample_fraction
    statistic: mean
    algorithms: [sfft-dt1, sfft-dt2, sfft-dt3, ffast, r-ffast, dsfft]
