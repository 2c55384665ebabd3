# Every alarm, in the order in which the status page ranks them. After a change, run
# `python -m deploy.generate` for the Prometheus rules and docs/runbook.md.
#   severity: critical wakes somebody; warning can wait for the morning
#   blind: the daemon cannot see part of what it guards, so the verdict is "unknown"
#   scope: station, unless it is about the whole site
#   more: Markdown that the runbook adds to the action
alarms:
  power_not_applied:
    severity: critical
    title: {en: The power could not be cut, ja: 送信電力を下げられません}
    action:
      en: Lower the power to the cap, or switch RF off, on the station itself.
      ja: 基地局を直接操作して、送信電力を上限以下に下げるか、送信を停止してください。
    more: >-
      The message has the last write's outcome. For `refused`, check the credentials; `unanswered`,
      the link; `queued`, the management server; `needs-reboot`, reboot. If something keeps undoing
      the cut, look for a management system or a reboot loop. This alarm also stands when power
      cannot be given back: then set the original by hand.
  cut_awaits_approval:
    severity: critical
    title: {en: A deep cut waits for a person, ja: 大幅な電力低減が承認待ちです}
    action:
      en: A neighbour is being hit. Remove the cause, or run framewarden approve-cut.
      ja: 近隣局に干渉しています。原因を取り除くか、framewarden approve-cut を実行してください。
  position_not_agreed:
    severity: critical
    title: {en: The station is not at an agreed site, ja: 合意していない場所に設置されています}
    action:
      en: Take it back to an agreed site, or keep RF off until the neighbours agree.
      ja: 合意済みの場所に戻すか、近隣の事業者と合意するまで送信を停止してください。
    more: >-
      The agreement's dates may have passed: see `framewarden relocate status SITE`.
  terms_not_agreed:
    severity: critical
    title: {en: The station breaks this site's agreed terms, ja: この設置場所の合意条件から外れています}
    action:
      en: Bring the azimuth, height and power back within what was agreed.
      ja: アンテナの方位、高さ、送信電力を合意した範囲に戻してください。
  timing_outside:
    severity: critical
    title: {en: Timing is outside the tolerance, ja: 同期誤差が許容値を超えています}
    action:
      en: Check the GNSS antenna, its cable and the PTP source.
      ja: GNSS アンテナ、ケーブル、PTP の同期元を確認してください。
    more: >-
      A steady error while locked points to the cable delay or path asymmetry setting.
  frame_pattern:
    severity: critical
    title: {en: The TDD pattern is not the agreed one, ja: TDD パターンが合意と異なります}
    action:
      en: Set the expected pattern on the station.
      ja: 基地局の TDD パターンを合意した値に設定してください。
    more: >-
      If another was agreed, record it under `agreements`.
  frame_offset:
    severity: critical
    title: {en: The frame starts at the wrong time, ja: フレーム開始位置がずれています}
    action:
      en: Set the expected frame offset on the station.
      ja: 基地局のフレームオフセットを合意した値に設定してください。
    more: >-
      The message counts in Ts, 30,720 to a millisecond.
  cell_still_on_air:
    severity: critical
    scope: site
    title: {en: Our cell is heard though RF is off, ja: 送信停止後も自局の電波を受信しています}
    action:
      en: Keep away from the antenna, and cut the radio's supply.
      ja: アンテナに近づかず、無線機の電源を切ってください。
    more: >-
      If it is still heard, somebody else uses our PCI.
  cell_out_of_step:
    severity: critical
    scope: site
    title: {en: A cell is heard out of step, ja: 同期のずれたセルを受信しています}
    action:
      en: If it is ours, check its timing source. Otherwise send its operator the report.
      ja: 自局なら同期元を確認し、他局なら相手の事業者に報告書を送ってください。
    more: >-
      If all are equally off, check the receiver's PPS. A wrong position gives 3.3 µs a kilometre.
      Our cell cannot be heard right while it is off: mend it, then run `framewarden cells SITE PCI
      --dismiss`.
  cell_wrong_pattern:
    severity: critical
    scope: site
    title: {en: A cell is heard with another pattern than declared, ja: 申告と異なる TDD パターンのセルを受信しています}
    action:
      en: If it is ours, set the declared pattern. Otherwise send its operator the report.
      ja: 自局なら申告したパターンに設定し、他局なら相手の事業者に報告書を送ってください。
  du_below_target:
    severity: critical
    title: {en: Interference is predicted, ja: 干渉が予測されています}
    action:
      en: If we must yield, cut power or turn the antenna away. If they must, contact their operator.
      ja: 自局が譲る場合は送信電力を下げるかアンテナの向きを変え、相手が譲る場合はその事業者に連絡してください。
    more: >-
      Mend any frame or timing alarm first. `framewarden check SITE --live` gives the budget and
      remedies.
  both_yield:
    severity: critical
    scope: site
    title: {en: We and a neighbour each yield to the other, ja: 自局と近隣局が互いに譲り合っています}
    action:
      en: Agree with its operator who came second. That site accepts the other with framewarden neighbours.
      ja: どちらが後から開設したかを相手の事業者と確認し、後の局が framewarden neighbours で相手を承認してください。
    more: >-
      Neither daemon could tell which station came first. `--refuse` silences this, and both go on
      yielding.
  licence_exceeded:
    severity: critical
    title: {en: The station is outside its licence, ja: 免許の条件を超えています}
    action:
      en: Bring the power, gain or frequency back within the licence.
      ja: 空中線電力、利得、周波数を免許の範囲内に戻してください。
    more: >-
      If the power is off by a constant, check the [conversion](equipment.md#power).
  carrier_differs:
    severity: critical
    title: {en: The carrier differs from the site file, ja: 周波数がサイトファイルと異なります}
    action:
      en: Set the licensed frequency and bandwidth on the station, or correct the site file.
      ja: 基地局の周波数と帯域幅を免許どおりに設定するか、サイトファイルを修正してください。
    more: >-
      The assessment follows the station. One that was reset may be on a frequency that you have no
      licence for.
  internal_error:
    severity: critical
    blind: true
    scope: site
    title: {en: Part of the daemon has failed, ja: デーモンの一部が異常停止しています}
    action:
      en: Keep the log, restart the daemon and report the fault.
      ja: ログを保存してからデーモンを再起動し、不具合を報告してください。
  station_unreachable:
    severity: critical
    blind: true
    title: {en: The station does not answer, ja: 基地局から応答がありません}
    action:
      en: Check its power, management link and credentials. It may still be on the air.
      ja: 電源、管理回線、認証情報を確認してください。送信を続けている可能性があります。
    more: >-
      With SNMP, a wrong community or privacy password looks like silence.
  timing_unknown:
    severity: critical
    blind: true
    title: {en: Timing cannot be confirmed, ja: 同期状態を確認できません}
    action:
      en: Run framewarden doctor to find which source is silent or too coarse.
      ja: framewarden doctor を実行し、応答のない同期元や精度の足りない同期元を調べてください。
    more: >-
      After `grace_s` the station counts as unsynchronised, which can cut its power.
  neighbour_limit:
    severity: critical
    blind: true
    scope: site
    title: {en: A neighbour is not protected, ja: 保護できていない近隣局があります}
    action:
      en: Remove old neighbours, hear fewer areas or raise max_stations.
      ja: 不要な近隣局を削除するか、受信するエリアを減らすか、max_stations を増やしてください。
  reading_invalid:
    severity: warning
    blind: true
    title: {en: The station reports impossible values, ja: 基地局の報告値が不正です}
    action:
      en: Compare framewarden probe with the station's own screen, and check the profile.
      ja: framewarden probe の結果を基地局の管理画面と比べ、プロファイルを確認してください。
    more: >-
      Meanwhile RF is taken as on, power as licensed, and the rest from the site file.
  position_disputed:
    severity: warning
    blind: true
    title: {en: The station's position is in doubt, ja: 基地局の位置を確定できません}
    action:
      en: Two receivers disagree. Name the right one in relocation.position_from.
      ja: 受信機ごとの測位結果が一致しません。正しい方を relocation.position_from に指定してください。
    more: >-
      A surveyed timing receiver repeats its old position until it is surveyed again.
  broker_unreachable:
    severity: warning
    blind: true
    scope: site
    title: {en: The broker cannot be reached, ja: MQTT ブローカーに接続できません}
    action:
      en: Check the uplink, the broker and its certificates. Neighbours stay protected as last heard.
      ja: 回線、ブローカー、証明書を確認してください。近隣局は最後に受信した内容で保護しています。
  neighbour_store_fault:
    severity: warning
    blind: true
    scope: site
    title: {en: The stored neighbours may be incomplete, ja: 保存した近隣局の情報に問題があります}
    action:
      en: Check the state folder's disk, then the list of neighbours.
      ja: 状態フォルダーのディスクを確認し、近隣局の一覧に漏れがないか確かめてください。
    more: >-
      No cut is undone until the broker is heard. Remove a neighbour that is gone with `framewarden
      neighbours SITE --remove ID`.
  neighbour_offline:
    severity: warning
    blind: true
    scope: site
    title: {en: A neighbour's daemon is offline, ja: 近隣局のデーモンが停止しています}
    action:
      en: Ask its operator. It stays protected as last declared.
      ja: 相手の事業者に確認してください。最後の申告内容で保護を続けます。
  neighbour_stale:
    severity: warning
    blind: true
    scope: site
    title: {en: A neighbour has gone quiet, ja: 近隣局の情報が更新されていません}
    action:
      en: Ask its operator. It stays protected as last declared until you remove it.
      ja: 相手の事業者に確認してください。削除するまでは最後の申告内容で保護します。
  clock_unreachable:
    severity: warning
    blind: true
    title: {en: A clock does not answer, ja: 同期元の時計から応答がありません}
    action:
      en: Run framewarden doctor. A loss of this clock's reference would go unseen.
      ja: framewarden doctor を実行してください。この時計の同期外れを検出できない状態です。
  listener_unreachable:
    severity: warning
    blind: true
    scope: site
    title: {en: A receiver gives no recording, ja: 受信機から記録が届きません}
    action:
      en: Run framewarden doctor, and check the receiver and its cable.
      ja: framewarden doctor を実行し、受信機とケーブルを確認してください。
    more: >-
      Other alarms from the air stay as they were.
  unknown_cell:
    severity: warning
    scope: site
    title: {en: A cell that nobody declared is on our channel, ja: 未申告のセルを同一チャネルで受信しています}
    action:
      en: Find out whose it is, then name or dismiss it with framewarden cells.
      ja: どの局かを調べ、framewarden cells で名前を付けるか対象外にしてください。
  pci_conflict:
    severity: warning
    scope: site
    title: {en: Two stations have one PCI, ja: 同じ PCI を使う局が複数あります}
    action:
      en: Agree on another PCI for one of them, or correct the site file.
      ja: どちらかの PCI を変更するよう調整するか、サイトファイルを修正してください。
    more: >-
      Until then neither's timing is judged. If one is too far away to be heard, lower `range_km`.
  cell_too_strong:
    severity: warning
    scope: site
    title: {en: A neighbour is much stronger than predicted, ja: 近隣局の受信レベルが予測を大きく上回っています}
    action:
      en: The predicted DU may be too high. Calibrate the model, or add a margin.
      ja: 予測した DU 比が高すぎるおそれがあります。モデルを校正するか、マージンを加えてください。
    more: >-
      Check the receiver's gain first.
  timing_holdover:
    severity: critical
    title: {en: The station is in holdover, ja: ホールドオーバー中です}
    action:
      en: Restore GNSS or PTP before the countdown ends.
      ja: 残り時間がなくなる前に GNSS または PTP を復旧してください。
    more: >-
      Power may be cut when the error would hit a neighbour's uplink.
  move_in_progress:
    severity: warning
    title: {en: The station is being moved, ja: 移設作業中です}
    action:
      en: Carry out the step that the move is waiting for, or cancel the move.
      ja: 待機中の手順を実施するか、移設を中止してください。
    more: >-
      `framewarden relocate follow SITE` shows which.
  power_cut:
    severity: warning
    title: {en: Transmission is cut back, ja: 送信を制限しています}
    action:
      en: Remove the cause of the cut. The power then returns by itself.
      ja: 制限の原因を取り除いてください。送信電力は自動で元に戻ります。
    more: >-
      `framewarden history SITE --kind decision` gives the cause.
  cut_left_behind:
    severity: warning
    scope: site
    title: {en: A station left the site file during a cut, ja: 制限中の局がサイトファイルから外されました}
    action:
      en: Put its id back, or set its power and RF by hand. Then reload.
      ja: 局の id を元に戻すか、送信電力と送信状態を手動で戻してから、再読み込みしてください。
    more: >-
      The message has the original power. A reload that still lacks the id forgets the cut.
  action_withheld:
    severity: warning
    title: {en: A change of power is needed but was not made, ja: 必要な電力制御を実行していません}
    action:
      en: Make the change by hand, end the hold, or set the mode to enforce.
      ja: 手動で変更するか、一時停止を解除するか、mode を enforce にしてください。
  rf_awaits_release:
    severity: critical
    title: {en: RF waits for a person, ja: 送信再開が確認待ちです}
    action:
      en: Make sure that nobody is at the antenna, then run framewarden lockout --release.
      ja: アンテナ付近に人がいないことを確かめてから、framewarden lockout --release を実行してください。
  locked_out:
    severity: warning
    title: {en: RF is locked out, ja: 作業のため送信を禁止しています}
    action:
      en: When the work is done, run framewarden lockout --release.
      ja: 作業が終わったら framewarden lockout --release を実行してください。
    more: >-
      If `power_not_applied` stands too, RF may still be on.
  rf_off_unexplained:
    severity: warning
    title: {en: RF is off for no known reason, ja: 原因不明のまま送信が止まっています}
    action:
      en: Look at the station. If it is meant to be off, run framewarden lockout.
      ja: 基地局を確認してください。意図した停止であれば framewarden lockout を実行してください。
    more: >-
      If it may come on, check that nobody is at the antenna. Then switch it on by hand, or run
      `framewarden confirm-power SITE --rf-on`.
  power_unexplained:
    severity: warning
    title: {en: Power is low for no known reason, ja: 原因不明のまま送信電力が下がっています}
    action:
      en: Run framewarden confirm-power. If this power is not meant, add --dbm and the right one.
      ja: framewarden confirm-power を実行してください。意図した電力でなければ、--dbm で正しい値を指定してください。
    more: >-
      The daemon has no record of this power. It may be your own setting, or a cut that was made
      before the state was lost or restored, or under a lower licence. Raising it by hand also ends
      the alarm.
  date_in_doubt:
    severity: warning
    title: {en: The gateway's date has jumped, ja: ゲートウェイの日付が急に変わりました}
    action:
      en: Set the clock, or if it is right, run framewarden confirm-date.
      ja: 時計を合わせるか、正しければ framewarden confirm-date を実行してください。
    more: >-
      Meanwhile agreements are judged on the last good date.
  enforcement_held:
    severity: warning
    title: {en: Enforcement is suspended, ja: 自動制御を一時停止しています}
    action:
      en: When the work is done, run framewarden hold --release.
      ja: 作業が終わったら framewarden hold --release を実行してください。
  timing_whole_seconds:
    severity: warning
    title: {en: The time is wrong by whole seconds, ja: 時刻が秒単位でずれています}
    action:
      en: Check the time scale (GPS, TAI, UTC) and the date of the station and its clocks.
      ja: 基地局と時計の時刻系（GPS、TAI、UTC）と日付を確認してください。
    more: >-
      Frame edges are unmoved, but frame numbers are not.
  journal_failed:
    severity: critical
    scope: site
    title: {en: The journal cannot be kept, ja: 動作記録を保存できません}
    action:
      en: Free or replace the disk before any restart, which would forget the original power.
      ja: 再起動する前にディスクを空けるか交換してください。再起動すると元の送信電力の記録が失われます。
    more: >-
      Cuts go on. Note each original power from the status page, and after
      [damage](operations.md#the-state-folder) check power and RF by hand.
  terrain_failed:
    severity: warning
    blind: true
    scope: site
    title: {en: The terrain cannot be read, ja: 地形データを読み込めません}
    action:
      en: Mend the files under planning.terrain, and reload. Until then no cut is undone.
      ja: planning.terrain のファイルを修復して再読み込みしてください。それまで送信電力は元に戻りません。
  agreement_store_fault:
    severity: warning
    scope: site
    title: {en: The stored agreements may be incomplete, ja: 保存した合意の記録に問題があります}
    action:
      en: Check the state folder's disk, then the list of agreed sites.
      ja: 状態フォルダーのディスクを確認し、合意済みの設置場所に漏れがないか確かめてください。
    more: >-
      Run `framewarden relocate verify SITE`, and restore a backup if one is bad.
  proposal_waiting:
    severity: warning
    scope: site
    title: {en: A neighbour's proposal awaits an answer, ja: 近隣局からの提案に未回答です}
    action:
      en: Read the proposal, then accept or refuse it.
      ja: 提案の内容を確認し、承諾または拒否してください。
    more: >-
      See [relocation](relocation.md).
  notify_failed:
    severity: warning
    scope: site
    title: {en: Notifications cannot be sent, ja: 通知を送信できません}
    action:
      en: Check the destination named, then run framewarden doctor --notify-test.
      ja: 示された通知先を確認してから、framewarden doctor --notify-test を実行してください。
  backup_stale:
    severity: warning
    scope: site
    title: {en: The last backup is out of date, ja: バックアップが古くなっています}
    action:
      en: Make a new one with framewarden backup.
      ja: framewarden backup で新しいバックアップを作成してください。
    more: >-
      A station has moved, an agreement has come into force or ended, or the key has changed. A
      site that has never made a backup does not get this alarm.
  reload_failed:
    severity: warning
    scope: site
    title: {en: The changed site file was refused, ja: サイトファイルの変更を読み込めません}
    action:
      en: Correct the line named and reload. The old settings stay in force.
      ja: 示された行を修正して再読み込みしてください。変更前の設定で動作しています。
    more: >-
      A restart would now fail.
  key_replaced:
    severity: critical
    scope: site
    title: {en: Neighbours no longer accept our key, ja: 自局の鍵が無効になっています}
    action:
      en: Copy the new key here and reload. If you made none, have the neighbours revoke this one.
      ja: 新しい鍵をコピーして再読み込みしてください。鍵を更新していなければ、近隣の事業者に失効を依頼してください。
  declaration_not_published:
    severity: warning
    scope: site
    title: {en: Neighbours may not hear of us, ja: 自局の申告が配信されていません}
    action:
      en: Check the broker's access rules for our user.
      ja: ブローカーで自局ユーザーのアクセス権を確認してください。
    more: >-
      The user name must be our operator's name.
  retained_messages_missing:
    severity: warning
    scope: site
    title: {en: The broker withholds retained messages, ja: ブローカーが保持メッセージを配信しません}
    action:
      en: Use a broker that gives retained messages to wildcard subscriptions.
      ja: ワイルドカード購読に保持メッセージを配信するブローカーを使用してください。
    more: >-
      Until then, a new neighbour goes unprotected after each start until its next heartbeat.
  station_declared_twice:
    severity: warning
    scope: site
    title: {en: Two daemons declare the same station, ja: 同じ局を複数のデーモンが申告しています}
    action:
      en: Stop the other daemon, or give each station its own id.
      ja: もう一方のデーモンを停止するか、局ごとに別の id を付けてください。
    more: >-
      If you run only one, somebody has your key: [replace it](trust.md#changing-a-key).
  station_not_withdrawn:
    severity: warning
    scope: site
    title: {en: A removed station is still declared, ja: 削除した局の申告が残っています}
    action:
      en: If it is gone for good, run framewarden withdraw.
      ja: 廃止した局であれば framewarden withdraw を実行してください。
  neighbour_out_of_bounds:
    severity: warning
    scope: site
    title: {en: A neighbour claims too much, ja: 近隣局の申告値が妥当な範囲を超えています}
    action:
      en: Ask its operator about the values. It is protected at the bounded ones.
      ja: 相手の事業者に値を確認してください。範囲内に制限した値で保護しています。
    more: >-
      If they are true, raise its [bounds](trust.md#bounds).
  neighbour_pending:
    severity: warning
    scope: site
    title: {en: A neighbour's new terms are pending, ja: 近隣局の新しい条件が承認待ちです}
    action:
      en: Nothing is cut for them. Accept or refuse them with framewarden neighbours.
      ja: この条件では電力を下げません。framewarden neighbours で承認または拒否してください。
  neighbour_differs:
    severity: warning
    scope: site
    title: {en: A neighbour differs from the site file, ja: 近隣局の申告がサイトファイルと異なります}
    action:
      en: Ask its operator, then mend the file or accept it with framewarden neighbours.
      ja: 相手の事業者に確認し、ファイルを直すか framewarden neighbours で承認してください。
    more: >-
      Meanwhile both sets of terms are protected.
  neighbour_untrusted:
    severity: warning
    scope: site
    title: {en: A station nearby is not protected, ja: 鍵が未登録の局が近くにあります}
    action:
      en: If it is real, get its operator's key and pin it.
      ja: 実在する局であれば、その事業者の公開鍵を登録してください。
    more: >-
      It declares itself within 20 km, but anybody may have sent that.
  neighbour_breaks_rules:
    severity: warning
    scope: site
    title: {en: A neighbour breaks the rules, ja: 近隣局が規則に適合していません}
    action:
      en: Tell its operator. We are not cut for its fault.
      ja: 相手の事業者に連絡してください。相手の不具合を理由に自局の電力は下げません。

# Not alarms, but each keeps the verdict from being "ok".
caveats:
  not_ready:
    blind: true
    scope: site
    title: {en: The first assessment is not complete, ja: 最初の判定が終わっていません}
    action:
      en: Wait a moment. If this lasts, run framewarden doctor.
      ja: しばらくお待ちください。続く場合は framewarden doctor を実行してください。
    more: >-
      After damage to the stored neighbours, it lasts until the broker is reached.
  reading_stale:
    blind: true
    title: {en: The last reading is too old, ja: 基地局の読み取り値が古くなっています}
    action:
      en: Check the management link and the gateway's load.
      ja: 管理回線とゲートウェイの負荷を確認してください。
    more: >-
      The driver's `timeout_s` may be needlessly long.
  change_pending:
    blind: true
    title: {en: A change is being assessed, ja: 状態の変化を判定しています}
    action: {en: Wait for the next poll., ja: 次の読み取りまでお待ちください。}
    more: >-
      If this lasts, treat it as `reading_stale`.
  no_neighbours:
    scope: site
    title: {en: No neighbour is known, ja: 把握している近隣局がありません}
    action:
      en: Nobody is protected. List the neighbours in the site file, or check the MQTT area and keys.
      ja: 保護対象がありません。サイトファイルに近隣局を記載するか、MQTT のエリアと鍵を確認してください。
  fails_over_terrain:
    title: {en: A path fails over the terrain, ja: 地形を考慮すると所要値を満たさない経路があります}
    action:
      en: The official model may flatter here. Measure the path, or enforce on the terrain.
      ja: 所定の伝搬モデルでは干渉を過小評価するおそれがあります。実測するか、地形に基づく制御を有効にしてください。
    more: >-
      See [terrain between masts](method.md#terrain-between-masts).
  terrain_unknown:
    scope: site
    title: {en: Some paths are not checked over the terrain, ja: 地形による確認が済んでいない経路があります}
    action:
      en: Wait a moment. If this lasts, mend what the message names, and reload.
      ja: しばらくお待ちください。続く場合は表示された原因を解消し、再読み込みしてください。
  air_unproven:
    scope: site
    title: {en: A receiver has not confirmed the timing, ja: 受信機による同期の確認ができていません}
    action:
      en: If this lasts, run framewarden doctor.
      ja: この状態が続く場合は framewarden doctor を実行してください。
    more: >-
      It has no recording yet, a fault awaits confirmation, or it has neither a true stamp nor our
      own cell to compare with.
  values_declared:
    title: {en: Some values are only declared, ja: 実測していない申告値があります}
    action:
      en: Compare the values marked "declared" with the station's own settings.
      ja: 「申告」と表示された値を、基地局の実際の設定と照合してください。
  timing_declared:
    title: {en: The timing lock is only declared, ja: 同期誤差は実測ではなく申告です}
    action:
      en: Nothing measures the time error. Add a clock or a profile that does.
      ja: 同期誤差を測定していません。測定できる時計またはプロファイルを追加してください。
  observe_mode:
    scope: site
    title: {en: "Observe mode: power is never cut", ja: 監視モードのため電力制御は行いません}
    action:
      en: A person must act on every alarm. For automatic cuts, set the mode to enforce.
      ja: 警報には人が対応してください。自動で制御するには mode を enforce にします。
  no_control:
    title: {en: The station's power cannot be controlled, ja: この局の送信電力は制御できません}
    action:
      en: A person must act on every alarm. For automatic cuts, it needs a driver that can write.
      ja: 警報には人が対応してください。自動制御には書き込みができるドライバーが必要です。
  control_unproven:
    title: {en: No write has been seen to work, ja: 電力制御の動作が未確認です}
    action:
      en: Run framewarden doctor --write-test, so that the first real cut does not fail.
      ja: 実際の低減が失敗しないよう、framewarden doctor --write-test を実行してください。
  broker_open:
    scope: site
    title: {en: Any sender can have our power cut, ja: 誰でも自局の電力を下げさせられます}
    action:
      en: Use signed declarations, or a broker that asks for a login.
      ja: 署名付きの申告を使うか、ログインが必要なブローカーを使ってください。
  priority_unpinned:
    scope: site
    title: {en: A neighbour has priority on its own word, ja: 近隣局の優先権は自己申告です}
    action:
      en: Check its licence, and pin its operator's services in the site file.
      ja: 相手の免許を確認し、その事業者の services をサイトファイルに記載してください。
  conflict_settled:
    title: {en: Some interference remains within the rules, ja: 規則の範囲内の干渉が残っています}
    action:
      en: Nobody need act. Those who had to yield have done so, or have a right to stay.
      ja: 対応は不要です。譲るべき局はすでに譲ったか、現状を続ける権利があります。
    more: >-
      See [rule 8](right-of-way.md#8-a-settled-conflict-pages-nobody).
  neighbour_removed:
    scope: site
    title: {en: A removed neighbour may still be on the air, ja: 削除した近隣局がまだ送信している可能性があります}
    action:
      en: It is not protected now, and comes back if it is heard again.
      ja: この局は現在保護されていません。再び受信すると一覧に戻ります。
    more: >-
      This ends when its daemon leaves the broker, or misses three heartbeats.
  cap_lifted:
    scope: site
    title: {en: A neighbour's change has raised our cap, ja: 近隣局の変更により電力上限が上がりました}
    action:
      en: Check that the change is real. Accepting it with framewarden neighbours ends this.
      ja: 変更が事実か確認してください。framewarden neighbours で承認すると表示が消えます。
  provisional_rules:
    scope: site
    title: {en: The rulebook is provisional, ja: 規則に暫定値が含まれています}
    action:
      en: Check its figures against your licence and agreements.
      ja: 規則の値を免許条件や事業者間の合意と照合してください。
