"""Documents that another operator addressed to us, and our own as the broker has them. Pure."""

from dataclasses import dataclass
from typing import Any, Generic

from pydantic_core import from_json

from framewarden.exchange.neighbours.declarations import check_newer
from framewarden.exchange.neighbours.rate_limit import Allowance
from framewarden.exchange.trust.signing import Keyring
from framewarden.exchange.wire.drops import Dropped
from framewarden.exchange.wire.messages import M, Opened, validated
from framewarden.model.base import Model
from framewarden.model.moment import Moment

MAX_FOR_AN_OPERATOR = 200
MAX_DOCUMENTS = 1000
DOCUMENTS_PER_S, DOCUMENTS_IN_A_BURST = 1, 20  # for each sender: each may cost an assessment

DocumentKey = tuple[str, ...]  # sender, recipient, kind, ref


@dataclass(frozen=True)
class Document(Generic[M]):
    from_operator: str
    to_operator: str
    ref: str
    body: M
    signer: str | None  # the key's id; None under `trust: broker`
    message: str  # exactly as it came, with its signature: the evidence of what was said


class SavedDocument(Model):
    key: DocumentKey
    sequence: int
    signer: str | None
    digest: str
    message: str

    @property
    def kind(self) -> str:
        return self.key[2]

    def read_as(self, model: type[M]) -> Document[M]:
        """Raises Dropped."""
        data: dict[str, Any] = from_json(self.message)
        sender, recipient, _, ref = self.key
        body = validated(model, data["body"])
        return Document(sender, recipient, ref, body, self.signer, self.message)


class Inbox:
    """The newest document for each sender, kind and ref. The oldest give way to new ones."""

    def __init__(self, keyring: Keyring | None, saved: list[SavedDocument]) -> None:
        self._keyring = keyring
        in_order = sorted(saved, key=lambda document: document.sequence)
        self.documents = {document.key: document for document in in_order}
        self.changed: set[DocumentKey] = set()  # the reader empties it
        self._unread: dict[DocumentKey, None] = {}
        self._allowances: dict[str, Allowance] = {}

    def offer(self, message: Opened) -> None:
        """Raises Dropped."""
        sender = message.topic.operator
        key = (sender, *message.topic.names)
        last = self.documents.get(key)
        if last:
            check_newer(message, last.sequence, last.signer, self._keyring)
        else:
            self._make_room(sender, message.envelope.sequence)
        document = self.documents[key] = SavedDocument(
            key=key,
            sequence=message.envelope.sequence,
            signer=message.signer,
            digest=message.digest,
            message=message.payload.decode(),
        )
        self.changed.add(key)
        if not last or last.digest != document.digest:
            self._unread[key] = None

    def next_unread(self, now: Moment) -> SavedDocument | None:
        """One that says something new, from a sender that is within its rate."""
        for key in self._unread:
            if key[0] not in self._allowances:
                self._allowances[key[0]] = Allowance(DOCUMENTS_PER_S, DOCUMENTS_IN_A_BURST, now)
            if self._allowances[key[0]].take(now):
                del self._unread[key]
                return self.documents[key]
        return None

    def _make_room(self, sender: str, sequence: int) -> None:
        theirs = [document for document in self.documents.values() if document.key[0] == sender]
        if len(theirs) < MAX_FOR_AN_OPERATOR and len(self.documents) < MAX_DOCUMENTS:
            return
        if not theirs:
            raise Dropped("too_many", "documents")
        oldest = min(theirs, key=lambda document: document.sequence)
        if sequence <= oldest.sequence:
            raise Dropped("older")
        del self.documents[oldest.key]
        self._unread.pop(oldest.key, None)
        self.changed.add(oldest.key)

    def trusted(self, kind: str) -> list[SavedDocument]:
        """Without those whose key has since been unpinned."""
        return [
            document
            for document in self.documents.values()
            if document.kind == kind
            and (not self._keyring or self._keyring.holds(document.key[0], document.signer))
        ]
