"""Proposing a site, answering a proposal, and the record of who agreed."""

import hashlib
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, ValidationError, model_validator

from framewarden.model.base import FROM_NETWORK, Model, Name, Sentence, key_error
from framewarden.model.problems import describe
from framewarden.model.relocation import AgreedSite
from framewarden.model.station import Station

PROPOSAL_KIND, ANSWER_KIND = "site-proposal", "site-answer"
MAX_PROPOSED_TOLERANCE_M = 500
SHORT_DIGEST = 12

Digest = Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")]
ProposalText = Annotated[str, StringConstraints(max_length=32_768)]
AgreementState = Literal["proposed", "refused", "agreed", "in-force", "withdrawn"]


class Proposal(Model):
    version: Literal[1] = 1
    station: Station  # as it would stand there, with its licensed power
    site: AgreedSite
    asked: tuple[Name, ...] = Field(max_length=100)  # the operators whose consent it needs
    note: Sentence = ""
    made_at: Name  # so that the same terms, proposed again, need a new answer

    @model_validator(mode="after")
    def _can_be_assessed(self) -> Self:
        """What is assessed must be all that is agreed, so no limit may be left open."""
        site, station = self.site, self.station
        needed = ["height_m", "power_dbm", "frames"]
        needed += ["azimuth_range_deg"] if station.antenna.directional else []
        for key in needed:
            if getattr(site, key) is None:
                raise key_error(("site", key), "missing; a proposal states it")
        if site.tolerance_m > MAX_PROPOSED_TOLERANCE_M:
            raise key_error(("site", "tolerance_m"), f"expected at most {MAX_PROPOSED_TOLERANCE_M}")
        if (site.position, site.height_m) != (station.position, station.antenna.height_m):
            raise key_error("station", "expected the site's position and height")
        if site.airborne_allowed != (station.airborne_handset_height_m is not None):
            raise key_error(("site", "airborne_allowed"), "goes with airborne_handset_height_m")
        if site.power_dbm is not None and site.power_dbm > station.carrier.power_dbm:
            problem = f"expected at most the licensed {station.carrier.power_dbm:g} dBm"
            raise key_error(("site", "power_dbm"), problem)
        return self


class Sealed(Model):
    """Holds a proposal as text, so that its digest does not depend on who parses it, or when."""

    text: ProposalText

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()

    @cached_property
    def proposal(self) -> Proposal:
        return Proposal.model_validate_json(self.text, context=FROM_NETWORK)

    @model_validator(mode="after")
    def _parses(self) -> Self:
        try:
            _ = self.proposal
        except ValidationError as error:
            keys, problem = describe(error)
            raise key_error(tuple(keys) or "text", problem) from None
        return self


class Offer(Sealed):
    """The body of a `site-proposal` document. Its ref is the digest."""

    withdrawn: bool = False
    in_force: bool = False  # so that its sender can recover it from the broker


class Answer(Model):
    """The body of a `site-answer` document."""

    digest: Digest
    verdict: Literal["accepted", "refused"]
    reason: Sentence = ""


class SignedConsent(Model):
    """An operator's answer, with all that is needed to verify it again."""

    kind: Literal["signed"] = "signed"
    operator: Name
    answer: Answer
    public_key: str
    message: str  # exactly as it came
    recorded_at: str


class PaperConsent(Model):
    """Our own operator's word that another agreed."""

    kind: Literal["paper"] = "paper"
    operator: Name
    reference: Sentence = Field(min_length=1)
    document_sha256: Digest | None = None
    recorded_at: str


Consent = Annotated[SignedConsent | PaperConsent, Field(discriminator="kind")]


class SiteAgreement(Sealed):
    """One of our own proposals, and how far it has come."""

    version: Literal[1] = 1
    sent_to: tuple[Name, ...] = ()
    consents: tuple[Consent, ...] = ()  # one an operator
    adopted: bool = False  # by our own operator: an answer alone puts nothing in force
    withdrawn: bool = False

    @property
    def accepted_by(self) -> list[str]:
        return [each.operator for each in self.consents if each.operator not in self.refusals]

    @property
    def refusals(self) -> dict[str, str]:
        return {
            each.operator: each.answer.reason
            for each in self.consents
            if isinstance(each, SignedConsent) and each.answer.verdict == "refused"
        }

    @property
    def awaited(self) -> list[str]:
        return [name for name in self.proposal.asked if name not in self.accepted_by]

    @property
    def state(self) -> AgreementState:
        if self.withdrawn:
            return "withdrawn"
        if self.awaited:
            return "refused" if self.refusals else "proposed"
        return "in-force" if self.adopted else "agreed"

    @property
    def site(self) -> AgreedSite:
        papers = (each.reference for each in self.consents if isinstance(each, PaperConsent))
        reference = "; ".join([f"proposal {self.digest[:SHORT_DIGEST]}", *dict.fromkeys(papers)])
        who = {"agreed_by": tuple(self.accepted_by), "reference": reference[:500]}
        return self.proposal.site.model_copy(update=who)

    def with_offer(self, offer: Offer, recipient: str) -> Self:
        """With what our own message on the broker shows. Nothing in it is ever taken back."""
        changes = {
            "sent_to": tuple(dict.fromkeys((*self.sent_to, recipient))),
            "adopted": self.adopted or offer.in_force,
            "withdrawn": self.withdrawn or offer.withdrawn,
        }
        return self.model_copy(update=changes)

    def with_consent(self, consent: Consent) -> Self:
        """An acceptance is final, so neither a replay nor a change of heart can undo it."""
        if consent.operator in self.accepted_by:
            return self
        others = (each for each in self.consents if each.operator != consent.operator)
        return self.model_copy(update={"consents": (*others, consent)})


class GivenAnswer(Sealed):
    """Our answer to another operator's proposal."""

    version: Literal[1] = 1
    message: str  # the proposal exactly as it came
    answer: Answer
    recorded_at: str
    withdrawn: bool = False  # by the proposer
