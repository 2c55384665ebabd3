# MEINBERG-OS-MIB (microSync).
version: 1
title: Meinberg meinbergOS clock
verified: recording
state:
  oid: 1.3.6.1.4.1.5597.7.2.4.2.1.5.0  # mbgOsSysrefGlbStateSysSync
  values:
    0: {state: holdover, says: the system is not synchronised}
    1: {state: locked, says: the system is synchronised}
faults:
  - oid: 1.3.6.1.4.1.5597.7.2.4.2.1.2.0  # mbgOsSysrefGlbStateMasterRefBits
    bits:
      5: {state: free-run, says: its time is invalid}
      7: {state: holdover, says: it has lost its reference}
  - oid: 1.3.6.1.4.1.5597.7.2.3.1.1.3.*  # mbgOsReceiverState
    values:
      2: {state: holdover, says: the GNSS antenna is short-circuited}
      3: {state: holdover, says: the GNSS antenna is disconnected}
      4: {state: holdover, says: the receiver is in cold boot}
      5: {state: holdover, says: the receiver is searching for satellites}
offset:
  oid: 1.3.6.1.4.1.5597.7.2.4.2.2.1.1.5.*  # mbgOsSysrefSrcStateOffset: the source against the clock
  positive: behind
  rows_with: {oid: 1.3.6.1.4.1.5597.7.2.4.2.2.1.1.4.*, bit: 3}  # isMaster
  uncertainty_ns_oid: 1.3.6.1.4.1.5597.7.2.4.2.1.3.0  # mbgOsSysrefGlbStateMasterRefAccuracy
  precise: true
satellites: 1.3.6.1.4.1.5597.7.2.3.1.1.6.*  # mbgOsReceiverGoodSv
