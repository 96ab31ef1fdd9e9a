name: merhi-k
description: Merhi, Zhang, Iwen and Christlieb, figure 2. As there, DMSFT-6 is left out.
signal:
  n: 2^26
  k: [50, 100, 200, 500, 1000, 2000, 4000]  # MIT's tables lack the paper's 400
algorithms:
  - {name: dmsft, label: dmsft-4, params: {preset: paper, kappa: 4}}
  - {name: clw-dsft, params: {preset: paper}}
  - {name: sfft2, params: {preset: paper}}
  - fftw
trials: 3
repeats: 1
timeout_s: 30
emd: false
figures:
  - name: merhi-2
    title: "Merhi et al., figure 2: time against K"
    x: k
    y: time
    statistic: mean
