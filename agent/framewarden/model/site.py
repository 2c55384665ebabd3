"""The site file."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    Tag,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from framewarden.model.base import Model, Name, RelativePath, key_error, suggest
from framewarden.model.conditions import Conditions
from framewarden.model.driver import DriverSettings
from framewarden.model.enforcement import EnforcementSettings
from framewarden.model.listener import ListenerSettings
from framewarden.model.mqtt import MqttSettings
from framewarden.model.neighbour_file import NeighbourFile
from framewarden.model.notify import Destination
from framewarden.model.on_air import Neighbour, OnAir
from framewarden.model.planning import PlanningSettings
from framewarden.model.relocation import OWN_RECEIVER, AgreedSite, RelocationSettings
from framewarden.model.secret import Secret
from framewarden.model.station import FixedReceiver, Station, StationKey
from framewarden.model.timing import ClockSettings, TimingSettings

_ONE_SITE_DEG = 0.0005  # about 50 m


class HttpSettings(Model):
    listen: str = "127.0.0.1:9787"
    """For the page, metrics and API."""
    token: Secret | None = None
    """Needed to change anything. Without it, one is made in the state folder."""
    tokens: dict[Name, Secret] = Field(default_factory=dict)
    """More, by the name that the journal is to give."""

    @model_validator(mode="after")
    def _each_token_names_one(self) -> Self:
        seen = [self.token]
        for name, token in self.tokens.items():
            if token in seen or not token.get_secret_value().strip():
                raise key_error(("tokens", name), "expected a token that nobody else has")
            seen.append(token)
        return self

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        match = re.fullmatch(r"(\[[0-9a-fA-F:]+\]|[\w.-]+):([0-9]{1,5})", listen)
        if not match or int(match[2]) > 65535:
            raise ValueError(f"expected HOST:PORT, such as 127.0.0.1:9787, got {listen!r}")
        return listen

    @property
    def address(self) -> tuple[str, int]:
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)


class DaemonAddress(Model):
    """All of a site file that an order needs, so that a mistake elsewhere in it stops none."""

    state_dir: RelativePath = Field(default=Path("state"), validate_default=True)
    http: HttpSettings = HttpSettings()

    @model_validator(mode="wrap")
    @classmethod
    def _only_these(cls, data: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        if isinstance(data, dict):
            data = {key: value for key, value in data.items() if key in cls.model_fields}
        return handler(data)


class LocalStation(Station):
    """One of our own stations, with how to reach it."""

    driver: DriverSettings | None = None
    timing: TimingSettings = TimingSettings()
    agreed_sites: tuple[AgreedSite, ...] = ()
    relocation: RelocationSettings = RelocationSettings()

    @field_validator("agreed_sites", mode="before")
    @classmethod
    def _nothing_listed(cls, value: Any) -> Any:
        return () if value is None else value

    @model_validator(mode="after")
    def _site_names_are_unique(self) -> Self:
        names = [site.name for site in self.agreed_sites]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise key_error(("agreed_sites", index, "name"), f"'{name}' is used twice")
        return self

    def interval_s(self, wanted_s: float) -> float:
        """Between polls: some devices cannot be asked as often as is wanted."""
        return self.driver.poll_interval_s(wanted_s) if self.driver else wanted_s

    @property
    def public(self) -> Station:
        """Only what neighbours may see."""
        return Station.model_construct(**{key: getattr(self, key) for key in Station.model_fields})


def _neighbour_kind(value: Any) -> str:
    has_kind = "kind" in value if isinstance(value, dict) else hasattr(value, "kind")
    return "<receiver>" if has_kind else "<station>"


ListedNeighbour = Annotated[
    Annotated[Station, Tag("<station>")] | Annotated[FixedReceiver, Tag("<receiver>")],
    Discriminator(_neighbour_kind),
]


class Site(Conditions):
    version: Literal[1] = 1
    mode: Literal["observe", "enforce"] = "observe"
    """`observe` never cuts or restores."""
    state_dir: RelativePath = Field(default=Path("state"), validate_default=True)
    """The [state folder](operations.md#the-state-folder), one for each daemon."""
    poll_interval_s: float = Field(default=1, ge=0.001, le=3600)
    journal_max_mib: float = Field(default=32, ge=1, le=100_000)
    """Beyond it, the oldest events go."""
    http: HttpSettings = HttpSettings()
    mqtt: MqttSettings | None = None
    notify: tuple[Destination, ...] = Field(default=(), max_length=32)
    enforcement: EnforcementSettings = EnforcementSettings()
    planning: PlanningSettings = PlanningSettings()
    clocks: tuple[ClockSettings, ...] = ()
    listeners: tuple[ListenerSettings, ...] = Field(default=(), max_length=8)
    recordings_max_mib: float = Field(default=128, ge=0, le=1_000_000)
    """The same for listeners' evidence."""
    stations: tuple[LocalStation, ...] = Field(min_length=1)
    neighbours: tuple[ListedNeighbour, ...] = ()  # `load_site` adds those of the files
    """Stations, or [fixed receivers](studies.md#in-a-site-file)."""
    neighbour_files: tuple[NeighbourFile, ...] = ()
    """[Lists](spreadsheets.md) in CSV or xlsx."""

    @field_validator(
        "clocks",
        "listeners",
        "neighbours",
        "neighbour_files",
        "agreements",
        "notify",
        mode="before",
    )
    @classmethod
    def _nothing_listed(cls, value: Any) -> Any:
        return () if value is None else value

    @property
    def contacts(self) -> dict[str, str]:
        """How to reach each operator, where that is known."""
        pinned = self.mqtt.operators if self.mqtt else {}
        return {name: each.contact for name, each in pinned.items() if each.contact}

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        for section, names in (
            ("clocks", [clock.id for clock in self.clocks]),
            ("listeners", [listener.id for listener in self.listeners]),
            ("stations", [station.id for station in self.stations]),
        ):
            for index, name in enumerate(names):
                if name in names[:index]:
                    raise key_error((section, index, "id"), f"'{name}' is used twice")
        seen: set[StationKey] = {station.key for station in self.stations}
        for index, neighbour in enumerate(self.neighbours):
            if neighbour.key in seen:
                raise key_error(("neighbours", index, "id"), f"'{neighbour.id}' is used twice")
            seen.add(neighbour.key)
        return self

    @model_validator(mode="after")
    def _references_exist(self) -> Self:
        services = list(self.rulebook.services)
        for section in ("stations", "neighbours"):
            for index, entry in enumerate(getattr(self, section)):
                if isinstance(entry, Station) and entry.service not in services:
                    problem = f"'{entry.service}' is unknown; {suggest(entry.service, services)}"
                    raise key_error((section, index, "service"), problem)
        clocks = [clock.id for clock in self.clocks]
        for index, listener in enumerate(self.listeners):
            if listener.id in clocks:
                raise key_error(("listeners", index, "id"), f"'{listener.id}' is a clock's id too")
        clocks += [listener.id for listener in self.listeners]
        for index, station in enumerate(self.stations):
            for name in station.timing.fed_by:
                if name not in clocks:
                    keys = ("stations", index, "timing", "fed_by")
                    raise key_error(keys, f"'{name}' is not listed under clocks or listeners")
            sources = [OWN_RECEIVER, *(clock.id for clock in self.clocks if clock.type == "gpsd")]
            for name in station.relocation.position_from or ():
                if name not in sources:
                    keys = ("stations", index, "relocation", "position_from")
                    raise key_error(keys, f"'{name}' gives no position; {suggest(name, sources)}")
        return self

    @model_validator(mode="after")
    def _listeners_have_a_place(self) -> Self:
        here = self.stations[0].position
        apart = any(
            max(abs(each.position.lat - here.lat), abs(each.position.lon - here.lon))
            > _ONE_SITE_DEG
            for each in self.stations
        )
        for index, listener in enumerate(self.listeners):
            if apart and listener.position is None:
                problem = "missing; the stations stand apart, so flight times need it"
                raise key_error(("listeners", index, "position"), problem)
        return self

    @model_validator(mode="after")
    def _planning_gives_what_is_used(self) -> Self:
        if self.propagation.enforce_on_terrain and self.planning.terrain is None:
            raise key_error(("propagation", "enforce_on_terrain"), "needs planning.terrain")
        if self.propagation.spread_db is not None:
            raise key_error(("propagation", "spread_db"), "belongs under planning")
        return self

    @property
    def conditions(self) -> Conditions:
        """Only what an assessment depends on: no addresses and no secrets."""
        values = {key: getattr(self, key) for key in Conditions.model_fields}
        spread = {"spread_db": self.planning.spread_db}
        values["propagation"] = self.propagation.model_copy(update=spread)
        return Conditions.model_construct(**values)

    def timing_by_clocks(self, station: LocalStation) -> TimingSettings:
        """With no listener in `fed_by`: the air can speak only against a station, never for it."""
        listeners = {listener.id for listener in self.listeners}
        clocks = tuple(name for name in station.timing.fed_by if name not in listeners)
        return station.timing.model_copy(update={"fed_by": clocks})

    def stations_as_written(self) -> list[OnAir]:
        return [OnAir.as_written(station.public, self.rulebook) for station in self.stations]

    def neighbours_as_written(self) -> list[Neighbour]:
        return [
            OnAir.as_written(entry, self.rulebook) if isinstance(entry, Station) else entry
            for entry in self.neighbours
        ]
