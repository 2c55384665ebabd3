"""Where one station stands, poll by poll, and whether it may transmit there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from framewarden.decide.observed import Observed
from framewarden.decide.relocation import site_terms, whereabouts
from framewarden.decide.relocation.move import Move
from framewarden.decide.relocation.placement import Placement, PlaceRecord, place, reconciled
from framewarden.decide.relocation.site_terms import Breach
from framewarden.decide.relocation.whereabouts import Calendar, Fix, Track
from framewarden.model.alarm import Alarm
from framewarden.model.moment import Moment
from framewarden.model.polls import PollHistory
from framewarden.model.reading import Reading
from framewarden.model.relocation import (
    DEFAULT_TOLERANCE_M,
    OWN_RECEIVER,
    AgreedSite,
    RelocationSettings,
    at_agreed_site,
)
from framewarden.model.site import LocalStation, Site
from framewarden.model.station import Position, Station
from framewarden.model.timing import ClockSample

_FIX_LIFE_S, _FIX_LIFE_POLLS = 60, 10
_FIRST_FIX_WITHIN_S = 5

Samples = Mapping[str, tuple[ClockSample, int]]  # by clock, with the monotonic ns of each


@dataclass(frozen=True)
class PlaceSettings:
    written: Station
    relocation: RelocationSettings
    sources: tuple[str, ...]  # best first
    stale_s: float
    fix_life_s: float

    @classmethod
    def of(cls, station: LocalStation, site: Site) -> Self:
        return cls(
            station.public,
            station.relocation,
            whereabouts.position_sources(station, site),
            station.timing.stale_after_s(site.poll_interval_s),
            max(_FIX_LIFE_S, _FIX_LIFE_POLLS * station.interval_s(site.poll_interval_s)),
        )


@dataclass(frozen=True)
class Place:
    settings: PlaceSettings
    sites: tuple[AgreedSite, ...]
    record: PlaceRecord
    placement: Placement
    track: Track
    calendar: Calendar
    recalled_at_s: float  # monotonic
    was_checked: bool = False  # a fix has had its chance to correct what was recalled
    polls: int = 0  # counted as far as a position needs
    breaches: tuple[Breach, ...] = ()
    doubt_grew: bool = False  # at the last poll: another one soon would decide something

    @property
    def move(self) -> Move | None:
        """The one in progress."""
        move = self.record.move
        return None if move is None or move.ended else move

    @property
    def fix(self) -> Fix | None:
        """The latest, unless it is old."""
        return self.track.last

    @property
    def measured(self) -> bool:
        return self.fix is not None and self.record.confirmed is not None

    @property
    def in_doubt(self) -> bool:
        return bool(self.track.doubts) or self.problem != self.placement.problem

    @property
    def date_in_doubt(self) -> bool:
        return self.calendar.doubt_since_s is not None

    @property
    def ceiling_dbm(self) -> float:
        site, licensed_dbm = self.placement.site, self.settings.written.carrier.power_dbm
        if site is None or site.power_dbm is None:
            return licensed_dbm
        return min(site.power_dbm, licensed_dbm)

    @property
    def problem(self) -> str | None:
        """Why it may not transmit here. The site file's word waits for the first fixes."""
        early = self.polls < self.settings.relocation.confirm_fixes or self.track.doubts
        if self.record.confirmed is None and self.settings.sources and early:
            return None
        return self.placement.problem

    @property
    def broken_terms(self) -> str | None:
        """Those for which RF must be off."""
        return self._told([each for each in self.breaches if each.needs_rf_off])

    @property
    def forbidden(self) -> str | None:
        return self.problem or self.broken_terms

    def checked(self, now: Moment) -> Self:
        gave_up = self.polls >= self.settings.relocation.confirm_fixes
        gave_up |= now.monotonic_s - self.recalled_at_s > _FIRST_FIX_WITHIN_S
        is_due = self.fix or gave_up or not self.settings.sources
        if self.was_checked or self.track.doubts or not is_due:
            return self
        return replace(self, was_checked=True)

    def as_agreed(self, station: Station) -> Station:
        """Without whatever about its place or mounting was not agreed."""
        if (site := self.placement.site) is None and self.problem:
            return site_terms.standing(station, self.record.settled)
        if site and site_terms.mounting_breaches(station, site, compass=True):
            agreed = site_terms.stand_of(at_agreed_site(self.placement.station, site), site.name)
            height_m = min(agreed.height_m, station.antenna.height_m)
            changes = {"position": station.position, "height_m": height_m}
            return site_terms.standing(station, agreed.model_copy(update=changes))
        return station

    def changed(self, **changes: object) -> Self:
        """With another record, and placed again."""
        record = self.record.model_copy(update=changes) if changes else self.record
        placement = place(self.settings.written, self.sites, record)
        if placement.stand is record.target and record.mounted != placement.stand:
            record = record.model_copy(update={"mounted": placement.stand})
        track = replace(self.track, confirmed=record.confirmed)
        return replace(self, record=record, placement=placement, track=track)

    def judged(self, observed: Observed) -> Self:
        breaches = []
        if site := self.placement.site:
            compass = "antenna.azimuth_deg" in observed.measured
            breaches = site_terms.mounting_breaches(observed.station, site, compass=compass)
            if observed.rf_on:
                breaches += site_terms.power_breaches(observed.power_dbm, site)
        return self if tuple(breaches) == self.breaches else replace(self, breaches=tuple(breaches))

    def alarms(self, now: Moment) -> list[Alarm]:
        move, texts = self.record.move, {}
        silently_moving = move and move.keeps_rf_off and move.step != "rf-off"
        if self.problem and not silently_moving:
            by_clock = self.fix and self.fix.source != OWN_RECEIVER
            source = f", by the clock {self.fix.source}" if self.fix and by_clock else ""
            advice = "it may not transmit here; take it to an agreed site, or agree this one"
            texts["position_not_agreed"] = f"{self.problem}{source}; {advice}"
        if broken := self._told(list(self.breaches)):
            texts["terms_not_agreed"] = broken
        if self.record.disputed:
            texts["position_disputed"] = (
                f"{' and '.join(self.record.disputed)} puts it somewhere else than "
                f"{self.settings.sources[0]} does, and is not believed; "
                "name the right source in relocation.position_from"
            )
        if self.date_in_doubt:
            stands = f"{self.record.today} stands" if self.record.today else "no date is enforced"
            texts["date_in_doubt"] = (
                f"the gateway's date has jumped to {now.local.date()}, so {stands} (rule 7); set"
                " its clock, or if it is right, run `framewarden confirm-date`"
            )
        name = self.settings.written.id
        return [Alarm(name=k, station=name, message=f"{name}: {text}") for k, text in texts.items()]

    def _told(self, breaches: list[Breach]) -> str | None:
        if not (breaches and self.placement.site):
            return None
        return f"at '{self.placement.site.name}', {'; '.join(each.text for each in breaches)}"


