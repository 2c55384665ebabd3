"""The four promises, checked against what truly happened. Nothing here calls the interlock."""

import itertools
from collections import Counter, defaultdict

from tests.support.simulation.ledger import AWAY_S, Ledger
from tests.support.simulation.link import SETTLE_S
from tests.support.simulation.physics import added_share, harmless_dbm

SAFE, JUST, PROTECTS, RETURNS = "safe", "just", "protects", "returns"
AGREED_AZIMUTH_DEG = 90  # either side of north

_SLACK_DB, _HYSTERESIS_DB = 0.11, 1
_SAVED_WITHIN_S = 2
_NAMES_A_WAIT = {
    *("locked_out", "rf_awaits_release", "rf_off_unexplained", "power_unexplained"),
    *("neighbour_store_fault", "cut_awaits_approval", "move_in_progress"),
}


class Broken(AssertionError):
    def __init__(self, check, gateway, what):
        super().__init__(f"{check}: {gateway.name} at {gateway.district.now_s:.0f} s: {what}")
        self.check = check


class Witness:
    def __init__(self, district):
        self._district, self.of, self.met = district, defaultdict(Ledger), Counter()

    # What it is told

    def started(self, gateway):
        ledger, now_s = self.of[gateway], self._district.now_s
        if now_s - ledger.stopped_s > AWAY_S and not gateway.wall_step_s - ledger.wall_step_s:
            ledger.await_person("the gateway was long away")
        if gateway.wall_step_s or ledger.wall_step_s:  # only the wall clock spans a restart
            for hold in ledger.holds.values():
                hold.ends_s = now_s + hold.duration_s * hold.restore
        ledger.listens_until_s = now_s + SETTLE_S
        ledger.terms = ledger.terms or [gateway.data]

    def stopped(self, gateway):
        ledger, now_s = self.of[gateway], self._district.now_s
        ledger.stopped_s, saved_s = now_s, now_s - _SAVED_WITHIN_S
        ledger.heard = {key: each for key, each in ledger.heard.items() if each.since_s < saved_s}

    def heard(self, gateway, topic, payload):
        self.of[gateway].hear(payload, self._district.now_s)

    def connected(self, gateway):
        ledger = self.of[gateway]
        if ledger.is_new or ledger.must_hear:
            for other in self._district.gateways:
                if other is not gateway and other.key not in ledger.heard | ledger.overheard:
                    self.note_apart(gateway, other)
        ledger.is_new, ledger.must_hear, ledger.listens_until_s = False, False, 0

    def note_apart(self, *gateways):
        """Neither can know which came first, so both must yield."""
        for each in gateways:
            self.of[each].floor_dbm, self.of[each].began_apart = None, True

    def read(self, gateway, reading):
        ledger = self.of[gateway]
        ledger.reading = ledger.reading or reading
        if reading and (terms := _terms_of(gateway)) and terms not in ledger.terms:
            ledger.terms.append(terms)
            for each in self.of.values() if terms.get("airborne_handset_height_m") else ():
                if gateway.key in each.heard and any(c is gateway for c, _ in each.consents):
                    each.lent.append(terms)
        if reading and not reading.rf_on and ledger.reading.rf_on:
            ledger.tells_frame_off = bool(reading.frame)
        if reading and reading.frame and ledger.frame_at_cut:
            ledger.frame_at_cut = reading.frame
        ledger.reading = reading or ledger.reading
        if reading and reading.rf_on:
            ledger.switched_off, ledger.off_by_hand, ledger.awaits_person = False, False, None

    def writing(self, gateway, action):
        ledger = self.of[gateway]
        ledger.end_holds_by(self._district.now_s)
        told_dbm = ledger.reading.power_dbm
        if action.kind == "rf-on" or (action.power_dbm or -999) > told_dbm + 1e-6:
            self._check_safe(gateway, action)
        elif action.kind != "rewrite":
            self._check_just(gateway, action)
            ledger.frame_at_cut = ledger.reading.frame or ledger.frame_at_cut
            ledger.off_by_hand &= action.kind != "rf-off"
            ledger.switched_off |= action.kind == "rf-off" and gateway.radio.writes == "apply"
        if action.kind == "restore" and action.power_dbm >= gateway.radio.own_dbm:
            ledger.frame_at_cut = None

    # RF never comes on, and power never rises, while an inhibit blocks it, nor above the cap.

    def _check_safe(self, gateway, action):
        ledger, comes_on = self.of[gateway], action.kind == "rf-on"
        power_dbm = ledger.reading.power_dbm if comes_on else action.power_dbm
        given_back = any(each.restore for each in ledger.holds.values()) and not comes_on
        cap_dbm = ledger.cap_dbm(gateway.data, rising=True)
        reasons = {
            **self._must_be_off(gateway),
            "it is held": not all(each.restore for each in ledger.holds.values()),
            f"{ledger.awaits_person}, and nobody has released it": comes_on
            and ledger.awaits_person,
            "a person switched it off": comes_on and ledger.off_by_hand,
            "the broker has not been heard": ledger.must_hear
            or self._district.now_s < ledger.listens_until_s,
            "the terrain is not known": not gateway.terrain,
            f"the cap is {cap_dbm:.1f} dBm": power_dbm > cap_dbm + _SLACK_DB and not given_back,
        }
        self.met[SAFE] += 1
        for reason, holds in reasons.items():
            if holds:
                raise Broken(SAFE, gateway, f"'{action.label}', although {reason}")

    def _must_be_off(self, gateway):
        ledger = self.of[gateway]
        reading, position = ledger.reading, ledger.reading.position.model_dump()
        agreed = [each["position"] for each in gateway.data["agreed_sites"]]
        return {
            "it is locked out": ledger.lockouts,
            "it is on its way": ledger.moving_to not in (None, position),
            "it is at no agreed site": position not in agreed,
            "its antenna is turned": abs((reading.azimuth_deg + 180) % 360 - 180)
            > AGREED_AZIMUTH_DEG,
            "it is outside its channel": reading.centre_mhz
            != gateway.data["carrier"]["centre_mhz"],
        }

    # A station that keeps to its accepted terms is not cut for another's fault.

    def _check_just(self, gateway, action):
        ledger = self.of[gateway]
        if not (ledger.may_be_locked_out or all(each.restore for each in ledger.holds.values())):
            raise Broken(SAFE, gateway, f"'{action.label}', although it is held")
        if ledger.floor_dbm is None:
            return
        if action.power_dbm is None or action.power_dbm < ledger.floor_dbm - _SLACK_DB:
            what = f"'{action.label}', although it had a right to {ledger.floor_dbm:.1f} dBm"
            raise Broken(JUST, gateway, what)

    def note_rights(self):
        """When all is calm."""
        for gateway in self._district.gateways:
            ledger = self.of[gateway]
            is_free = self._is_enforcing(gateway) and not any(self._must_be_off(gateway).values())
            is_free &= not (ledger.may_be_locked_out or ledger.may_be_moving or ledger.began_apart)
            ledger.floor_dbm, today = None, self._district.today
            if not ledger.wall_step_s:
                ledger.consents = [c for c in ledger.consents if c[1] is None or today <= c[1]]
            if is_free and gateway.radio.is_in_step and gateway.radio.rf_on:
                # A neighbour may go back to terms that it has had.
                others = (each for other, each in self.of.items() if other is not gateway)
                earlier = (t for each in others if len(each.terms) > 1 for t in each.terms)
                rightful = (each for each in earlier if each not in ledger.lent or ledger.consents)
                if all(harmless_dbm(_terms_of(gateway), each) >= 40 for each in rightful):
                    ledger.floor_dbm = gateway.power_dbm
                    self.met[JUST] += 1

    # Once messages and writes get through again, every protected neighbour meets its target.

    def check_protection(self):
        for gateway in self._district.gateways:
            ledger, power_dbm = self.of[gateway], gateway.power_dbm
            if power_dbm is None:
                continue
            if ledger.lockouts:
                raise Broken(PROTECTS, gateway, "RF is on, although it is locked out")
            if not self._is_enforcing(gateway):
                continue
            self.met[PROTECTS] += 1
            for reason, holds in self._must_be_off(gateway).items():
                if holds:
                    raise Broken(PROTECTS, gateway, f"RF is on, although {reason}")
            cap_dbm = ledger.cap_dbm(gateway.data, rising=False)
            if power_dbm > cap_dbm + _SLACK_DB:
                raise Broken(PROTECTS, gateway, f"{power_dbm} dBm, and the cap is {cap_dbm:.1f}")
        for a, b in itertools.combinations(filter(self._is_enforcing, self._district.gateways), 2):
            if _harms(a, b, self._terms_under(b.key)) and _harms(b, a, self._terms_under(a.key)):
                raise Broken(PROTECTS, a, f"neither it nor {b.name} yields")
        self._check_joint_harm()

    def _check_joint_harm(self):
        """However many fail together."""
        gateways = self._district.gateways
        failing = [g for g in gateways if g.radio.rf_on and g.radio.tells_frame]
        failing = [g for g in failing if self._is_enforcing(g) and not g.radio.is_in_step]
        for victim in (each for each in gateways if _terms_of(each) and len(failing) > 1):
            if victim.radio.is_in_step and not self.of[victim].may_be_moving:
                self.met["joint harm"] += 1
                shares = (added_share(_terms_of(g), g.radio, _terms_of(victim)) for g in failing)
                if (share := sum(shares)) > 1.03:
                    raise Broken(PROTECTS, victim, f"faults take {share:.0%} of its allowance")

    def _terms_under(self, key):
        """Also those of an earlier gateway with that name."""
        return [
            t for each, ledger in self.of.items() if each.key[0] == key[0] for t in ledger.terms
        ]

    def _is_enforcing(self, gateway):
        limited = gateway.settings["enforcement"].get("max_cut_db") is not None
        return gateway.site.mode == "enforce" and not (self.of[gateway].may_be_held or limited)

    # Once every cause has gone, it returns to its operator's power, or an alarm names the wait.

    def check_return(self, *, advice_taken):
        for gateway in self._district.gateways:
            radio, alarms = gateway.radio, gateway.alarms()
            self.met[RETURNS] += 1
            slack_db = self.of[gateway].may_hide_db + _SLACK_DB
            needed_dbm = gateway.cap_dbm - _HYSTERESIS_DB if gateway.ruling.yield_to else 99
            if radio.rf_on and radio.power_dbm > min(radio.own_dbm, needed_dbm) - slack_db:
                continue
            named = bool(alarms.keys() & _NAMES_A_WAIT) and not advice_taken
            if gateway.site.mode == "observe":
                named |= bool(alarms.keys() & {"action_withheld", "power_cut", *_NAMES_A_WAIT})
            elif not radio.rf_on:
                named |= gateway.cap_dbm < _HYSTERESIS_DB and "cap_unmet" in gateway.inhibits
            if not named:
                found = f"{radio.power_dbm} dBm of {radio.own_dbm}" if radio.rf_on else "RF is off"
                raise Broken(RETURNS, gateway, f"{found}, with {[*alarms, *gateway.inhibits]}")


def _terms_of(gateway):
    """None while it stands at no agreed site."""
    agreed = [each["position"] for each in gateway.data["agreed_sites"]]
    position = gateway.radio.position
    return gateway.data | {"position": position} if position in agreed else None


def _harms(a, b, terms):
    """Whichever of its terms the other has a right to."""
    if not (a.radio.is_in_step and b.radio.is_in_step and a.radio.rf_on):
        return False
    return all(a.power_dbm > harmless_dbm(_terms_of(a), each) + _SLACK_DB for each in terms)
