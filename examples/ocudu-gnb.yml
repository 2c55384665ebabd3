# The parts of an OCUDU gNB's configuration that framewarden reads: a local 5G cell at 4.85 GHz.
ru_ofh:
  gps_alpha: 0
  gps_beta: 0
cell_cfg:
  dl_arfcn: 723334
  band: 79
  channel_bandwidth_MHz: 100
  common_scs: 30
  tdd_ul_dl_cfg:
    dl_ul_tx_period: 6
    nof_dl_slots: 3
    nof_dl_symbols: 6
    nof_ul_slots: 2
    nof_ul_symbols: 4
    pattern2:
      dl_ul_tx_period: 4
      nof_dl_slots: 4
      nof_dl_symbols: 0
      nof_ul_slots: 0
      nof_ul_symbols: 0
