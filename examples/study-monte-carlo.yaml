# Handsets scattered around a base station of another network, 10 MHz away.
kind: monte-carlo
title: Handsets around a base station
frequency_mhz: 3500
model: {name: extended-sakagami}
guard_band_mhz: 10
interferer:
  preset: 3500-handset
  min_distance_m: 10
  power_distribution: study-handset-power.csv  # made up for this example: use your own
victim:
  preset: 3500-base-station
  pattern: {type: sector}
  tilt_deg: 6
trials: 100000
seed: 1
