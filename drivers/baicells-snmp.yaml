# No MIB or walk was available. Instances vary with the firmware: extend this profile to move one.
version: 1
title: Baicells eNB over SNMP
protocol: snmp
verified:
  against: third-party-code
  note: OIDs from the open5G2GO client. Their syntax and writability are unconfirmed.
# Whether the figure is for each port is unconfirmed. Where it is the total, set `ports: 1`.
power_kind: per-port
read:
  technology: {default: lte}
  earfcn: 1.3.6.1.4.1.53058.100.8.1.0
  resource_blocks:  # although the object is named carrierBwMhz
    at: 1.3.6.1.4.1.53058.100.7.0
    values: {25: 25, 50: 50, 75: 75, 100: 100, n25: 25, n50: 50, n75: 75, n100: 100}
  power: 1.3.6.1.4.1.53058.140.100.6.0
  power_min: 1.3.6.1.4.1.53058.140.100.9.0
  power_max: 1.3.6.1.4.1.53058.140.100.10.0
  rf_on: 1.3.6.1.4.1.53058.270.1.1.0
write:
  power: {at: 1.3.6.1.4.1.53058.140.100.6.0, min: 0, step: 1}
  rf: {at: 1.3.6.1.4.1.53058.270.1.1.0, on: 1, off: 0}
