version: 1
title: Handset, 3.4-3.6 GHz
source: MIC, 干渉検討の実施方法 (a draft for IMT-Advanced at 3.4-3.6 GHz)  # of every figure below
values:
  both:
    bandwidth_mhz: 20  # the narrowest of the source's 20, 40, 60, 80 and 100
    gain_dbi: 0
    feeder_loss_db: 0
    height_m: 1.5
    body_loss_db: 8
  interferer:
    power_dbm: 23
    spurious: {dbm_per_mhz: -30}
  victim:
    permitted_dbm_per_mhz: -110.8
    blocking: [{from_mhz: 7.5, dbm: -56}, {from_mhz: 12.5, dbm: -44}]
  population:
    density_per_mhz_km2: 40.62
    radius_m: 100
# Leakage is printed at 2.5 and 7.5 MHz past the edge, the middles of the first two steps, and
# for the whole next channel. Its floor is -50 dBm in 3.84 MHz.
values_by_bandwidth_mhz:
  20:
    interferer:
      mask:
        - {from_mhz: 0, to_mhz: 1, dbm: -21, per_mhz: 0.03}
        - {from_mhz: 1, to_mhz: 5, dbm_per_mhz: -10}
        - {from_mhz: 5, to_mhz: 20, dbm_per_mhz: -13}
        - {from_mhz: 20, to_mhz: 25, dbm_per_mhz: -25}
      leakage:
        - &near {from_mhz: 0, to_mhz: 5, dbc: -33, dbm: -50, per_mhz: 3.84}
        - &next {from_mhz: 5, to_mhz: 10, dbc: -36, dbm: -50, per_mhz: 3.84}
        - {from_mhz: 0, to_mhz: 20, dbc: -30, per_mhz: 20}
  40:
    interferer:
      mask:
        - {from_mhz: 0, to_mhz: 1, dbm: -24, per_mhz: 0.03}
        - {from_mhz: 1, to_mhz: 5, dbm_per_mhz: -10}
        - {from_mhz: 5, to_mhz: 40, dbm_per_mhz: -13}
        - {from_mhz: 40, to_mhz: 45, dbm_per_mhz: -25}
      leakage:
        - *near
        - *next
        - {from_mhz: 0, to_mhz: 40, dbc: -30, per_mhz: 40}
  60:
    interferer:
      mask:
        - {from_mhz: 0, to_mhz: 1, dbm: -26, per_mhz: 0.03}
        - {from_mhz: 1, to_mhz: 5, dbm_per_mhz: -10}
        - {from_mhz: 5, to_mhz: 60, dbm_per_mhz: -13}
        - {from_mhz: 60, to_mhz: 65, dbm_per_mhz: -25}
      leakage:
        - *near
        - *next
        - {from_mhz: 0, to_mhz: 60, dbc: -30, per_mhz: 60}
  80:
    interferer:
      mask:
        - {from_mhz: 0, to_mhz: 1, dbm: -27, per_mhz: 0.03}
        - {from_mhz: 1, to_mhz: 5, dbm_per_mhz: -10}
        - {from_mhz: 5, to_mhz: 80, dbm_per_mhz: -13}
        - {from_mhz: 80, to_mhz: 85, dbm_per_mhz: -25}
      leakage:
        - *near
        - *next
        - {from_mhz: 0, to_mhz: 80, dbc: -30, per_mhz: 80}
  100:
    interferer:
      mask:
        - {from_mhz: 0, to_mhz: 1, dbm: -28, per_mhz: 0.03}
        - {from_mhz: 1, to_mhz: 5, dbm_per_mhz: -10}
        - {from_mhz: 5, to_mhz: 100, dbm_per_mhz: -13}
        - {from_mhz: 100, to_mhz: 105, dbm_per_mhz: -25}
      leakage:
        - *near
        - *next
        - {from_mhz: 0, to_mhz: 100, dbc: -30, per_mhz: 100}
