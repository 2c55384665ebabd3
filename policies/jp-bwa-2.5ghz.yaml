version: 1
name: jp-bwa-2.5ghz
title: Japan, broadband wireless access at 2.5 GHz
services:
  self-operated: {priority: 1}
  regional: {priority: 2}
  national: {priority: 2}
frames:
  offset_ts: 59872
  tolerance_ns: 1500
  patterns:
    synchronous-lte: {technology: lte, config: 2, special_subframe: 7}
    synchronous-nr: {technology: nr, scs_khz: 30, slots: DDDSUUDDDD, special_slot: [6, 4, 4]}
    semi-synchronous-lte: {technology: lte, config: 1, special_subframe: 7}
    semi-synchronous-nr: {technology: nr, scs_khz: 30, slots: DDDSUUDSUU, special_slot: [6, 4, 4]}
du_target_db: 10
