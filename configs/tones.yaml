name: tones
description: Tones at real frequencies, and how closely and how fast each estimator finds them.
task: tones
signal:
  n: 2^14
  k: 8
  snr_db: 20
  separation: 4
sweeps:
  - {n: 2^16, snr_db: -30..50 step 10}
  - {model: clustered, separation: [0.5, 0.75, 1, 1.5, 2, 3, 4, 6]}
  - {separation: 64, decay: [0, 1, 3, 10, 30]}
  - {n: 2^12..2^22 times 4}
  - {n: 2^16, k: 1..256 times 4}
algorithms:
  - fftw
  - fft-peaks
  - fft-newton
  - nomp
  - esprit
  - auto-tones
  - {name: auto-tones, params: {precision: 0}}
trials: 20
repeats: 1
seed: 1
timeout_s: 1  # spares the slowest estimators the largest cases
figures:
  - y: frequency_rmse
    x: snr_db
    statistic: rms
    title: Error against noise
    where: {n: 2^16, k: 8}
  - y: success
    x: separation
    title: Success on close tones
    note: Eight tones in a row, each that far from the next. esprit has N/3 rows here; N/2 parts closer tones.
    where: {model: clustered}
  - y: frequency_rmse
    x: decay
    statistic: rms
    title: Error on decaying tones
    note: Only esprit and auto-tones have a decay in their model.
    where: {separation: 64}
  - y: time
    x: n
    title: Time against length
    note: An execution may take one second.
    where: {model: uniform, k: 8, snr_db: 20, separation: 4}
  - y: time
    x: k
    title: Time against the number of tones
    note: An execution may take one second.
    where: {n: 2^16, k: 1..256 times 4}
