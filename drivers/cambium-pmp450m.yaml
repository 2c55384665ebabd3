version: 1
extends: cambium-pmp450
title: Cambium PMP 450m access point
verified: {against: specification, note: "From the MIBs. The 450m is set by EIRP alone."}
power_kind: eirp
read:
  power: 1.3.6.1.4.1.161.19.3.3.2.15.0
write:
  power: {at: 1.3.6.1.4.1.161.19.3.3.2.15.0, min: 0, step: 1, verified: true}
