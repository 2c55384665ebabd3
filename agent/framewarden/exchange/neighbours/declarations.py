"""Each station's newest declaration: takes an opened message, or drops it with a reason."""

from collections import Counter
from collections.abc import Iterable, Mapping

from framewarden.exchange.neighbours.last_heard import Entry, Record, SavedEntry
from framewarden.exchange.neighbours.rate_limit import Allowance
from framewarden.exchange.trust.signing import Keyring
from framewarden.exchange.wire.drops import Dropped
from framewarden.exchange.wire.messages import Opened, validated
from framewarden.model.declaration import Declaration
from framewarden.model.moment import Moment
from framewarden.model.mqtt import PinnedOperator
from framewarden.model.station import StationKey

MAX_STATIONS = 10_000
MAX_TOMBSTONES = 20_000
CHANGES_PER_S = 100  # for each operator; a heartbeat that changes nothing is free
CHANGES_IN_A_BURST = 2000

_UNPINNED = PinnedOperator()


def check_newer(
    message: Opened, sequence: int, signer: str | None, keyring: Keyring | None
) -> None:
    """A number binds only while its key is pinned, or a stolen key could lock its owner out."""
    if keyring and not keyring.holds(message.topic.operator, signer):
        return
    if message.envelope.sequence <= sequence:
        raise Dropped("replayed" if message.envelope.sequence == sequence else "older")


