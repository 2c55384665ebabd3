# A cell is an outdoor unit. Where a chassis has several channels, the carrier is left to the site file.
version: 1
title: Alvarion WiMAX base station
protocol: snmp
verified: {against: specification, note: "From RAINBOW-MIB of 2006; no walk was available."}
power_kind: total
read:
  technology: {default: wimax}
  centre_mhz: 1.3.6.1.4.1.12394.1.2.2.11.1.4.*  # rbChannelTxFrequency, as text
  bandwidth_mhz:  # rbAuCurrentPhyBandwidth
    at: 1.3.6.1.4.1.12394.1.2.7.2.7.1.*
    values: {1: 1.75, 2: 3.5, 3: 5, 4: 7, 5: 10}
  power: 1.3.6.1.4.1.12394.1.2.13.1.1.3.<cell>  # rbOduTxPower, as text
  rf_on: {at: 1.3.6.1.4.1.12394.1.2.13.1.1.4.<cell>, values: {1: true, 2: false}}
  lon: 1.3.6.1.4.1.12394.1.2.15.2.0
  lat: 1.3.6.1.4.1.12394.1.2.15.3.0
write:
  power:
    at: 1.3.6.1.4.1.12394.1.2.13.1.1.3.<cell>
    syntax: text
    min: 13
    max: 50
    step: 0.25
    verified: true
  rf: {at: 1.3.6.1.4.1.12394.1.2.13.1.1.4.<cell>, on: 1, off: 2, verified: true}
