# The project's own MIB, for the lab and for adapters. 32473 is the documentation enterprise number.
version: 1
title: The reference station
protocol: snmp
verified: {against: real-server, note: "Read and written through net-snmp, over v2c and v3."}
power_kind: total
read:
  technology: {default: lte}
  centre_mhz: {at: 1.3.6.1.4.1.32473.1.1.0, scale: 0.001}
  bandwidth_mhz: {at: 1.3.6.1.4.1.32473.1.2.0, scale: 0.001}
  config: 1.3.6.1.4.1.32473.1.3.0
  special_subframe: 1.3.6.1.4.1.32473.1.4.0
  offset_ts: 1.3.6.1.4.1.32473.1.5.0
  power: {at: 1.3.6.1.4.1.32473.1.6.0, scale: 0.1}
  rf_on: 1.3.6.1.4.1.32473.1.7.0
  sync_state: {at: 1.3.6.1.4.1.32473.1.8.0, values: {1: locked, 2: holdover, 3: free-run}}
  time_error_ns: 1.3.6.1.4.1.32473.1.9.0
  lat: {at: 1.3.6.1.4.1.32473.1.10.0, scale: 0.000001}
  lon: {at: 1.3.6.1.4.1.32473.1.11.0, scale: 0.000001}
write:
  power: {at: 1.3.6.1.4.1.32473.1.6.0, scale: 0.1, min: -50, step: 0.1, verified: true}
  rf: {at: 1.3.6.1.4.1.32473.1.7.0, on: 1, off: 0, verified: true}
