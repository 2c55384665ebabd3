# Public broadband against broadcasters' FM links: every interferer against every victim.
# Published, for the wide-area base: 2650 m to a base and 460 m to a van.
kind: separation
title: Public broadband beside VHF links
frequency_mhz: 165
model: {name: extended-hata, environment: urban}
interferers:
  - {name: wide-area base, emission_dbm_per_mhz: -15, gain_dbi: 10, feeder_loss_db: 2, height_m: 30}
  - {name: portable base, emission_dbm_per_mhz: -20, gain_dbi: 10, height_m: 15}
  - {name: mobile, emission_dbm_per_mhz: -20, gain_dbi: 0, height_m: 1.5}
victims:
  - name: FM base
    <<: &fm {wanted_dbm: -106.8, required_cn_db: 8.9, bandwidth_khz: 12, noise_dbm_per_mhz: -100.7}
    gain_dbi: 10.2
    feeder_loss_db: 3
    filter_loss_db: 4.5
    height_m: 50
  - {name: FM van, <<: *fm, gain_dbi: 2.14, feeder_loss_db: 1, height_m: 3}
