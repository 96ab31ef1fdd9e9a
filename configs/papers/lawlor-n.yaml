name: lawlor-n
description: Lawlor, Wang and Christlieb, figure 2. Each part shows the GFFT that suits it best.
signal:
  n: 2^17..2^26
  k: 60
algorithms:
  - {name: phaseshift, params: {preset: paper}}
  - {name: gfft-rs, params: {preset: paper}}
  - {name: gfft-rf, params: {preset: paper}}
  - {name: aafft, params: {preset: paper}}
  - fftw
trials: 5
repeats: 1
timeout_s: 10
emd: false
figures:
  - name: lawlor-2a
    title: "Lawlor et al., figure 2a: samples against N"
    x: n
    y: samples
    statistic: mean
    algorithms: [phaseshift, gfft-rs, aafft, fftw]
  - name: lawlor-2b
    title: "Lawlor et al., figure 2b: time against N"
    x: n
    y: time
    statistic: mean
    algorithms: [phaseshift, gfft-rf, aafft, fftw]
