# MBG-SNMP-LTNG-MIB. It reports lock but no phase error.
version: 1
title: Meinberg LANTIME
verified: recording
state:
  oid: 1.3.6.1.4.1.5597.30.0.1.2.1.4.*  # mbgLtNgRefclockState; the NTP state has 1 and 2 reversed
  values:
    1: {state: locked, says: the reference clock is synchronised}
    2: {state: holdover, says: the reference clock is not synchronised}
faults:
  - oid: 1.3.6.1.4.1.5597.30.0.1.2.1.5.*  # mbgLtNgRefclockSubstate
    values:
      -1: {state: holdover, says: it has no reference}
      3: {state: holdover, says: the GNSS antenna is disconnected}
      4: {state: holdover, says: the receiver is searching for satellites}
      5: {state: free-run, says: the receiver is in cold boot}
      6: {state: holdover, says: the GNSS antenna is short-circuited}
      # "Synchronised", but to something that cannot keep its phase to a microsecond.
      151: {state: holdover, says: it follows a frequency only}
      155: {state: holdover, says: it follows NTP only}
      158: {state: holdover, says: it follows a frequency only}
      160: {state: holdover, says: it follows a frequency only}
      166: {state: holdover, says: it follows an external oscillator}
      167: {state: holdover, says: it follows its own oscillator}
satellites: 1.3.6.1.4.1.5597.30.0.1.2.1.6.*  # mbgLtNgRefclockStatusA
