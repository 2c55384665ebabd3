"""A site's proposals and answers. Nothing that arrives here reaches a station by itself."""

import asyncio
import logging
from collections import Counter
from collections.abc import Callable
from typing import Any

from framewarden.decide.relocation.site_terms import terms_text
from framewarden.exchange.clock import utc_now
from framewarden.exchange.exchange import Exchange
from framewarden.exchange.neighbours.inbox import Document
from framewarden.exchange.trust.consent import is_genuine, pinned_keys, signing_key
from framewarden.exchange.wire.drops import Dropped
from framewarden.model.alarm import Alarm
from framewarden.model.base import suggest
from framewarden.model.errors import InputError
from framewarden.model.site import LocalStation, Site
from framewarden.model.site_agreement import (
    ANSWER_KIND,
    PROPOSAL_KIND,
    SHORT_DIGEST,
    Answer,
    GivenAnswer,
    Offer,
    PaperConsent,
    Proposal,
    SignedConsent,
    SiteAgreement,
)
from framewarden.state import agreements
from framewarden.state.agreements import Filed
from framewarden.state.store import Store

log = logging.getLogger(__name__)

MAX_OPEN_FOR_AN_OPERATOR, MAX_OPEN = 20, 100
_NAMED = 3
_RETRY_S = 1


