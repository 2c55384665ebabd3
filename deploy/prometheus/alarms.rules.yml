# Written by `python -m deploy.generate` from agent/framewarden/daemon/alarms.yaml.
groups:
- name: framewarden-alarms
  rules:
  - alert: FramewardenPowerNotApplied
    expr: framewarden_alarm_active{alarm="power_not_applied"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The power could not be cut'
      description: Lower the power to the cap, or switch RF off, on the station itself.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 送信電力を下げられません'
      description_ja: 基地局を直接操作して、送信電力を上限以下に下げるか、送信を停止してください。
      runbook: docs/runbook.md#power_not_applied
  - alert: FramewardenCutAwaitsApproval
    expr: framewarden_alarm_active{alarm="cut_awaits_approval"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: A deep cut waits for a person'
      description: A neighbour is being hit. Remove the cause, or run framewarden approve-cut.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 大幅な電力低減が承認待ちです'
      description_ja: 近隣局に干渉しています。原因を取り除くか、framewarden approve-cut を実行してください。
      runbook: docs/runbook.md#cut_awaits_approval
  - alert: FramewardenPositionNotAgreed
    expr: framewarden_alarm_active{alarm="position_not_agreed"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station is not at an agreed site'
      description: Take it back to an agreed site, or keep RF off until the neighbours agree.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 合意していない場所に設置されています'
      description_ja: 合意済みの場所に戻すか、近隣の事業者と合意するまで送信を停止してください。
      runbook: docs/runbook.md#position_not_agreed
  - alert: FramewardenTermsNotAgreed
    expr: framewarden_alarm_active{alarm="terms_not_agreed"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station breaks this site''s agreed terms'
      description: Bring the azimuth, height and power back within what was agreed.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: この設置場所の合意条件から外れています'
      description_ja: アンテナの方位、高さ、送信電力を合意した範囲に戻してください。
      runbook: docs/runbook.md#terms_not_agreed
  - alert: FramewardenTimingOutside
    expr: framewarden_alarm_active{alarm="timing_outside"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: Timing is outside the tolerance'
      description: Check the GNSS antenna, its cable and the PTP source.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 同期誤差が許容値を超えています'
      description_ja: GNSS アンテナ、ケーブル、PTP の同期元を確認してください。
      runbook: docs/runbook.md#timing_outside
  - alert: FramewardenFramePattern
    expr: framewarden_alarm_active{alarm="frame_pattern"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The TDD pattern is not the agreed one'
      description: Set the expected pattern on the station.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: TDD パターンが合意と異なります'
      description_ja: 基地局の TDD パターンを合意した値に設定してください。
      runbook: docs/runbook.md#frame_pattern
  - alert: FramewardenFrameOffset
    expr: framewarden_alarm_active{alarm="frame_offset"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The frame starts at the wrong time'
      description: Set the expected frame offset on the station.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: フレーム開始位置がずれています'
      description_ja: 基地局のフレームオフセットを合意した値に設定してください。
      runbook: docs/runbook.md#frame_offset
  - alert: FramewardenCellStillOnAir
    expr: framewarden_alarm_active{alarm="cell_still_on_air"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: Our cell is heard though RF is off'
      description: Keep away from the antenna, and cut the radio's supply.
      summary_ja: '{{ $labels.instance }}: 送信停止後も自局の電波を受信しています'
      description_ja: アンテナに近づかず、無線機の電源を切ってください。
      runbook: docs/runbook.md#cell_still_on_air
  - alert: FramewardenCellOutOfStep
    expr: framewarden_alarm_active{alarm="cell_out_of_step"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: A cell is heard out of step'
      description: If it is ours, check its timing source. Otherwise send its operator the report.
      summary_ja: '{{ $labels.instance }}: 同期のずれたセルを受信しています'
      description_ja: 自局なら同期元を確認し、他局なら相手の事業者に報告書を送ってください。
      runbook: docs/runbook.md#cell_out_of_step
  - alert: FramewardenCellWrongPattern
    expr: framewarden_alarm_active{alarm="cell_wrong_pattern"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: A cell is heard with another pattern than declared'
      description: If it is ours, set the declared pattern. Otherwise send its operator the report.
      summary_ja: '{{ $labels.instance }}: 申告と異なる TDD パターンのセルを受信しています'
      description_ja: 自局なら申告したパターンに設定し、他局なら相手の事業者に報告書を送ってください。
      runbook: docs/runbook.md#cell_wrong_pattern
  - alert: FramewardenDuBelowTarget
    expr: framewarden_alarm_active{alarm="du_below_target"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: Interference is predicted'
      description: If we must yield, cut power or turn the antenna away. If they must, contact their operator.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 干渉が予測されています'
      description_ja: 自局が譲る場合は送信電力を下げるかアンテナの向きを変え、相手が譲る場合はその事業者に連絡してください。
      runbook: docs/runbook.md#du_below_target
  - alert: FramewardenBothYield
    expr: framewarden_alarm_active{alarm="both_yield"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: We and a neighbour each yield to the other'
      description: Agree with its operator who came second. That site accepts the other with framewarden neighbours.
      summary_ja: '{{ $labels.instance }}: 自局と近隣局が互いに譲り合っています'
      description_ja: どちらが後から開設したかを相手の事業者と確認し、後の局が framewarden neighbours で相手を承認してください。
      runbook: docs/runbook.md#both_yield
  - alert: FramewardenLicenceExceeded
    expr: framewarden_alarm_active{alarm="licence_exceeded"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station is outside its licence'
      description: Bring the power, gain or frequency back within the licence.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 免許の条件を超えています'
      description_ja: 空中線電力、利得、周波数を免許の範囲内に戻してください。
      runbook: docs/runbook.md#licence_exceeded
  - alert: FramewardenCarrierDiffers
    expr: framewarden_alarm_active{alarm="carrier_differs"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The carrier differs from the site file'
      description: Set the licensed frequency and bandwidth on the station, or correct the site file.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 周波数がサイトファイルと異なります'
      description_ja: 基地局の周波数と帯域幅を免許どおりに設定するか、サイトファイルを修正してください。
      runbook: docs/runbook.md#carrier_differs
  - alert: FramewardenInternalError
    expr: framewarden_alarm_active{alarm="internal_error"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: Part of the daemon has failed'
      description: Keep the log, restart the daemon and report the fault.
      summary_ja: '{{ $labels.instance }}: デーモンの一部が異常停止しています'
      description_ja: ログを保存してからデーモンを再起動し、不具合を報告してください。
      runbook: docs/runbook.md#internal_error
  - alert: FramewardenStationUnreachable
    expr: framewarden_alarm_active{alarm="station_unreachable"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station does not answer'
      description: Check its power, management link and credentials. It may still be on the air.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 基地局から応答がありません'
      description_ja: 電源、管理回線、認証情報を確認してください。送信を続けている可能性があります。
      runbook: docs/runbook.md#station_unreachable
  - alert: FramewardenTimingUnknown
    expr: framewarden_alarm_active{alarm="timing_unknown"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: Timing cannot be confirmed'
      description: Run framewarden doctor to find which source is silent or too coarse.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 同期状態を確認できません'
      description_ja: framewarden doctor を実行し、応答のない同期元や精度の足りない同期元を調べてください。
      runbook: docs/runbook.md#timing_unknown
  - alert: FramewardenNeighbourLimit
    expr: framewarden_alarm_active{alarm="neighbour_limit"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: A neighbour is not protected'
      description: Remove old neighbours, hear fewer areas or raise max_stations.
      summary_ja: '{{ $labels.instance }}: 保護できていない近隣局があります'
      description_ja: 不要な近隣局を削除するか、受信するエリアを減らすか、max_stations を増やしてください。
      runbook: docs/runbook.md#neighbour_limit
  - alert: FramewardenReadingInvalid
    expr: framewarden_alarm_active{alarm="reading_invalid"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station reports impossible values'
      description: Compare framewarden probe with the station's own screen, and check the profile.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 基地局の報告値が不正です'
      description_ja: framewarden probe の結果を基地局の管理画面と比べ、プロファイルを確認してください。
      runbook: docs/runbook.md#reading_invalid
  - alert: FramewardenPositionDisputed
    expr: framewarden_alarm_active{alarm="position_disputed"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station''s position is in doubt'
      description: Two receivers disagree. Name the right one in relocation.position_from.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 基地局の位置を確定できません'
      description_ja: 受信機ごとの測位結果が一致しません。正しい方を relocation.position_from に指定してください。
      runbook: docs/runbook.md#position_disputed
  - alert: FramewardenBrokerUnreachable
    expr: framewarden_alarm_active{alarm="broker_unreachable"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: The broker cannot be reached'
      description: Check the uplink, the broker and its certificates. Neighbours stay protected as last heard.
      summary_ja: '{{ $labels.instance }}: MQTT ブローカーに接続できません'
      description_ja: 回線、ブローカー、証明書を確認してください。近隣局は最後に受信した内容で保護しています。
      runbook: docs/runbook.md#broker_unreachable
  - alert: FramewardenNeighbourStoreFault
    expr: framewarden_alarm_active{alarm="neighbour_store_fault"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: The stored neighbours may be incomplete'
      description: Check the state folder's disk, then the list of neighbours.
      summary_ja: '{{ $labels.instance }}: 保存した近隣局の情報に問題があります'
      description_ja: 状態フォルダーのディスクを確認し、近隣局の一覧に漏れがないか確かめてください。
      runbook: docs/runbook.md#neighbour_store_fault
  - alert: FramewardenNeighbourOffline
    expr: framewarden_alarm_active{alarm="neighbour_offline"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour''s daemon is offline'
      description: Ask its operator. It stays protected as last declared.
      summary_ja: '{{ $labels.instance }}: 近隣局のデーモンが停止しています'
      description_ja: 相手の事業者に確認してください。最後の申告内容で保護を続けます。
      runbook: docs/runbook.md#neighbour_offline
  - alert: FramewardenNeighbourStale
    expr: framewarden_alarm_active{alarm="neighbour_stale"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour has gone quiet'
      description: Ask its operator. It stays protected as last declared until you remove it.
      summary_ja: '{{ $labels.instance }}: 近隣局の情報が更新されていません'
      description_ja: 相手の事業者に確認してください。削除するまでは最後の申告内容で保護します。
      runbook: docs/runbook.md#neighbour_stale
  - alert: FramewardenClockUnreachable
    expr: framewarden_alarm_active{alarm="clock_unreachable"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: A clock does not answer'
      description: Run framewarden doctor. A loss of this clock's reference would go unseen.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 同期元の時計から応答がありません'
      description_ja: framewarden doctor を実行してください。この時計の同期外れを検出できない状態です。
      runbook: docs/runbook.md#clock_unreachable
  - alert: FramewardenListenerUnreachable
    expr: framewarden_alarm_active{alarm="listener_unreachable"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A receiver gives no recording'
      description: Run framewarden doctor, and check the receiver and its cable.
      summary_ja: '{{ $labels.instance }}: 受信機から記録が届きません'
      description_ja: framewarden doctor を実行し、受信機とケーブルを確認してください。
      runbook: docs/runbook.md#listener_unreachable
  - alert: FramewardenUnknownCell
    expr: framewarden_alarm_active{alarm="unknown_cell"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A cell that nobody declared is on our channel'
      description: Find out whose it is, then name or dismiss it with framewarden cells.
      summary_ja: '{{ $labels.instance }}: 未申告のセルを同一チャネルで受信しています'
      description_ja: どの局かを調べ、framewarden cells で名前を付けるか対象外にしてください。
      runbook: docs/runbook.md#unknown_cell
  - alert: FramewardenPciConflict
    expr: framewarden_alarm_active{alarm="pci_conflict"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: Two stations have one PCI'
      description: Agree on another PCI for one of them, or correct the site file.
      summary_ja: '{{ $labels.instance }}: 同じ PCI を使う局が複数あります'
      description_ja: どちらかの PCI を変更するよう調整するか、サイトファイルを修正してください。
      runbook: docs/runbook.md#pci_conflict
  - alert: FramewardenCellTooStrong
    expr: framewarden_alarm_active{alarm="cell_too_strong"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour is much stronger than predicted'
      description: The predicted DU may be too high. Calibrate the model, or add a margin.
      summary_ja: '{{ $labels.instance }}: 近隣局の受信レベルが予測を大きく上回っています'
      description_ja: 予測した DU 比が高すぎるおそれがあります。モデルを校正するか、マージンを加えてください。
      runbook: docs/runbook.md#cell_too_strong
  - alert: FramewardenTimingHoldover
    expr: framewarden_alarm_active{alarm="timing_holdover"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station is in holdover'
      description: Restore GNSS or PTP before the countdown ends.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: ホールドオーバー中です'
      description_ja: 残り時間がなくなる前に GNSS または PTP を復旧してください。
      runbook: docs/runbook.md#timing_holdover
  - alert: FramewardenMoveInProgress
    expr: framewarden_alarm_active{alarm="move_in_progress"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The station is being moved'
      description: Carry out the step that the move is waiting for, or cancel the move.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 移設作業中です'
      description_ja: 待機中の手順を実施するか、移設を中止してください。
      runbook: docs/runbook.md#move_in_progress
  - alert: FramewardenPowerCut
    expr: framewarden_alarm_active{alarm="power_cut"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: Transmission is cut back'
      description: Remove the cause of the cut. The power then returns by itself.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 送信を制限しています'
      description_ja: 制限の原因を取り除いてください。送信電力は自動で元に戻ります。
      runbook: docs/runbook.md#power_cut
  - alert: FramewardenCutLeftBehind
    expr: framewarden_alarm_active{alarm="cut_left_behind"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A station left the site file during a cut'
      description: Put its id back, or set its power and RF by hand. Then reload.
      summary_ja: '{{ $labels.instance }}: 制限中の局がサイトファイルから外されました'
      description_ja: 局の id を元に戻すか、送信電力と送信状態を手動で戻してから、再読み込みしてください。
      runbook: docs/runbook.md#cut_left_behind
  - alert: FramewardenActionWithheld
    expr: framewarden_alarm_active{alarm="action_withheld"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: A change of power is needed but was not made'
      description: Make the change by hand, end the hold, or set the mode to enforce.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 必要な電力制御を実行していません'
      description_ja: 手動で変更するか、一時停止を解除するか、mode を enforce にしてください。
      runbook: docs/runbook.md#action_withheld
  - alert: FramewardenRfAwaitsRelease
    expr: framewarden_alarm_active{alarm="rf_awaits_release"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: RF waits for a person'
      description: Make sure that nobody is at the antenna, then run framewarden lockout --release.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 送信再開が確認待ちです'
      description_ja: アンテナ付近に人がいないことを確かめてから、framewarden lockout --release を実行してください。
      runbook: docs/runbook.md#rf_awaits_release
  - alert: FramewardenLockedOut
    expr: framewarden_alarm_active{alarm="locked_out"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: RF is locked out'
      description: When the work is done, run framewarden lockout --release.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 作業のため送信を禁止しています'
      description_ja: 作業が終わったら framewarden lockout --release を実行してください。
      runbook: docs/runbook.md#locked_out
  - alert: FramewardenRfOffUnexplained
    expr: framewarden_alarm_active{alarm="rf_off_unexplained"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: RF is off for no known reason'
      description: Look at the station. If it is meant to be off, run framewarden lockout.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 原因不明のまま送信が止まっています'
      description_ja: 基地局を確認してください。意図した停止であれば framewarden lockout を実行してください。
      runbook: docs/runbook.md#rf_off_unexplained
  - alert: FramewardenPowerUnexplained
    expr: framewarden_alarm_active{alarm="power_unexplained"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: Power is low for no known reason'
      description: Run framewarden confirm-power. If this power is not meant, add --dbm and the right one.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 原因不明のまま送信電力が下がっています'
      description_ja: framewarden confirm-power を実行してください。意図した電力でなければ、--dbm で正しい値を指定してください。
      runbook: docs/runbook.md#power_unexplained
  - alert: FramewardenDateInDoubt
    expr: framewarden_alarm_active{alarm="date_in_doubt"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The gateway''s date has jumped'
      description: Set the clock, or if it is right, run framewarden confirm-date.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: ゲートウェイの日付が急に変わりました'
      description_ja: 時計を合わせるか、正しければ framewarden confirm-date を実行してください。
      runbook: docs/runbook.md#date_in_doubt
  - alert: FramewardenEnforcementHeld
    expr: framewarden_alarm_active{alarm="enforcement_held"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: Enforcement is suspended'
      description: When the work is done, run framewarden hold --release.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 自動制御を一時停止しています'
      description_ja: 作業が終わったら framewarden hold --release を実行してください。
      runbook: docs/runbook.md#enforcement_held
  - alert: FramewardenTimingWholeSeconds
    expr: framewarden_alarm_active{alarm="timing_whole_seconds"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }} {{ $labels.station }}: The time is wrong by whole seconds'
      description: Check the time scale (GPS, TAI, UTC) and the date of the station and its clocks.
      summary_ja: '{{ $labels.instance }} {{ $labels.station }}: 時刻が秒単位でずれています'
      description_ja: 基地局と時計の時刻系（GPS、TAI、UTC）と日付を確認してください。
      runbook: docs/runbook.md#timing_whole_seconds
  - alert: FramewardenJournalFailed
    expr: framewarden_alarm_active{alarm="journal_failed"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: The journal cannot be kept'
      description: Free or replace the disk before any restart, which would forget the original power.
      summary_ja: '{{ $labels.instance }}: 動作記録を保存できません'
      description_ja: 再起動する前にディスクを空けるか交換してください。再起動すると元の送信電力の記録が失われます。
      runbook: docs/runbook.md#journal_failed
  - alert: FramewardenTerrainFailed
    expr: framewarden_alarm_active{alarm="terrain_failed"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: The terrain cannot be read'
      description: Mend the files under planning.terrain, and reload. Until then no cut is undone.
      summary_ja: '{{ $labels.instance }}: 地形データを読み込めません'
      description_ja: planning.terrain のファイルを修復して再読み込みしてください。それまで送信電力は元に戻りません。
      runbook: docs/runbook.md#terrain_failed
  - alert: FramewardenAgreementStoreFault
    expr: framewarden_alarm_active{alarm="agreement_store_fault"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: The stored agreements may be incomplete'
      description: Check the state folder's disk, then the list of agreed sites.
      summary_ja: '{{ $labels.instance }}: 保存した合意の記録に問題があります'
      description_ja: 状態フォルダーのディスクを確認し、合意済みの設置場所に漏れがないか確かめてください。
      runbook: docs/runbook.md#agreement_store_fault
  - alert: FramewardenProposalWaiting
    expr: framewarden_alarm_active{alarm="proposal_waiting"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour''s proposal awaits an answer'
      description: Read the proposal, then accept or refuse it.
      summary_ja: '{{ $labels.instance }}: 近隣局からの提案に未回答です'
      description_ja: 提案の内容を確認し、承諾または拒否してください。
      runbook: docs/runbook.md#proposal_waiting
  - alert: FramewardenNotifyFailed
    expr: framewarden_alarm_active{alarm="notify_failed"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: Notifications cannot be sent'
      description: Check the destination named, then run framewarden doctor --notify-test.
      summary_ja: '{{ $labels.instance }}: 通知を送信できません'
      description_ja: 示された通知先を確認してから、framewarden doctor --notify-test を実行してください。
      runbook: docs/runbook.md#notify_failed
  - alert: FramewardenBackupStale
    expr: framewarden_alarm_active{alarm="backup_stale"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: The last backup is out of date'
      description: Make a new one with framewarden backup.
      summary_ja: '{{ $labels.instance }}: バックアップが古くなっています'
      description_ja: framewarden backup で新しいバックアップを作成してください。
      runbook: docs/runbook.md#backup_stale
  - alert: FramewardenReloadFailed
    expr: framewarden_alarm_active{alarm="reload_failed"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: The changed site file was refused'
      description: Correct the line named and reload. The old settings stay in force.
      summary_ja: '{{ $labels.instance }}: サイトファイルの変更を読み込めません'
      description_ja: 示された行を修正して再読み込みしてください。変更前の設定で動作しています。
      runbook: docs/runbook.md#reload_failed
  - alert: FramewardenKeyReplaced
    expr: framewarden_alarm_active{alarm="key_replaced"} == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: Neighbours no longer accept our key'
      description: Copy the new key here and reload. If you made none, have the neighbours revoke this one.
      summary_ja: '{{ $labels.instance }}: 自局の鍵が無効になっています'
      description_ja: 新しい鍵をコピーして再読み込みしてください。鍵を更新していなければ、近隣の事業者に失効を依頼してください。
      runbook: docs/runbook.md#key_replaced
  - alert: FramewardenDeclarationNotPublished
    expr: framewarden_alarm_active{alarm="declaration_not_published"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: Neighbours may not hear of us'
      description: Check the broker's access rules for our user.
      summary_ja: '{{ $labels.instance }}: 自局の申告が配信されていません'
      description_ja: ブローカーで自局ユーザーのアクセス権を確認してください。
      runbook: docs/runbook.md#declaration_not_published
  - alert: FramewardenRetainedMessagesMissing
    expr: framewarden_alarm_active{alarm="retained_messages_missing"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: The broker withholds retained messages'
      description: Use a broker that gives retained messages to wildcard subscriptions.
      summary_ja: '{{ $labels.instance }}: ブローカーが保持メッセージを配信しません'
      description_ja: ワイルドカード購読に保持メッセージを配信するブローカーを使用してください。
      runbook: docs/runbook.md#retained_messages_missing
  - alert: FramewardenStationDeclaredTwice
    expr: framewarden_alarm_active{alarm="station_declared_twice"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: Two daemons declare the same station'
      description: Stop the other daemon, or give each station its own id.
      summary_ja: '{{ $labels.instance }}: 同じ局を複数のデーモンが申告しています'
      description_ja: もう一方のデーモンを停止するか、局ごとに別の id を付けてください。
      runbook: docs/runbook.md#station_declared_twice
  - alert: FramewardenStationNotWithdrawn
    expr: framewarden_alarm_active{alarm="station_not_withdrawn"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A removed station is still declared'
      description: If it is gone for good, run framewarden withdraw.
      summary_ja: '{{ $labels.instance }}: 削除した局の申告が残っています'
      description_ja: 廃止した局であれば framewarden withdraw を実行してください。
      runbook: docs/runbook.md#station_not_withdrawn
  - alert: FramewardenNeighbourOutOfBounds
    expr: framewarden_alarm_active{alarm="neighbour_out_of_bounds"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour claims too much'
      description: Ask its operator about the values. It is protected at the bounded ones.
      summary_ja: '{{ $labels.instance }}: 近隣局の申告値が妥当な範囲を超えています'
      description_ja: 相手の事業者に値を確認してください。範囲内に制限した値で保護しています。
      runbook: docs/runbook.md#neighbour_out_of_bounds
  - alert: FramewardenNeighbourPending
    expr: framewarden_alarm_active{alarm="neighbour_pending"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour''s new terms are pending'
      description: Nothing is cut for them. Accept or refuse them with framewarden neighbours.
      summary_ja: '{{ $labels.instance }}: 近隣局の新しい条件が承認待ちです'
      description_ja: この条件では電力を下げません。framewarden neighbours で承認または拒否してください。
      runbook: docs/runbook.md#neighbour_pending
  - alert: FramewardenNeighbourDiffers
    expr: framewarden_alarm_active{alarm="neighbour_differs"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour differs from the site file'
      description: Ask its operator, then mend the file or accept it with framewarden neighbours.
      summary_ja: '{{ $labels.instance }}: 近隣局の申告がサイトファイルと異なります'
      description_ja: 相手の事業者に確認し、ファイルを直すか framewarden neighbours で承認してください。
      runbook: docs/runbook.md#neighbour_differs
  - alert: FramewardenNeighbourUntrusted
    expr: framewarden_alarm_active{alarm="neighbour_untrusted"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A station nearby is not protected'
      description: If it is real, get its operator's key and pin it.
      summary_ja: '{{ $labels.instance }}: 鍵が未登録の局が近くにあります'
      description_ja: 実在する局であれば、その事業者の公開鍵を登録してください。
      runbook: docs/runbook.md#neighbour_untrusted
  - alert: FramewardenNeighbourBreaksRules
    expr: framewarden_alarm_active{alarm="neighbour_breaks_rules"} == 1 unless framewarden_alarm_acknowledged
    for: 5m
    labels:
      severity: warning
    annotations:
      summary: '{{ $labels.instance }}: A neighbour breaks the rules'
      description: Tell its operator. We are not cut for its fault.
      summary_ja: '{{ $labels.instance }}: 近隣局が規則に適合していません'
      description_ja: 相手の事業者に連絡してください。相手の不具合を理由に自局の電力は下げません。
      runbook: docs/runbook.md#neighbour_breaks_rules
  - alert: FramewardenUnlistedAlarm
    expr: framewarden_alarm_active{alarm!~"power_not_applied|cut_awaits_approval|position_not_agreed|terms_not_agreed|timing_outside|frame_pattern|frame_offset|cell_still_on_air|cell_out_of_step|cell_wrong_pattern|du_below_target|both_yield|licence_exceeded|carrier_differs|internal_error|station_unreachable|timing_unknown|neighbour_limit|reading_invalid|position_disputed|broker_unreachable|neighbour_store_fault|neighbour_offline|neighbour_stale|clock_unreachable|listener_unreachable|unknown_cell|pci_conflict|cell_too_strong|timing_holdover|move_in_progress|power_cut|cut_left_behind|action_withheld|rf_awaits_release|locked_out|rf_off_unexplained|power_unexplained|date_in_doubt|enforcement_held|timing_whole_seconds|journal_failed|terrain_failed|agreement_store_fault|proposal_waiting|notify_failed|backup_stale|reload_failed|key_replaced|declaration_not_published|retained_messages_missing|station_declared_twice|station_not_withdrawn|neighbour_out_of_bounds|neighbour_pending|neighbour_differs|neighbour_untrusted|neighbour_breaks_rules"}
      == 1 unless framewarden_alarm_acknowledged
    for: 30s
    labels:
      severity: critical
    annotations:
      summary: '{{ $labels.instance }}: {{ $labels.alarm }} is newer than these rules'
      runbook: docs/runbook.md#framewardenunlistedalarm
