# RFC 8173. A row's index is domain.type.instance.
version: 1
title: device with PTPBASE-MIB
verified: specification
state:
  oid: 1.3.6.1.2.1.241.1.2.4.1.4.*  # ptpbaseClockRunningState
  values:
    1: {state: free-run, says: the PTP clock runs free}
    2: {state: holdover, says: the PTP clock has lost its reference}
    3: {state: holdover, says: the PTP clock is acquiring}
    4: {state: holdover, says: the PTP clock is locked in frequency only}
    5: {state: locked, says: the PTP clock is phase aligned}
clock_class: 1.3.6.1.2.1.241.1.2.2.1.11.*  # ptpbaseClockParentDSGMClockQualityClass
offset:
  oid: 1.3.6.1.2.1.241.1.2.1.1.5.*  # ptpbaseClockCurrentDSOffsetFromMaster
  unit: ptp-time-interval
  ptp_accuracy_oid: 1.3.6.1.2.1.241.1.2.2.1.12.*  # ptpbaseClockParentDSGMClockQualityAccuracy
  precise: true
