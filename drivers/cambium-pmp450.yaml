# WHISP-APS-MIB and WHISP-BOX-MIBV2-MIB. The frame is Cambium's own, and there is no RF switch.
version: 1
title: Cambium PMP 450 and 450i access point
protocol: snmp
verified:
  against: recording
  note: Frequency and GPS state from a recorded walk of a 450i; the rest from the MIBs.
power_kind: total
read:
  technology: {default: other}
  # currentRadioFreqCarrier. The MIB says 10 kHz units, but walks show kHz.
  centre_mhz: {at: 1.3.6.1.4.1.161.19.3.1.7.37.0, scale: 0.001}
  bandwidth_mhz:
    at: 1.3.6.1.4.1.161.19.3.3.2.91.0
    values: {1: 5, 2: 7, 3: 10, 4: 15, 5: 20, 6: 30, 7: 40}
  # activeTxPowerHdths: the power in use, not the setting.
  power: {at: 1.3.6.1.4.1.161.19.3.3.1.233.0, scale: 0.01}
  # whispGPSStats: synchronised, lost, generating its own sync.
  sync_state: {at: 1.3.6.1.4.1.161.19.3.1.3.1.0, values: {1: locked, 2: free-run, 3: free-run}}
  # The receiver's position. The one that an operator types in is no measurement.
  lat: 1.3.6.1.4.1.161.19.3.1.3.11.0
  lon: 1.3.6.1.4.1.161.19.3.1.3.12.0
write:
  # transmitterOP. The lowest setting depends on the model, which refuses what it cannot do.
  power: {at: 1.3.6.1.4.1.161.19.3.3.2.23.0, min: -30, step: 1, verified: true}
