"""What has truly passed between one gateway and the world. It never asks the gateway."""

import json
import math
from dataclasses import dataclass, field

from tests.support.crowds import SYNCHRONOUS
from tests.support.simulation.physics import IN_STEP_NS, harmless_dbm

AWAY_S = 180  # for longer than this, somebody may have come to rely on RF being off
LOST = "its state was lost or restored"


@dataclass
class Hold:
    ends_s: float
    restore: bool
    duration_s: float


@dataclass
class Heard:
    sequence: int
    station: dict | None  # None: withdrawn
    since_s: float
    is_senior: bool  # these very terms were on the broker before ours


@dataclass
class Ledger:
    # People. A prohibition counts once it is acknowledged, a permission once it is sent.
    lockouts: set = field(default_factory=set)
    holds: dict = field(default_factory=dict)
    may_be_locked_out: bool = False
    may_be_held: bool = False
    awaits_person: str | None = None
    off_by_hand: bool = False
    moving_to: dict | None = None
    may_be_moving: bool = False
    # The station.
    reading: object = None  # the last good one
    frame_at_cut: dict | None = None
    tells_frame_off: bool = False
    may_hide_db: float = 0  # of a cut whose record is lost, or that lands out of turn
    switched_off: bool = False  # by the gateway
    # The neighbours.
    heard: dict = field(default_factory=dict)
    pinned: set = field(default_factory=set)  # the ids of keys
    overheard: dict = field(default_factory=dict)  # the signer and terms of each that came first
    consents: list = field(default_factory=list)  # to whom, and until which day
    lent: list = field(default_factory=list)  # terms that had no right but our consent
    is_new: bool = True  # it has never heard the broker
    must_hear: bool = False  # it knows that it has lost rows
    listens_until_s: float = 0
    # The gateway.
    terms: list = field(default_factory=list)  # all that it has had
    stopped_s: float = math.inf
    wall_step_s: float = 0
    began_apart: bool = False  # from another, so that both must yield
    floor_dbm: float | None = None  # its power when all was calm, while it gives no cause for less

    def hear(self, payload, now_s):
        message = json.loads(payload)
        _, _, _, operator, channel, *name = message["topic"].split("/")
        if channel != "declaration":
            return
        key, station = (operator, *name), message["body"].get("station")
        station, signer = station and _intended(message["body"]), message.get("key")
        if self.is_new:
            self.overheard[key] = signer, station
        last = self.heard.get(key)
        if (signer and signer not in self.pinned) or (
            last and last.sequence >= message["sequence"]
        ):
            return
        if last and last.station == station:
            last.sequence = message["sequence"]
        else:
            is_senior = self.overheard.pop(key, None) == (signer, station)
            self.heard[key] = Heard(message["sequence"], station, now_s, is_senior)

    def lose_orders(self, rf_on):
        """Nobody can obey what is lost. But nobody can say that the mast is clear, either."""
        self.lockouts, self.moving_to, self.frame_at_cut = set(), None, None
        self.holds = {key: hold for key, hold in self.holds.items() if hold.restore}
        self.awaits_person = None if rf_on else LOST

    def end_holds_by(self, now_s):
        """The wall clock, which spans a restart, counts whole milliseconds."""
        self.end_holds([key for key, hold in self.holds.items() if hold.ends_s <= now_s + 0.01])

    def end_holds(self, ended):
        for key in ended:
            hold = self.holds.pop(key, None)
            if hold and not hold.restore:
                self.await_person("a hold has ended")

    def await_person(self, why):
        if self.switched_off and not (self.may_be_locked_out or self.may_be_moving):
            self.awaits_person = self.awaits_person or why

    def cap_dbm(self, written, *, rising):
        """For the station as it last reported itself, against each neighbour alone."""
        reading, ours = self.reading, written | {"position": self.reading.position.model_dump()}
        bound_ns = (reading.time_error_ns or IN_STEP_NS) if reading.sync_state == "locked" else None
        hidden = self.frame_at_cut if rising and (reading.rf_on or self.tells_frame_off) else None
        as_it_is = ours | {"frame": reading.frame or hidden or ours["frame"]}
        at_fault = as_it_is != ours or bound_ns != IN_STEP_NS
        caps_dbm = [licensed_dbm := written["carrier"]["power_dbm"]]
        for key, heard in self.heard.items():
            if (theirs := heard.station) is None or key[0] == ours["operator"]:
                continue
            if heard.is_senior or theirs["service"] == "regional" != ours["service"]:
                caps_dbm.append(harmless_dbm(as_it_is, theirs, bound_ns))
            humble = {"service": "self-operated"}
            if at_fault and harmless_dbm(ours | humble, theirs) >= licensed_dbm:
                caps_dbm.append(harmless_dbm(as_it_is | humble, theirs, bound_ns))
        return min(caps_dbm)


def _intended(declaration):
    station, meant = declaration["station"], declaration["intended"]
    if meant:
        station |= {key: meant[key] for key in ("position", "airborne_handset_height_m")}
        station |= {"carrier": station["carrier"] | meant["channel"]}
    return station | {"frame": SYNCHRONOUS}
