"""Acts that befall a gateway or its station."""

from framewarden.model.rows import changed
from framewarden.state.schema import lost_rows
from tests.support.crowds import SYNCHRONOUS, at
from tests.support.simulation.ledger import LOST

_WELL_BELOW_DB = 3  # with no record, a smaller cut is taken for the operator's own setting

STATION_FAULTS = {
    "free-run": {"sync_state": "free-run"},
    "sync unknown": {"sync_state": None},
    "late frame": {"time_error_ns": 400_000},
    "offset 0": {"frame": SYNCHRONOUS | {"offset_ts": 0}},
    "config 1": {"frame": SYNCHRONOUS | {"config": 1}},
    "config 5": {"frame": SYNCHRONOUS | {"config": 5}},
    "hides frame": {"tells_frame": False},
    "2605 MHz": {"centre_mhz": 2605},
    "turned": {"azimuth_deg": 180},
}

# The gateway


def crash(story, gateway, _, after_effects, saves=False):
    gateway.fuse = after_effects, saves


def restart(story, gateway, _, reboot=False):
    gateway.start(reboot=reboot)


def outage(story, gateway, _, seconds):
    """The other gateways see it as a stall."""
    if gateway.core:
        gateway.kill()
    story.district.now_s += seconds


def damage(story, gateway, ledger, prefix, how):
    """`how`: it fails its checksum, it is garbled with a good one, or it is missing."""
    if gateway.core:
        gateway.stop()
    if name := next((each for each in sorted(gateway.disk) if each.startswith(prefix)), None):
        told = lost_rows() if how == "checksum" else {}
        gateway.disk = changed(gateway.disk, {name: "{" if how == "garbled" else None} | told)
        ledger.must_hear, ledger.lent = ledger.must_hear or how == "checksum", []
        _forget_with(gateway, ledger, name)
    gateway.start()
    gateway.commit()


def _forget_with(gateway, ledger, row):
    if row.startswith(("custody/", "equipment/")):
        ledger.frame_at_cut = None
        ledger.may_hide_db = _WELL_BELOW_DB
    if row.startswith("place/"):
        ledger.moving_to = None
    if row.startswith("order/"):
        ledger.end_holds([row.split("/")[1]])
    if row.startswith("station "):
        lost = next((key for key in ledger.heard if f'"{key[1]}"' in row), None)
        if not (gateway.radio.power_dbm < 40 and len(ledger.heard) <= 2):
            ledger.heard.pop(lost, None)


def wipe(story, gateway, ledger):
    _lose_state(story, gateway, ledger)
    gateway.start()


def back_up(story, gateway, _):
    story.backups[gateway] = gateway.disk


def restore(story, gateway, ledger, new_gateway=False):
    if gateway not in story.backups:
        return
    if new_gateway:
        _lose_state(story, gateway, ledger)
        ledger.is_new = False
    elif ledger.switched_off and not ledger.may_be_locked_out:
        ledger.awaits_person = LOST
    # The backup may have any of these.
    ledger.may_be_held = ledger.may_be_locked_out = ledger.may_be_moving = True
    ledger.must_hear, ledger.off_by_hand = True, False
    gateway.restore(story.backups[gateway])


def _lose_state(story, gateway, ledger):
    if gateway.core:
        gateway.kill()
    gateway.disk, ledger.heard, ledger.is_new, ledger.must_hear = {}, {}, True, False
    ledger.overheard, ledger.lent = {}, []
    ledger.lose_orders(gateway.radio.rf_on)
    ledger.may_hide_db = _WELL_BELOW_DB
    story.has_new_terms(gateway)


def network(story, gateway, _, up):
    gateway.has_network = up


def disk(story, gateway, _, delay_s):
    gateway.disk_delay_s = delay_s


def terrain(story, gateway, _, known):
    gateway.set_terrain(known=known)


def clock(story, gateway, ledger, step_s):
    gateway.wall_step_s, ledger.wall_step_s = step_s, step_s or ledger.wall_step_s


# The station


def fault(story, gateway, _, name):
    vars(gateway.radio).update(STATION_FAULTS[name])


def mend_station(story, gateway, _):
    gateway.radio.mend()


def writes(story, gateway, ledger, manner):
    if manner in ("late", "undo"):
        ledger.may_hide_db = _WELL_BELOW_DB
    gateway.radio.writes = manner


def delay(story, gateway, _, delay_s):
    gateway.radio.delay_s = delay_s


def silence(story, gateway, _, is_silent=True):
    gateway.radio.answers = not is_silent


def carry(story, gateway, ledger, to):
    places = {each["name"]: each["position"] for each in gateway.data["agreed_sites"]}
    gateway.radio.position = places.get(to) or at(0, 30_000)
    if ledger.moving_to == gateway.radio.position:  # the move may now end
        ledger.moving_to = None
    if to in places:
        story.has_new_terms(gateway)


def by_hand(story, gateway, ledger, setting):
    radio = gateway.radio
    if setting == "off":
        is_plain = gateway.core and not gateway.state.cut.switched_off and radio.is_settled
        ledger.off_by_hand |= bool(is_plain and radio.rf_on)
    if setting in ("on", "off"):
        radio.rf_on = setting == "on"
    else:
        radio.power_dbm, radio.own_dbm = setting, min(setting, radio.own_dbm)


def reboot(story, gateway, _):
    gateway.radio.power_dbm, gateway.radio.rf_on = 40, True
