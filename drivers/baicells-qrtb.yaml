# Software BaiBS_QRTB_. Its second carrier is FAPService.2, and switching off covers both.
version: 1
extends: tr196
title: Baicells QRTB
verified: {against: third-party-code, note: "As Magma drives it; read from Magma's test fixtures."}
read:
  sync_state:
    at: [Device.DeviceInfo.X_COM_GPS_Status, Device.DeviceInfo.X_COM_1588_Status]
    values: {1: locked, 0: null}
