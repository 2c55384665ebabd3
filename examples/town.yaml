# The town's daemon, the neighbour of live.yaml. With no driver, its station is published as written.
rulebook: jp-bwa-2.5ghz
environment: suburban
state_dir: state-town
http: {listen: "127.0.0.1:9788"}
mqtt: {url: "mqtt://127.0.0.1:1883", area: numata, trust: broker}
stations:
  - id: town
    operator: town-net
    service: regional
    position: {lat: 43.80681, lon: 141.93319}
    antenna:
      height_m: 15
      gain_dbi: 16
      feeder_loss_db: 1
      azimuth_deg: 265
      pattern: {type: fixed, loss_db: 0.5}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 42}
    frame: {technology: lte, config: 2, special_subframe: 7, offset_ts: 59872}
    coverage_radius_m: 2420
