# What a daemon cannot say of itself with an alarm. rules.test.yml tests each.
groups:
  - name: framewarden-agent
    rules:
      - alert: FramewardenAgentDown
        expr: up{job="framewarden"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }}: the daemon does not answer; its stations may be unguarded"
          runbook: docs/runbook.md#framewardenagentdown

      - alert: FramewardenNothingScraped
        expr: absent(up{job="framewarden"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Prometheus has no framewarden target, so no other alert can fire
          runbook: docs/runbook.md#framewardennothingscraped

      - alert: FramewardenAgentRestarting
        expr: changes(process_start_time_seconds{job="framewarden"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }}: the daemon keeps restarting"
          runbook: docs/runbook.md#framewardenagentrestarting

      - alert: FramewardenAgentStalled
        expr: >-
          max without (caveat) (
            framewarden_caveat_active{caveat=~"not_ready|reading_stale|change_pending"}
          ) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }}: the daemon answers, but has no up-to-date assessment"
          runbook: docs/runbook.md#framewardenagentstalled

      - alert: FramewardenCollisionSoon
        expr: 0 < framewarden_timing_until_collision_seconds < 900
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.station }}: drift reaches a neighbour's uplink in {{ $value | humanizeDuration }}"
          runbook: docs/runbook.md#framewardencollisionsoon

      - alert: FramewardenNoNeighbours
        expr: framewarden_neighbours == 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }}: no neighbour is known, so nobody is protected"
          runbook: docs/runbook.md#framewardennoneighbours

      - alert: FramewardenPollsLost
        expr: >-
          (rate(framewarden_poll_failures_total[10m]) + rate(framewarden_polls_missed_total[10m]))
          / (rate(framewarden_polls_total[10m]) + rate(framewarden_polls_missed_total[10m])) > 0.1
          and framewarden_station_up == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.station }}: over a tenth of the polls fail or are missed"
          runbook: docs/runbook.md#framewardenpollslost

      - alert: FramewardenMessagesRefused
        expr: >-
          increase(framewarden_mqtt_dropped_total{
            reason=~"forged|unknown_key|unknown_operator|unsigned|unknown_version|malformed|too_large|too_deep"
          }[15m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }}: messages are refused as {{ $labels.reason }}; their sender may be unprotected"
          runbook: docs/runbook.md#framewardenmessagesrefused