class Negotiator:
    """Its commands raise InputError, and have then changed nothing."""

    def __init__(
        self,
        site: Site,
        exchange: Exchange,
        store: Store,
        filed: Filed,
        changed: Callable[[], None],
    ) -> None:
        """It keeps `filed` up to date, and calls `changed` when one of our own sites changes."""
        self._site, self._exchange, self._store = site, exchange, store
        self.filed, self._changed = filed, changed
        self.offers: dict[str, Document[Offer]] = {}  # open or answered, by digest
        self._answers: dict[tuple[str, str], SignedConsent] = {}  # heard, and not yet filed
        self._our_answers: dict[str, Answer] = {}  # as the broker has them, by digest
        self._fault: str | None = None
        self._changing, self._answered = asyncio.Lock(), asyncio.Event()

    def start(self) -> None:
        self._exchange.listen(PROPOSAL_KIND, Offer, self._hear_offer)
        self._exchange.listen(ANSWER_KIND, Answer, self._hear_answer)
        for agreement in self.filed.ours.values():
            self._send(agreement)
        for given in self.filed.answered.values():
            self._send(given)

    def agreement(self, station: LocalStation, name: str) -> SiteAgreement:
        by_name = {each.proposal.site.name: each for each in self.filed.of(station)}
        if name not in by_name:
            hint = suggest(name, list(by_name)) if by_name else "there is none"
            raise InputError(f"{station.id} has no proposal named '{name}'; {hint}")
        return by_name[name]

    def alarms(self) -> list[Alarm]:
        alarms = []
        if waiting := self._waiting():
            named = (
                f"{each.from_operator} proposes '{each.body.proposal.site.name}'"
                f" ({each.ref[:SHORT_DIGEST]})"
                for each in waiting[:_NAMED]
            )
            more = f" and {len(waiting) - _NAMED} more" if len(waiting) > _NAMED else ""
            message = f"{', '.join(named)}{more}; see `framewarden relocate review`"
            alarms.append(Alarm(name="proposal_waiting", station="", message=message))
        faults = [f"{problem}; it is not used" for problem in self.filed.problems[:_NAMED]]
        if faults := faults + ([self._fault] if self._fault else []):
            alarms.append(
                Alarm(name="agreement_store_fault", station="", message="; ".join(faults))
            )
        return alarms

    # What our own operator does

    async def propose(
        self, station: LocalStation, proposal: Proposal, papers: list[PaperConsent]
    ) -> SiteAgreement:
        """With papers it is a record, and is sent to nobody."""
        if proposal.station.key != station.key:
            raise InputError(f"the daemon has {station.id} under {station.operator}")
        async with self._changing:
            name = proposal.site.name
            taken = [*self.filed.sites_of(station), *(each.site for each in self.filed.of(station))]
            if any(site.name == name for site in taken):
                raise InputError(f"{station.id} already has a site or a proposal named '{name}'")
            speaks = not papers and station.operator == self._site.stations[0].operator
            keyed = tuple(each for each in proposal.asked if pinned_keys(self._site, each))
            text = proposal.model_dump_json()
            agreement = SiteAgreement(text=text, sent_to=keyed if speaks else ())
            if papers:
                return await self._record(agreement, papers)
            asked = ", ".join(proposal.asked) or "nobody"
            message = f"{terms_text(proposal.site)}; it needs the consent of {asked}"
            return await self._file(agreement, "proposed", message)

    async def record(
        self, station: LocalStation, name: str, papers: list[PaperConsent]
    ) -> SiteAgreement:
        async with self._changing:
            return await self._record(self.agreement(station, name), papers)

    async def adopt(self, station: LocalStation, name: str) -> None:
        async with self._changing:
            adopted = self.agreement(station, name).model_copy(update={"adopted": True})
            await self._file(adopted, "in-force", terms_text(adopted.site))

    async def withdraw(self, station: LocalStation, name: str) -> SiteAgreement:
        async with self._changing:
            withdrawn = self.agreement(station, name).model_copy(update={"withdrawn": True})
            return await self._file(withdrawn, "withdrawn", "withdrawn by the operator")

    async def answer(self, answer: Answer) -> None:
        async with self._changing:
            offer, given = self.offers.get(answer.digest), self.filed.answered.get(answer.digest)
            if offer is None:
                raise InputError("that proposal is not open; it may have been withdrawn")
            if given and given.answer.verdict == "accepted":
                raise InputError("that proposal was accepted, and an acceptance is final")
            if not (self._site.mqtt and self._site.mqtt.signing_key):
                raise InputError(
                    "mqtt.signing_key: missing; an answer is signed, so run `framewarden keygen`"
                )
            if offer.to_operator != self._site.stations[0].operator:
                raise InputError(
                    "this site signs as its first station's operator; "
                    f"{offer.to_operator} has to answer on paper"
                )
            given = GivenAnswer(
                text=offer.body.text, message=offer.message, answer=answer, recorded_at=utc_now()
            )
            await self._store.commit(agreements.row_of(given), given)
            self.filed.answered[given.digest] = given
            self._send(given)
            what = f"'{given.proposal.site.name}' of {offer.from_operator}"
            why = f": {answer.reason}" if answer.reason else ""
            self._note("", f"we-{answer.verdict}", f"{what} ({given.digest[:SHORT_DIGEST]}){why}")

    # What other operators say

    async def turn(self) -> None:
        """Waits for answers and files them. One that the disk refuses is tried again."""
        await (asyncio.sleep(_RETRY_S) if self._fault else self._answered.wait())
        self._answered.clear()
        for (digest, operator), consent in list(self._answers.items()):
            async with self._changing:
                agreement, answer = self.filed.ours[digest], consent.answer
                known = answer.verdict == "refused" and (
                    agreement.refusals.get(operator) == answer.reason
                )
                if operator in agreement.awaited and not known:
                    why = f": {answer.reason}" if answer.reason else ""
                    message = f"{operator} has {answer.verdict} it, with a signature{why}"
                    try:
                        await self._file(agreement.with_consent(consent), answer.verdict, message)
                    except InputError as error:
                        self._fault = str(error)
                        return
            if self._answers[digest, operator] is consent:
                del self._answers[digest, operator]
        self._fault = None

    async def close(self) -> None:
        pass

    def _hear_answer(self, document: Document[Answer]) -> None:
        if self._is_our_own(document):
            self._our_answers[document.ref] = document.body
            self._recover_answer(document.ref)
        agreement, operator = self.filed.ours.get(document.ref), document.from_operator
        if agreement is None or agreement.withdrawn or operator not in agreement.awaited:
            return
        if (key := self._key_of(document)) is None:
            raise Dropped("unknown_key", "an answer needs a pinned key")
        consent = SignedConsent(
            operator=operator,
            answer=document.body,
            public_key=key,
            message=document.message,
            recorded_at=utc_now(),
        )
        if not is_genuine(consent, agreement):
            raise Dropped("malformed", "the answer is to another proposal")
        if agreement.adopted:  # recovered, and RF may depend on it within the second
            self._recover(agreement.with_consent(consent), f"the answer of {operator}")
            return
        self._answers[document.ref, operator] = consent
        self._answered.set()

    def _hear_offer(self, document: Document[Offer]) -> None:
        offer, sender = document.body, document.from_operator
        if (document.ref, sender) != (offer.digest, offer.proposal.station.operator):
            raise Dropped(
                "malformed", "a proposal's ref is its digest, and its station the sender's"
            )
        if self._is_our_own(document):
            self._recover_proposal(document)
        if all(document.to_operator != each.operator for each in self._site.stations):
            return
        if offer.withdrawn:
            self.offers.pop(offer.digest, None)
            if (given := self.filed.answered.get(offer.digest)) and not given.withdrawn:
                self._keep(given.model_copy(update={"withdrawn": True}))
                self._note("", "withdrawn", f"'{given.proposal.site.name}' of {sender}")
            return
        if offer.digest not in self.offers and offer.digest not in self.filed.answered:
            senders = Counter(each.from_operator for each in self._waiting())
            if senders[sender] >= MAX_OPEN_FOR_AN_OPERATOR or senders.total() >= MAX_OPEN:
                raise Dropped("too_many", "proposals")
        self.offers[offer.digest] = document
        self._recover_answer(offer.digest)

    def _waiting(self) -> list[Document[Offer]]:
        return [each for digest, each in self.offers.items() if digest not in self.filed.answered]

    # What we once said ourselves, which a restored backup may not know

    def _is_our_own(self, document: Document[Any]) -> bool:
        is_ours = any(document.from_operator == each.operator for each in self._site.stations)
        return is_ours and self._key_of(document) is not None

    def _key_of(self, document: Document[Any]) -> str | None:
        assert self._exchange.protocol
        keys = self._exchange.protocol.identity.keys
        return signing_key(keys, document.from_operator, document.message)

    def _recover_proposal(self, document: Document[Offer]) -> None:
        offer, known = document.body, self.filed.ours.get(document.ref)
        if all(offer.proposal.station.key != each.key for each in self._site.stations):
            return
        merged = (known or SiteAgreement(text=offer.text)).with_offer(offer, document.to_operator)
        if merged != known:
            self._recover(merged, "our proposal")
            self._exchange.listen(
                ANSWER_KIND, Answer, self._hear_answer
            )  # they may have come first

    def _recover_answer(self, digest: str) -> None:
        offer, answer = self.offers.get(digest), self._our_answers.get(digest)
        known = self.filed.answered.get(digest)
        if offer and answer and (not known or answer.verdict == "accepted" != known.answer.verdict):
            told = {"text": offer.body.text, "message": offer.message, "recorded_at": utc_now()}
            self._recover(GivenAnswer.model_validate(told | {"answer": answer}), "our answer")

    def _recover(self, record: SiteAgreement | GivenAnswer, what: str) -> None:
        self._keep(record)
        self._send(record)
        name = f"'{record.proposal.site.name}' ({record.digest[:SHORT_DIGEST]})"
        self._note("", "recovered", f"{name}: {what} is recovered from the broker")

    # Keeping and telling

    def _keep(self, record: SiteAgreement | GivenAnswer) -> None:
        """With no wait for the disk, since the broker has it too."""
        self._store.remember(agreements.row_of(record), record)
        if isinstance(record, SiteAgreement):
            self.filed.ours[record.digest] = record
        else:
            self.filed.answered[record.digest] = record
        self._changed()

    async def _record(self, agreement: SiteAgreement, papers: list[PaperConsent]) -> SiteAgreement:
        for paper in papers:
            agreement = agreement.with_consent(paper)
        agreement = agreement.model_copy(update={"adopted": not agreement.awaited})
        who = ", ".join(paper.operator for paper in papers)
        message = f"agreed on paper by {who} ({papers[0].reference}): {terms_text(agreement.site)}"
        return await self._file(agreement, "recorded", message)

    async def _file(self, agreement: SiteAgreement, event: str, message: str) -> SiteAgreement:
        await self._store.commit(agreements.row_of(agreement), agreement)
        self.filed.ours[agreement.digest] = agreement
        self._changed()
        self._send(agreement)
        proposal = agreement.proposal
        what = f"'{proposal.site.name}' ({agreement.digest[:SHORT_DIGEST]})"
        self._note(proposal.station.id, event, f"{what}: {message}")
        return agreement

    def _send(self, record: SiteAgreement | GivenAnswer) -> None:
        if self._site.mqtt is None:
            return
        if isinstance(record, GivenAnswer):
            proposer = record.proposal.station.operator
            self._exchange.send(ANSWER_KIND, proposer, record.digest, record.answer)
            return
        offer = Offer(text=record.text, withdrawn=record.withdrawn, in_force=record.adopted)
        for operator in record.sent_to:
            self._exchange.send(PROPOSAL_KIND, operator, record.digest, offer)

    def _note(self, station: str, name: str, message: str) -> None:
        log.info("%s%s: %s", f"{station}: " if station else "", name, message)
        self._store.note("move", station, name, message)
