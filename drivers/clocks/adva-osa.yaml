# Recorded on an OSA 5412. It reports lock but no phase error.
version: 1
title: ADVA OSA clock
verified: recording
state:
  oid: 1.3.6.1.4.1.2544.1.12.12.1.3.1.7.*  # f3TimeClockClockMode
  values:
    1: {state: free-run, says: the time clock runs free}
    2: {state: free-run, says: the time clock is warming up}
    3: {state: holdover, says: the time clock is tracking but not yet locked}
    4: {state: holdover, says: the time clock is changing its reference}
    5: {state: holdover, says: the time clock has lost its reference}
    6: {state: locked, says: the time clock is locked}
faults:
  - oid: 1.3.6.1.4.1.2544.1.12.4.1.57.1.9.*  # the GNSS port's antenna
    values:
      1: {state: holdover, says: the GNSS antenna is disconnected}
      2: {state: holdover, says: the GNSS antenna is short-circuited}
satellites: 1.3.6.1.4.1.2544.1.12.4.1.57.1.11.*
