version: 1
extends: tr196
title: Sercomm and FreedomFi One
verified: {against: third-party-code, note: "As Magma drives it; read from Magma's test fixtures."}
note: the device has no transmitter status, so RF is read back from AdminState
cells: [1]
read:
  rf_on: Device.Services.FAPService.<cell>.FAPControl.LTE.AdminState
  sync_state:
    at: Device.X_000E8F_DeviceFeature.X_000E8F_NEStatus.X_000E8F_Sync_Status
    values: {InSync: locked}
