# An invented site on the Numata positions: an antenna file, computed coverage, a second
# interferer that shares the town's allowance, a fixed receiver and an agreement.
rulebook: jp-bwa-2.5ghz
environment: suburban
propagation: {margin_db: 3}
agreements:
  - operators: [farm-net, orchard-net]
    du_target_db: 6
stations:
  - id: farm
    operator: farm-net
    service: self-operated
    position: {lat: 43.80494, lon: 141.89893}
    antenna:
      height_m: 4
      feeder_loss_db: 1
      azimuth_deg: 85
      pattern: {type: file, path: panel.msi}  # the gain comes from the file
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 37}
    frame: {technology: lte, config: 2, special_subframe: 7, offset_ts: 59872}
neighbours:
  - id: town
    operator: town-net
    service: regional
    position: {lat: 43.80681, lon: 141.93319}
    antenna:
      height_m: 15
      gain_dbi: 16
      feeder_loss_db: 1
      azimuth_deg: 265
      tilt_deg: 5
      pattern: {type: sector, beamwidth_deg: 65}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 38}
    frame: {technology: nr, scs_khz: 30, slots: DDDSUUDDDD, special_slot: [6, 4, 4], offset_ts: 59872}
  - id: orchard
    operator: orchard-net
    service: self-operated
    position: {lat: 43.825, lon: 141.92}
    antenna: {height_m: 6, gain_dbi: 8}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 33}
    frame: {technology: lte, config: 2, special_subframe: 7, offset_ts: 59872}
    coverage_radius_m: 300
  - id: relay
    kind: fixed-receiver
    operator: broadcaster
    position: {lat: 43.76, lon: 141.95}
    antenna: {height_m: 20, gain_dbi: 10}
    carrier: {centre_mhz: 2600, bandwidth_mhz: 10}
    permitted_dbm_per_mhz: -115
