version: 1
title: Orolia SecureSync
verified: recording
state:
  oid: 1.3.6.1.4.1.18837.3.2.2.1.5.0  # ssSysStaSyncState
  values:
    1: {state: locked, says: it is synchronised}
    2: {state: free-run, says: it is not synchronised}
faults:
  - oid: 1.3.6.1.4.1.18837.3.2.2.1.6.0  # ssSysStaHoldoverState
    values:
      1: {state: holdover, says: it has lost its reference}
offset:
  oid: 1.3.6.1.4.1.18837.3.2.2.1.8.0  # ssSysStaEstPhaseError; only its size is documented
  precise: true
satellites: 1.3.6.1.4.1.18837.3.2.2.2.1.1.8.*  # ssGpsRefNumSats