def recalled(
    stored: PlaceRecord | None, settings: PlaceSettings, sites: tuple[AgreedSite, ...], now: Moment
) -> Place:
    today = now.local.date()
    record = reconciled(stored, settings.written, today)
    disputed = tuple(name for name in record.disputed if name in settings.sources[1:])
    record = record.model_copy(update={"disputed": disputed})
    # A gateway may have been off for days, which matters only where an agreement has dates.
    dated = any(site.valid_from or site.valid_until for site in sites)
    later = record.today is not None and today > record.today
    calendar = whereabouts.step_calendar(
        Calendar(None if later and not dated else record.today),
        now.local,
        now.monotonic_s,
        settings.relocation.date_grace_s,
    )
    apart = dict.fromkeys(disputed, settings.relocation.confirm_fixes)
    placement = place(settings.written, sites, record)
    track = Track(record.confirmed, apart=apart)
    return Place(settings, sites, record, placement, track, calendar, now.monotonic_s)


def reminded(old: Place, declared: Station, *, was_restored: bool) -> Place:
    """It last declared itself somewhere that we know nothing of, so we have lost a move.

    That tells how it is mounted there. Whether it still stands there is for a fix to say; and
    with no fixes, it is newer than a backup, but may be older than a site file.
    """
    known = old.record.settled, old.record.target or old.record.settled
    apart_m = min(whereabouts.distance_m(declared.position, each.position) for each in known)
    if apart_m <= DEFAULT_TOLERANCE_M:
        return old
    where = {"confirmed": declared.position} if was_restored and not old.settings.sources else {}
    return old.changed(mounted=site_terms.stand_of(declared, None), **where)


def reloaded(
    old: Place, settings: PlaceSettings, sites: tuple[AgreedSite, ...], now: Moment
) -> Place:
    """A reload that changes nothing here forgets no fix, and no reload a doubt about the date."""
    if settings != old.settings:
        return replace(recalled(old.record, settings, sites, now), calendar=old.calendar)
    return old if sites == old.sites else replace(old, sites=sites).changed()


def located(
    old: Place, own: PollHistory[Reading], clocks: Samples, date_vouched_at_s: float, now: Moment
) -> Place:
    """After each poll."""
    settings, record, track = old.settings.relocation, old.record, old.track
    calendar = whereabouts.step_calendar(
        old.calendar, now.local, now.monotonic_s, settings.date_grace_s, date_vouched_at_s
    )
    if track.last and now.monotonic_s - track.last.at_s > old.settings.fix_life_s:
        track = replace(track, last=None, doubts=())

    def site_of(position: Position) -> AgreedSite | None:
        return whereabouts.site_at(position, old.sites, record.today, record.favoured)

    fixes = (_fix_of(name, own, clocks, old.settings.stale_s, now) for name in old.settings.sources)
    believed = record.confirmed or old.settings.written.position
    after = whereabouts.step_track(track, list(filter(None, fixes)), believed, site_of, settings)
    new = replace(
        old,
        track=after,
        calendar=calendar,
        polls=min(old.polls + 1, settings.confirm_fixes),
        doubt_grew=bool(after.doubts) and after.doubts != track.doubts,
    )
    learnt = {
        "today": calendar.today,
        "confirmed": after.confirmed,
        "disputed": tuple(whereabouts.disputed(after, settings)),
    }
    changes = {key: value for key, value in learnt.items() if value != getattr(record, key)}
    return (new.changed(**changes) if changes else new).checked(now)


def _fix_of(
    source: str, own: PollHistory[Reading], clocks: Samples, stale_s: float, now: Moment
) -> Fix | None:
    if source == OWN_RECEIVER:
        if own.last is None or own.error:
            return None
        reading, taken_ns = own.last
        position = reading.position if reading.live else None
        return Fix(source, position, taken_ns / 1e9) if position else None
    if source not in clocks:
        return None
    sample, taken_ns = clocks[source]
    if sample.position is None or sample.position_is_held or now.seconds_since(taken_ns) > stale_s:
        return None
    at_s = (taken_ns - sample.age_ns) / 1e9
    return Fix(source, sample.position, at_s, sample.horizontal_error_m or 0)
