"""Who a site is on the broker, and whom it trusts."""

from collections.abc import Mapping

from framewarden.exchange.rows import KEY_ROW, row_name, saved_under
from framewarden.exchange.trust.signing import Keyring, KnownKey, Signer
from framewarden.exchange.wire import topics
from framewarden.exchange.wire.topics import Topic
from framewarden.model.alarm import Alarm
from framewarden.model.base import suggest
from framewarden.model.errors import InputError
from framewarden.model.mqtt import MqttSettings
from framewarden.model.site import Site
from framewarden.model.station import StationKey


class Identity:
    def __init__(self, site: Site, rows: Mapping[str, str]) -> None:
        """Raises InputError where the `mqtt` block cannot work."""
        self.settings = settings = _usable_settings(site)
        self.stations = dict.fromkeys(station.key for station in site.stations)
        self._areas = settings.areas
        self.operators = list(dict.fromkeys(station.operator for station in site.stations))
        self.operator = self.operators[0]  # speaks for the site as a whole
        self.status_topic = self.topic("status", site.stations[0].key)
        self.filters = topics.filters(self._areas, self.operators)
        self.signer = Signer.from_pem(settings.signing_key) if settings.signing_key else None
        self.keys = keyring_of(site, rows)  # an answer needs one of them, whatever the trust
        self.keyring = self.keys if settings.trust == "keys" else None

    def owns(self, station: StationKey) -> bool:
        return station in self.stations

    def alarms(self) -> list[Alarm]:
        if not (self.signer and (successor := self.keys.successor(self.operator, self.signer.id))):
            return []
        message = (
            f"our key {self.signer.id} has handed over to {successor}, so neighbours no longer"
            " believe this gateway; unless you rotated it on another, it was stolen"
        )
        return [Alarm(name="key_replaced", station="", message=message)]

    def unsaved(self) -> dict[str, str | None]:
        changed, self.keys.changed = self.keys.changed, set()
        return {row_name(KEY_ROW, key): self.keys.known[key].model_dump_json() for key in changed}

    def topic(self, channel: str, station: StationKey) -> Topic:
        return Topic(self.settings.area, station[0], channel, (station[1],))

    def listens_to(self, topic: Topic) -> bool:
        """A broker may deliver more than we subscribed to."""
        is_ours = topic.channel == "to" and topic.operator in self.operators
        if topic.channel in ("to", "reminder") and not (
            is_ours or topic.names[0] in self.operators
        ):
            return False
        return topic.area in self._areas and topic.channel != "alarms"


def keyring_of(site: Site, rows: Mapping[str, str]) -> Keyring:
    """The pinned keys, our own, and those that they were heard to hand over to."""
    known, _ = saved_under(f"{KEY_ROW} ", rows, KnownKey)  # a lost one comes with the next message
    if (settings := site.mqtt) is None:
        return Keyring({}, known=known)
    pinned = {name: list(operator.keys) for name, operator in settings.operators.items()}
    own = Signer.from_pem(settings.signing_key) if settings.signing_key else None
    if own:
        for operator in dict.fromkeys(station.operator for station in site.stations):
            pinned.setdefault(operator, []).append(own.public_key)
    return Keyring(pinned, settings.cards.revoked, known, own)


def _usable_settings(site: Site) -> MqttSettings:
    settings = site.mqtt
    if settings is None:
        raise InputError("mqtt: missing; this needs a broker in the site file")
    if settings.trust == "keys" and settings.signing_key is None:
        raise InputError(
            "mqtt.signing_key: missing; run `framewarden keygen`, or set `trust: broker` to rely"
            " on the broker's own access control"
        )
    known = list(site.rulebook.services)
    for name, operator in settings.operators.items():
        for service in operator.services:
            if service not in known:
                problem = f"'{service}' is unknown; {suggest(service, known)}"
                raise InputError(f"mqtt.operators.{name}.services: {problem}")
    return settings
