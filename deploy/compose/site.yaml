# The site file of the Compose stack. Replace the station's figures with those on your licence.
version: 1
rulebook: jp-bwa-2.5ghz
environment: suburban
mode: observe
state_dir: /var/lib/framewarden
http: {listen: "0.0.0.0:9787"}  # inside the container; compose.yaml says who can reach it
mqtt:
  url: "mqtts://BROKER_HOST:8883"
  area: numata
  trust: broker  # its access rules confine each operator to its own topics
  tls: {ca_file: ca.crt, cert_file: client.crt, key_file: client.key}
stations:
  - id: my-station
    operator: "OPERATOR_NAME"
    service: self-operated
    position: {lat: 43.80494, lon: 141.89893}
    antenna: {height_m: 4, gain_dbi: 16, feeder_loss_db: 1, azimuth_deg: 85, pattern: {type: sector}}
    carrier: {centre_mhz: 2585, bandwidth_mhz: 20, power_dbm: 40}
    frame: {technology: lte, config: 2, special_subframe: 7, offset_ts: 59872}
    # driver: {profile: reference-snmp, target: "snmp://192.0.2.10", community: {file: community}}
