"""A story is a list of acts, such as `("lock out", "a", "crew")`. One that cannot be done is not.

Each act also tells the ledgers what people and the world have truly done.
"""

from framewarden.core import orders
from framewarden.decide.control import events
from framewarden.decide.control.orders import Sender
from framewarden.model.errors import InputError
from framewarden.model.rows import changed
from framewarden.state.schema import lost_rows
from tests.support.crowds import SYNCHRONOUS, at
from tests.support.simulation.checks import AGREED_AZIMUTH_DEG, Witness
from tests.support.simulation.district import District, cell
from tests.support.simulation.ledger import LOST, Hold
from tests.support.sites import merged

MENDS_WITHIN_S = 25  # a heartbeat, a late write, a rest between attempts and a timing's grace
_WELL_BELOW_DB = 3  # with no record, a smaller cut is taken for the operator's own setting

STATION_FAULTS = {
    "free-run": {"sync_state": "free-run"},
    "sync unknown": {"sync_state": None},
    "late frame": {"time_error_ns": 400_000},
    "offset 0": {"frame": SYNCHRONOUS | {"offset_ts": 0}},
    "config 5": {"frame": SYNCHRONOUS | {"config": 5}},
    "hides frame": {"tells_frame": False},
    "2605 MHz": {"centre_mhz": 2605},
    "turned": {"azimuth_deg": 180},
}
# None of these gives cause to cut the station that it befalls.
_BLAMELESS = {
    *("crash", "restart", "outage", "reload", "network", "disk", "terrain", "writes"),
    *("prove", "back_up", "clock", "release", "approve", "confirm", "mend_station"),
}
_WORK_WHILE_DOWN = {
    *("restart", "outage", "damage", "wipe", "restore", "network", "clock", "fault", "carry"),
    *("mend_station", "writes", "delay", "silence", "by_hand", "reboot"),
}


def play(acts):
    """Raises Broken."""
    story = Story()
    for act in acts:
        story.do(*act)
    return story


