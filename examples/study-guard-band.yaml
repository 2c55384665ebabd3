# Two base stations 100 m apart that are not synchronised. How wide a gap do their channels need?
kind: guard-band
title: Unsynchronised base stations
frequency_mhz: 3500
model: free-space
distance_m: 100
interferer: {preset: 3500-base-station, bandwidth_mhz: 40}
victim: {preset: 3500-base-station, bandwidth_mhz: 40}
sweep: {to_mhz: 30}
