# A station that must protect a fixed link's receiver 5 km to its east. The link is made up.
rulebook: jp-bwa-2.5ghz
environment: suburban
stations:
  - id: farm
    operator: farm-net
    service: self-operated
    position: {lat: 43.80494, lon: 141.89893}
    antenna: {height_m: 4, gain_dbi: 16, feeder_loss_db: 1}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 30}
    frame: {technology: lte, config: 2, special_subframe: 7, offset_ts: 59872}
    coverage_radius_m: 300
    corrections:
      k2: [{from_deg: 60, to_deg: 120, height_m: 9, distance_m: 30}]  # a barn
neighbours:
  - kind: fixed-receiver
    id: link
    operator: broadcaster
    position: {lat: 43.80494, lon: 141.96107}
    antenna: {height_m: 20, gain_dbi: 10, feeder_loss_db: 2}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 10}
    i_over_n_db: -10
    noise_figure_db: 4