class Declarations:
    """Nothing leaves it with time: only by a withdrawal, or by our operator's removal."""

    def __init__(self, saved: Iterable[SavedEntry], now: Moment) -> None:
        self._keyring: Keyring | None = None
        self._operators: Mapping[str, PinnedOperator] = {}
        self.records: dict[StationKey, Record] = {}
        self.changed: set[StationKey] = set()  # says something new; the reader empties it
        self.refreshed: set[StationKey] = set()  # only a heartbeat; likewise
        self.removed_live: dict[StationKey, Record] = {}  # while they were still being heard
        self._declared: Counter[str] = Counter()
        self._tombstones: dict[str, dict[StationKey, None]] = {}  # by operator, oldest first
        self._tombstone_count = 0
        self._allowances: dict[str, Allowance] = {}
        self._waiting: dict[str, dict[StationKey, Record]] = {}  # by operator, over its rate
        for item in sorted(saved, key=lambda item: item.made_unix_ms):
            self._enter((item.entry.operator, item.entry.id), Record.restored(item, now))

    def trust(self, keyring: Keyring | None, operators: Mapping[str, PinnedOperator]) -> None:
        """Before anything is offered."""
        self._keyring, self._operators = keyring, operators

    def offer(self, message: Opened, *, retained: bool, now: Moment) -> None:
        """A declaration or a withdrawal. Raises Dropped."""
        key = operator, _ = message.topic.operator, message.topic.names[0]
        waiting = self._waiting.get(operator, {})
        last = waiting.get(key) or self.records.get(key)
        if last:
            check_newer(message, last.entry.sequence, last.entry.signer, self._keyring)
        record = self._dated(_entry(message, last), message, last, retained, now)
        if key not in waiting:
            if last and last.entry.digest == record.entry.digest:
                self.records[key] = record
                self.refreshed.add(key)
                return
            self._check_room(key, record, len(waiting))
            if not waiting and self._allowance(operator, now).take(now):
                self._enter(key, record)
                return
        self._waiting.setdefault(operator, {})[key] = record
        raise Dropped("rate_limited")

    def release(self, now: Moment) -> None:
        """Applies what the rate limit held back, as far as the allowances now go."""
        for operator, waiting in list(self._waiting.items()):
            while waiting and self._allowance(operator, now).take(now):
                key = next(iter(waiting))
                self._enter(key, waiting.pop(key))
            if not waiting:
                del self._waiting[operator]

    def release_all(self) -> None:
        """Before a stop, so that nothing is lost."""
        for waiting in self._waiting.values():
            for key, record in waiting.items():
                self._enter(key, record)
        self._waiting.clear()

    def remove(self, key: StationKey, now: Moment) -> bool:
        record = self.records.get(key)
        if record is None or record.entry.declaration is None:
            return False
        newest = self._waiting.get(key[0], {}).pop(key, record)
        gone: dict[str, object] = {"state": "removed", "declaration": None, "digest": ""}
        gone["was_live"] = not newest.is_stale(now)
        self._enter(key, Record(newest.entry.model_copy(update=gone), now.monotonic_ns))
        return True

    def _dated(
        self, entry: Entry, message: Opened, last: Record | None, retained: bool, now: Moment
    ) -> Record:
        record = Record(entry, now.monotonic_ns)
        made_ns = (last or record).date(message.envelope, retained=retained, now=now)
        if last is None:
            record.made_ns = made_ns
            return record
        if last.entry.state == "removed" and entry.declaration and made_ns < last.made_ns:
            raise Dropped("removed")
        return Record(entry, max(made_ns, last.made_ns), last.skew_s, last.skew_since_ns)

    def _check_room(self, key: StationKey, record: Record, waiting: int) -> None:
        known = self.records.get(key)
        if known and (known.entry.declaration or not record.entry.declaration):
            return
        limit = self._operators.get(key[0], _UNPINNED).max_stations
        if waiting >= limit:
            raise Dropped("too_many")
        if not record.entry.declaration:
            return
        # What waits is counted only near a limit, where the walk is worth its cost.
        room = min(
            limit - self._declared[key[0]], MAX_STATIONS - len(self.records) + self._tombstone_count
        )
        if room <= waiting and room <= sum(map(self._is_new, self._waiting.get(key[0], ()))):
            raise Dropped("too_many")

    def _is_new(self, key: StationKey) -> bool:
        return key not in self.records or self.records[key].entry.declaration is None

    def _allowance(self, operator: str, now: Moment) -> Allowance:
        if operator not in self._allowances:
            self._allowances[operator] = Allowance(CHANGES_PER_S, CHANGES_IN_A_BURST, now)
        return self._allowances[operator]

    def _enter(self, key: StationKey, record: Record) -> None:
        self._forget(key)
        self.records[key] = record
        if record.entry.declaration:
            self._declared[key[0]] += 1
            return
        if record.entry.was_live:
            self.removed_live[key] = record
        self._tombstones.setdefault(key[0], {})[key] = None
        self._tombstone_count += 1
        if self._tombstone_count > MAX_TOMBSTONES:  # whoever has the most loses its oldest
            most = max(self._tombstones.values(), key=len)
            oldest = next(iter(most))
            self._forget(oldest)
            if oldest[0] not in self._tombstones and not self._declared[oldest[0]]:
                self._allowances.pop(oldest[0], None)

    def _forget(self, key: StationKey) -> None:
        self.changed.add(key)
        self.removed_live.pop(key, None)
        record = self.records.pop(key, None)
        if record is None:
            return
        if record.entry.declaration:
            self._declared[key[0]] -= 1
            return
        del self._tombstones[key[0]][key]
        self._tombstone_count -= 1
        if not self._tombstones[key[0]]:
            del self._tombstones[key[0]]


def _entry(message: Opened, last: Record | None) -> Entry:
    topic, envelope, digest = message.topic, message.envelope, message.digest
    if last and last.entry.digest == digest:
        declaration = last.entry.declaration
    elif envelope.type == "withdrawal":
        declaration = None
    else:
        declaration = validated(Declaration, envelope.body)
        if declaration.station.key != (topic.operator, topic.names[0]):
            raise Dropped("wrong_topic", "it declares another station")
    return Entry(
        area=topic.area,
        operator=topic.operator,
        id=topic.names[0],
        state="declared" if declaration else "withdrawn",
        sequence=envelope.sequence,
        signer=message.signer,
        digest=digest,
        session=envelope.session,
        heartbeat_s=envelope.heartbeat_s,
        declaration=declaration,
    )
