# A farm at Numata with its land, two agreed sites and a list of neighbours.
# `town` is the Hokkaido study's station. The land and the list are made up.
rulebook: jp-bwa-2.5ghz
environment: suburban
planning:
  land: land.geojson
stations:
  - id: farm
    operator: farm-net
    service: self-operated
    position: {lat: 43.80494, lon: 141.89893}
    antenna:
      height_m: 4
      gain_dbi: 16
      feeder_loss_db: 1
      azimuth_deg: 265
      tilt_deg: 2
      pattern: {type: sector, beamwidth_deg: 65}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 34}
    frame: {technology: lte, config: 2, special_subframe: 7, offset_ts: 59872}
    agreed_sites:
      - name: home field
        position: {lat: 43.80494, lon: 141.89893}
        azimuth_range_deg: [255, 275]
      - name: west field
        position: {lat: 43.8012, lon: 141.8895}
        azimuth_range_deg: [270, 330]
        power_dbm: 30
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
      pattern: {type: sector, beamwidth_deg: 65}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 42}
    frame: {technology: lte, config: 2, special_subframe: 7, offset_ts: 59872}
neighbour_files:
  - path: neighbours.csv
    defaults:
      antenna: {feeder_loss_db: 1}
