# A low area-broadcasting antenna on the south wall of a building, with a block to its east.
kind: field-strength
title: Area broadcasting from a wall
frequency_mhz: 600
transmitter:
  erp_w: 0.13
  height_m: 6
  azimuth_deg: 180
  pattern: {type: sector, beamwidth_deg: 120, front_to_back_db: 10, vertical_beamwidth_deg: 60}
  corrections:
    k1: {building_density_percent: 30, location_percent: 99}
    k2: [{from_deg: 70, to_deg: 120, height_m: 15, distance_m: 40}]
    k3: [{from_deg: 300, to_deg: 60, loss_db: 15}]
receiver_height_m: 10
distances_m: [100, 300, 1000]
limit_dbuv_per_m: 40
