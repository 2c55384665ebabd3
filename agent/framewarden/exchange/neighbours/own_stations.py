"""Messages about our own stations that are not our latest word. Pure."""

from collections.abc import Iterable

from framewarden.exchange.wire.messages import Opened
from framewarden.model.alarm import Alarm
from framewarden.model.moment import Moment
from framewarden.model.station import StationKey

_MAX_REMEMBERED = 1000
_RIVAL_AFTER = 3  # once can be a late message from before our state was lost
_RIVAL_FORGOTTEN_S = 30


class OwnStations:
    def __init__(self, sessions: dict[StationKey, str]) -> None:
        self.sessions = sessions  # the one in which we last declared each, now or in an old file
        self.changed = False  # the reader resets it
        self._left_behind: dict[StationKey, None] = {}
        self._rivals: dict[StationKey, tuple[int, int]] = {}  # how often, and when last

    def declared(self, key: StationKey, session: str) -> None:
        if self.sessions.get(key) != session:
            self.sessions.pop(key, None)
            self.sessions[key], self.changed = session, True
            if len(self.sessions) > _MAX_REMEMBERED:
                del self.sessions[next(iter(self.sessions))]

    def is_left_behind(self, message: Opened) -> bool:
        """Our own old declaration of a station that has left the site file, or was renamed.

        Taken for a neighbour on our own mast, it would have us cut power to protect ourselves.
        """
        key = message.topic.operator, message.topic.names[0]
        if key not in self.sessions:
            return False
        if (
            message.envelope.type == "declaration"
            and message.envelope.session == self.sessions[key]
        ):
            self._left_behind[key] = None
            return True
        self._left_behind.pop(key, None)  # withdrawn, or another gateway has taken it over
        return False

    def overtaken(self, key: StationKey, now: Moment) -> None:
        """Somebody with our key has just declared it with a higher number than ours."""
        count, last_ns = self._rivals.get(key, (0, now.monotonic_ns))
        recent = now.seconds_since(last_ns) < _RIVAL_FORGOTTEN_S
        self._rivals[key] = count * recent + 1, now.monotonic_ns

    def alarms(self, now: Moment, on_our_masts: Iterable[StationKey]) -> list[Alarm]:
        twice = [
            key[1]
            for key, (count, last_ns) in self._rivals.items()
            if count >= _RIVAL_AFTER and now.seconds_since(last_ns) < _RIVAL_FORGOTTEN_S
        ]
        return [
            Alarm(name=name, station="", message=f"{', '.join(ids[:10])}: {text}")
            for name, ids, text in (
                (
                    "station_not_withdrawn",
                    [key[1] for key in (*self._left_behind, *on_our_masts)],
                    "ours but not in the site file, and neighbours still protect it (rule 4);"
                    " if it is gone, run `framewarden withdraw`",
                ),
                (
                    "station_declared_twice",
                    twice,
                    "another daemon declares it too, so neighbours protect now one and now the"
                    " other; give each station its own id",
                ),
            )
            if ids
        ]
