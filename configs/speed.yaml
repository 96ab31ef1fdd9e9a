name: speed
description: Every speed target in one run, as a speed-up over fftw. Run it on an idle machine.
signal:
  n: 2^22
  k: [50, 1000]
algorithms:
  - fftw
  - {name: four-step, repeats: 1}
  - name: sfft1
    targets:
      - {k: 50, speedup: 25, l1: 1e-6, floor: window}
      - {k: 1000, speedup: 3.2, l1: 1e-6, floor: window}
  - name: sfft2
    targets:
      - {k: 50, speedup: 45, l1: 1e-6, floor: window}
      - {k: 1000, speedup: 4, l1: 1e-6, floor: window}
  - name: sfft3
    targets:
      - {k: 50, speedup: 1500, l1: 1e-6}
      - {k: 1000, speedup: 130, l1: 1e-6}
  - name: sfft4
    targets:
      - {k: 50, snr_db: 20, speedup: 220, floor: window}
      - {k: 1000, snr_db: 20, speedup: 28, floor: window}
  - name: mpsft
    lengths: prime
    targets:
      - {k: 50, sigma: 0.1, speedup: 14, floor: window}
      - {k: 1000, sigma: 0.1, speedup: 2, floor: window}
  - name: sfft-dt3
    targets:
      - {k: 50, snr_db: 20, speedup: 30}
      - {k: 1000, snr_db: 20, speedup: 5}
  - name: ffast
    targets:
      - {k: 50, speedup: 3000, l1: 1e-6}
  - name: r-ffast
    targets:
      - {k: 50, snr_db: 20, speedup: 50}
  - name: phaseshift
    targets:
      - {k: 50, speedup: 500, l1: 1e-6}
      - {k: 1000, speedup: 50, l1: 1e-6}
  - name: aafft
    targets:
      - {k: 50, speedup: 3, l1: 1e-4}
  - name: dmsft
    targets:
      - {k: 50, speedup: 15, l1: 1e-3}
  - name: prony-split
    targets:
      - {k: 50, speedup: 5, l1: 1e-6}
  - name: auto
    repeats: 30
    targets:
      - {k: 50, speedup: 1500, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 1000, speedup: 300, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 65536, speedup: 4, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 131072, speedup: 1, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 50, snr_db: 20, speedup: 400, success: 0.99, l1: 0.05}
      - {k: 1000, snr_db: 20, speedup: 60, success: 0.99, l1: 0.05}
      - {k: 16384, snr_db: 20, speedup: 3, success: 0.99, l1: 0.05}
      - {k: 50, snr_db: 0, speedup: 100, success: 0.99, l1: 0.05}
      - {k: 1000, snr_db: 0, speedup: 10, success: 0.99, l1: 0.05}
      - {k: 8192, snr_db: 0, speedup: 1, success: 0.99, l1: 0.05}
  - name: auto
    label: auto, prime N
    lengths: prime
    repeats: 30
    targets:
      - {k: 50, sigma: 0.1, speedup: 100, success: 0.99, l1: 0.05}
      - {k: 1000, sigma: 0.1, speedup: 15, success: 0.99, l1: 0.05}
      - {k: 16384, sigma: 0.1, speedup: 1, success: 0.99, l1: 0.05}
  # By the caller's clock. A real signal holds 50 cosines, which are 100 terms.
  - name: auto
    call: plan
    repeats: 10
    targets:
      - {k: 50, speedup: 1500, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 1000, speedup: 450, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 65536, speedup: 6, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 131072, speedup: 3, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 50, snr_db: 20, speedup: 600, success: 0.99, l1: 0.05}
      - {k: 1000, snr_db: 20, speedup: 100, success: 0.99, l1: 0.05}
      - {k: 16384, snr_db: 20, speedup: 5, success: 0.99, l1: 0.05}
      - {k: 50, snr_db: 0, speedup: 180, success: 0.99, l1: 0.05}
      - {k: 1000, snr_db: 0, speedup: 18, success: 0.99, l1: 0.05}
      - {k: 8192, snr_db: 0, speedup: 1, success: 0.99, l1: 0.05}
  - name: auto
    call: plan
    label: auto by plan, prime N
    lengths: prime
    repeats: 10
    targets:
      - {k: 50, sigma: 0.1, speedup: 450, success: 0.99, l1: 0.05}
      - {k: 1000, sigma: 0.1, speedup: 55, success: 0.99, l1: 0.05}
      - {k: 16384, sigma: 0.1, speedup: 2, success: 0.99, l1: 0.05}
  - name: auto
    call: transform
    repeats: 10
    targets:
      - {k: 50, speedup: 1000, success: 0.99, l1: 1e-6, floor: comb}
      - {k: 50, k_told: 1.2, snr_db: 20, speedup: 100, success: 0.99, l1: 0.05}
      - {k: 50, k_told: 10, snr_db: 20, speedup: 50, success: 0.99, l1: 0.05}
      - {k: 50, dtype: complex64, speedup: 300, baseline_dtype: complex128, success: 0.99, l1: 1e-6}
      - {k: 50, dtype: complex64, snr_db: 20, speedup: 300, baseline_dtype: complex128, success: 0.99, l1: 0.05}
      - {k: 100, dtype: float32, snr_db: 20, speedup: 150, baseline_dtype: complex128, success: 0.99, l1: 0.05}
      - {k: 100, dtype: int16, channels: 2, snr_db: 20, speedup: 150, baseline_dtype: complex128, success: 0.99, l1: 0.05}
  - name: auto
    call: transform-new-k
    repeats: 2  # K grows by one with each execution
    targets:
      - {k: 50, speedup: 50, success: 0.99, l1: 1e-6, floor: comb}
  # Off the grid, also by the caller's clock.
  - name: auto-tones
    call: find_tones
    repeats: 10
    targets:
      - {task: tones, separation: 3, k: 50, snr_db: 20, speedup: 100, success: 0.99, frequency_rmse: 0.01}
      - {task: tones, separation: 3, k: 1000, snr_db: 20, speedup: 6, success: 0.99, frequency_rmse: 0.01}
      - {task: tones, separation: 3, k: 50, snr_db: 0, speedup: 15, success: 0.99, frequency_rmse: 0.01}
  - name: auto-tones
    call: find_tones
    label: auto-tones by find_tones, prime N
    lengths: prime
    repeats: 10
    targets:
      - {task: tones, separation: 3, k: 50, snr_db: 20, speedup: 100, success: 0.99, frequency_rmse: 0.01}
  - name: auto-tones
    call: find_tones
    label: auto-tones by find_tones, precision 0
    params: {precision: 0}
    targets:
      # At most 1.5 times the time of fftw.
      - {task: tones, separation: 3, k: 300, snr_db: 20, speedup: 0.667, success: 0.99, crb_ratio: 1.2}
trials: 10
repeats: 2
seed: 1
emd: false
floors: true