class Story:
    def __init__(self):
        self.district = District()
        self.witness = self.district.witness = Witness(self.district)
        self._backups = {}

    def __getitem__(self, name):
        return next((each for each in self.district.gateways if each.name == name), None)

    def do(self, name, *arguments):
        name = name.replace(" ", "_")
        if name in ("wait", "arrive", "trouble", "broker_forgets", "mend", "heal"):
            getattr(self, name)(*arguments)
        elif (gateway := self[arguments[0]]) and (gateway.core or name in _WORK_WHILE_DOWN):
            ledger = self.witness.of[gateway]
            ledger.end_holds_by(self.district.now_s)
            ledger.floor_dbm = ledger.floor_dbm if name in _BLAMELESS else None
            try:
                with gateway.running():
                    getattr(self, name)(gateway, ledger, *arguments[1:])
            except InputError:
                return
        else:
            return
        self.district.counts["faults and orders"] += name not in ("wait", "mend", "heal")

    # The district

    def wait(self, seconds):
        self.district.wait(seconds)

    def arrive(self, name, bearing_deg, distance_m, service="self-operated", restore_after_s=0):
        if self[name]:
            return
        arc = {"azimuth_range_deg": [-AGREED_AZIMUTH_DEG, AGREED_AZIMUTH_DEG]}
        places = {"home": (bearing_deg, distance_m), "field": (bearing_deg + 40, distance_m + 900)}
        sites = [{"name": key, "position": at(*place), **arc} for key, place in places.items()]
        data = cell(name, distance_m, bearing_deg, service=service, agreed_sites=sites)
        settings = {"enforcement": {"restore_after_s": restore_after_s}}
        self._has_new_terms(self.district.add(data, settle=False, **settings))

    def trouble(self, chance):
        self.district.broker.trouble = chance

    def broker_forgets(self):
        for gateway in self.district.gateways:
            if gateway.core:
                gateway.link.close()
        self.district.broker.retained.clear()

    def mend(self):
        """Messages and writes get through again. The stations' own faults stay."""
        self.trouble(0)
        for gateway in self.district.gateways:
            gateway.radio.mend_link()
            gateway.has_network, gateway.disk_delay_s, gateway.fuse = True, 0, None
            gateway.set_terrain(known=True)
            if not gateway.core:
                gateway.start()
        self.wait(MENDS_WITHIN_S)
        self.witness.check_protection()
        self.witness.note_rights()

    def heal(self):
        """Every cause goes. Then people do as the alarms say."""
        for gateway in self.district.gateways:
            self._remove_causes(gateway, self.witness.of[gateway])
        self.mend()
        self.witness.check_return(advice_taken=False)
        for _ in range(3):
            if not [each for each in self.district.gateways if self._take_advice(each)]:
                break
            self.wait(10)
        self.witness.check_return(advice_taken=True)
        self.witness.note_rights()

    def _remove_causes(self, gateway, ledger):
        gateway.wall_step_s, gateway.fuse, radio = 0, None, gateway.radio
        if not gateway.core:
            gateway.start()
        radio.mend()
        self.do("cancel", gateway.name) if ledger.may_be_moving else None
        if radio.position not in [each["position"] for each in gateway.data["agreed_sites"]]:
            self.do("carry", gateway.name, "home")
        for order in gateway.state.orders:
            if order.kind in ("lockout", "hold"):
                self.do("release", gateway.name, order.kind, None, order.id)
        ledger.may_be_locked_out = any(each.locks_out for each in gateway.state.orders)
        ledger.may_be_held = ledger.may_be_moving = False

    def _take_advice(self, gateway):
        alarms, name = gateway.alarms().keys(), gateway.name
        advice = {
            "rf_awaits_release": ("release", name),
            "locked_out": ("release", name),
            "rf_off_unexplained": ("confirm", name, 40),
            "power_unexplained": ("confirm", name, 40),
            "cut_awaits_approval": ("approve", name),
            "neighbour_store_fault": ("give_up", name),
        }
        for alarm in sorted(alarms & advice.keys()):
            self.do(*advice[alarm])
        return alarms & advice.keys()

    def _has_new_terms(self, gateway):
        """A station with priority may then lower anybody's cap."""
        if gateway.data["service"] == "regional":
            for other in self.district.gateways:
                if other.data["service"] != "regional":
                    self.witness.of[other].floor_dbm = None

    # Orders

    def lock_out(self, gateway, ledger, by=None):
        ledger.may_be_locked_out, order_id = True, self.district.new_id()
        gateway.give(events.LockOut(order_id, "mast work"), Sender(by))
        ledger.lockouts.add(order_id)

    def hold(self, gateway, ledger, duration_s, restore=False, by=None):
        ledger.may_be_held, order_id = True, self.district.new_id()
        hold = Hold(self.district.now_s + duration_s, restore, duration_s)
        if restore:
            ledger.holds[order_id] = hold
        gateway.give(events.Hold(order_id, "a test", duration_s, restore), Sender(by))
        ledger.holds[order_id], ledger.wall_step_s = hold, ledger.wall_step_s or gateway.wall_step_s

    def release(self, gateway, ledger, kind="lockout", by=None, order_id=None, late=False):
        sender = Sender(by, gateway.now.monotonic_s + (-1 if late else 10))
        order = orders.release(gateway.core, [gateway.id], kind, sender, order_id)
        if not late:
            if kind == "lockout" and not (ledger.lockouts and ledger.awaits_person != LOST):
                ledger.awaits_person = None
            ledger.lockouts -= order.ids
            ledger.end_holds(key for key in order.ids if not (gateway.fuse and _gives(ledger, key)))
        gateway.give(order, sender)

    def approve(self, gateway, _):
        orders.awaiting_approval(gateway.core, [gateway.id])
        gateway.give(events.ApproveCut(self.district.new_id()))

    def confirm(self, gateway, ledger, power_dbm):
        orders.with_unknown_cut(gateway.core, [gateway.id], only_one=True)
        ledger.awaits_person, ledger.off_by_hand = None, False
        gateway.give(events.ConfirmPower(power_dbm, rf_on=True))

    def prove(self, gateway, _):
        gateway.give(events.ProveControl())

    def move(self, gateway, ledger, to):
        site = next(each for each in gateway.site.stations[0].agreed_sites if each.name == to)
        ledger.may_be_moving = True
        gateway.give(events.StartMove(f"{self.district.now_s:020.4f}", site))
        if (target := site.position.model_dump()) != gateway.radio.position:
            ledger.moving_to = target
        self._has_new_terms(gateway)

    def cancel(self, gateway, ledger):
        ledger.moving_to = None
        gateway.give(events.CancelMove())
        self._has_new_terms(gateway)

    def judge(self, gateway, _, other, verdict):
        if self[other]:
            if verdict == "refused":  # it takes back its word
                self.witness.of[self[other]].floor_dbm = None
            gateway.judge(self[other], verdict)

    def give_up(self, gateway, ledger):
        for key in gateway.core.forgotten:
            ledger.heard.pop(key, None)
            gateway.ask(orders.remove_neighbour(gateway.core, key, gateway.now))

    # The site file

    def reload(self, gateway, _, takes_s=0):
        gateway.reload(takes_s=takes_s)

    def mode(self, gateway, _, mode):
        for other in self.district.gateways:  # two that held each other pending now both yield
            if gateway.key in (other.rights.acceptance.pending if other.core else [gateway.key]):
                self.witness.of[other].floor_dbm = None
        gateway.reload(mode=mode)

    def limit(self, gateway, _, max_cut_db):
        gateway.reload(enforcement={"max_cut_db": max_cut_db})

    def grow(self, gateway, _, coverage_radius_m, takes_s=0):
        self._has_new_terms(gateway)
        gateway.reload(
            merged(gateway.data, {"coverage_radius_m": coverage_radius_m}), takes_s=takes_s
        )

    def rename(self, gateway, _):
        if gateway.link.connected:
            gateway.link.protocol.withdraw(gateway.key)
            gateway.link.speak()
            self._has_new_terms(gateway)
            name = gateway.name + "2" * (gateway.data["id"] == gateway.name)
            gateway.reload(gateway.data | {"id": name})

    def leave(self, gateway, ledger):
        if gateway.link.connected and not self.district.broker.trouble:
            ledger.terms.append(gateway.data)  # it may come back
            self.district.withdraw(gateway)

    # The gateway

    def crash(self, gateway, _, after_effects, saves=False):
        gateway.fuse = after_effects, saves

    def restart(self, gateway, _, reboot=False):
        gateway.start(reboot=reboot)

    def outage(self, gateway, _, seconds):
        """The other gateways see it as a stall."""
        if gateway.core:
            gateway.kill()
        self.district.now_s += seconds

    def damage(self, gateway, ledger, prefix, how):
        """`how`: it fails its checksum, it is garbled with a good one, or it is missing."""
        if gateway.core:
            gateway.stop()
        if name := next((each for each in sorted(gateway.disk) if each.startswith(prefix)), None):
            told = lost_rows() if how == "checksum" else {}
            gateway.disk = changed(gateway.disk, {name: "{" if how == "garbled" else None} | told)
            ledger.must_hear |= how == "checksum"
            self._forget_with(gateway, ledger, name)
        gateway.start()
        gateway.commit()

    def _forget_with(self, gateway, ledger, row):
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

    def wipe(self, gateway, ledger):
        self._lose_state(gateway, ledger)
        gateway.start()

    def back_up(self, gateway, _):
        self._backups[gateway] = gateway.disk

    def restore(self, gateway, ledger, new_gateway=False):
        if gateway not in self._backups:
            return
        if new_gateway:
            self._lose_state(gateway, ledger)
            ledger.is_new = False
        elif ledger.switched_off and not ledger.may_be_locked_out:
            ledger.awaits_person = LOST
        # The backup may have any of these.
        ledger.may_be_held = ledger.may_be_locked_out = ledger.may_be_moving = True
        ledger.must_hear, ledger.off_by_hand = True, False
        gateway.restore(self._backups[gateway])

    def _lose_state(self, gateway, ledger):
        if gateway.core:
            gateway.kill()
        gateway.disk, ledger.heard, ledger.is_new, ledger.must_hear = {}, {}, True, False
        ledger.lose_orders(gateway.radio.rf_on)
        ledger.may_hide_db = _WELL_BELOW_DB
        self._has_new_terms(gateway)

    def network(self, gateway, _, up):
        gateway.has_network = up

    def disk(self, gateway, _, delay_s):
        gateway.disk_delay_s = delay_s

    def terrain(self, gateway, _, known):
        gateway.set_terrain(known=known)

    def clock(self, gateway, ledger, step_s):
        gateway.wall_step_s, ledger.wall_step_s = step_s, step_s or ledger.wall_step_s

    # The station

    def fault(self, gateway, _, name):
        vars(gateway.radio).update(STATION_FAULTS[name])
        if name == "2605 MHz":
            self._has_new_terms(gateway)

    def mend_station(self, gateway, _):
        gateway.radio.mend()

    def writes(self, gateway, _, manner):
        gateway.radio.writes = manner

    def delay(self, gateway, _, delay_s):
        gateway.radio.delay_s = delay_s

    def silence(self, gateway, _, is_silent=True):
        gateway.radio.answers = not is_silent

    def carry(self, gateway, ledger, to):
        places = {each["name"]: each["position"] for each in gateway.data["agreed_sites"]}
        gateway.radio.position = places.get(to) or at(0, 30_000)
        if ledger.moving_to == gateway.radio.position:  # the move may now end
            ledger.moving_to = None
        self._has_new_terms(gateway)

    def by_hand(self, gateway, ledger, setting):
        radio = gateway.radio
        if setting == "off":
            is_plain = gateway.core and not gateway.state.cut.switched_off and radio.is_settled
            ledger.off_by_hand |= bool(is_plain and radio.rf_on)
        if setting in ("on", "off"):
            radio.rf_on = setting == "on"
        else:
            radio.power_dbm, radio.own_dbm = setting, min(setting, radio.own_dbm)

    def reboot(self, gateway, _):
        gateway.radio.power_dbm, gateway.radio.rf_on = 40, True


def _gives(ledger, order_id):
    return order_id in ledger.holds and ledger.holds[order_id].restore
