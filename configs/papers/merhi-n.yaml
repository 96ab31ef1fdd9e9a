name: merhi-n
description: Merhi, Zhang, Iwen and Christlieb, figure 1, up to N = 2^26 where the paper goes on to 2^30.
signal:
  n: 2^16..2^26 times 4
  k: 50
algorithms:
  - {name: dmsft, label: dmsft-4, params: {preset: paper, kappa: 4}}
  - {name: dmsft, label: dmsft-6, params: {preset: paper, kappa: 6}}
  - {name: clw-dsft, params: {preset: paper}}
  - {name: sfft2, params: {preset: paper}}
  - fftw
trials: 30
repeats: 1
timeout_s: 20
emd: false
figures:
  - name: merhi-1
    title: "Merhi et al., figure 1: time against N"
    x: n
    y: time
    statistic: mean
