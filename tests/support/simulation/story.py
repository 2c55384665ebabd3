"""A story is a list of acts, such as `("lock out", "a", "crew")`. One that cannot be done is not.

Each act also tells the ledgers what people and the world have truly done.
"""

import itertools

from framewarden.model.errors import InputError
from tests.support.crowds import at
from tests.support.peers import pem
from tests.support.simulation import mishaps, paperwork, people
from tests.support.simulation.checks import AGREED_AZIMUTH_DEG, Witness
from tests.support.simulation.district import District, cell

MENDS_WITHIN_S = 25  # a heartbeat, a late write, a rest between attempts and a timing's grace

# None of these gives cause to cut the station that it befalls.
_BLAMELESS = {
    *("crash", "restart", "outage", "reload", "network", "disk", "terrain", "writes"),
    *("prove", "back_up", "clock", "release", "approve", "confirm", "mend_station"),
    *("pin", "revoke", "end_consent"),
}
_ACTS = vars(people) | vars(mishaps) | vars(paperwork)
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
        self.backups, self.is_signed = {}, False

    def __getitem__(self, name):
        return next((each for each in self.district.gateways if each.name == name), None)

    def do(self, name, *arguments):
        name = name.replace(" ", "_")
        if name in ("wait", "signed", "arrive", "trouble", "broker_forgets", "mend", "heal"):
            getattr(self, name)(*arguments)
        elif (gateway := self[arguments[0]]) and (gateway.core or name in _WORK_WHILE_DOWN):
            ledger = self.witness.of[gateway]
            ledger.end_holds_by(self.district.now_s)
            ledger.floor_dbm = ledger.floor_dbm if name in _BLAMELESS else None
            try:
                with gateway.running():
                    _ACTS[name](self, gateway, ledger, *arguments[1:])
            except InputError:
                return
        else:
            return
        self.district.counts["faults and orders"] += name not in ("wait", "signed", "mend", "heal")

    # The district

    def wait(self, seconds):
        self.district.wait(seconds)

    def signed(self):
        """From now on, a site believes only the keys that it has pinned."""
        self.is_signed = True

    def arrive(self, name, bearing_deg, distance_m, service="self-operated", restore_after_s=0):
        if self[name]:
            return
        arc = {
            "azimuth_range_deg": [-AGREED_AZIMUTH_DEG, AGREED_AZIMUTH_DEG],
            "airborne_allowed": True,
        }
        places = {"home": (bearing_deg, distance_m), "field": (bearing_deg + 40, distance_m + 900)}
        sites = [{"name": key, "position": at(*place), **arc} for key, place in places.items()]
        data = cell(name, distance_m, bearing_deg, service=service, agreed_sites=sites)
        settings = {"enforcement": {"restore_after_s": restore_after_s}}
        if self.is_signed:
            settings["mqtt"] = {"trust": "keys", "signing_key": pem(name), "operators": {}}
        self.has_new_terms(self.district.add(data, settle=False, **settings))

    def trouble(self, chance):
        self.district.broker.trouble = chance

    def broker_forgets(self):
        for gateway in self.district.gateways:
            if gateway.core:
                gateway.link.close()
        self.district.broker.retained.clear()

    def mend(self):
        """Messages and writes get through, and all cards are pinned. Stations' own faults stay."""
        self.trouble(0)
        for gateway in self.district.gateways:
            gateway.radio.mend_link()
            gateway.has_network, gateway.disk_delay_s, gateway.fuse = True, 0, None
            gateway.set_terrain(known=True)
            if not gateway.core:
                gateway.start()
        for gateway, other in itertools.permutations(self.district.gateways, 2):
            paperwork.pin(self, gateway, self.witness.of[gateway], other.name)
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

    def has_new_terms(self, gateway):
        """A station with priority may then lower anybody's cap, and any that of one who signed."""
        for ledger in self.witness.of.values():
            if any(each is gateway for each, _ in ledger.consents):
                ledger.floor_dbm = None
        if gateway.data["service"] == "regional":
            for other in self.district.gateways:
                if other.data["service"] != "regional":
                    self.witness.of[other].floor_dbm = None
