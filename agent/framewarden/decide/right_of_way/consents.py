"""Rule 3: our signature gives terms a right, but only for as long as the consent stands."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from framewarden.decide.right_of_way.differences import within_proposal
from framewarden.decide.right_of_way.standing import Standing
from framewarden.model.rulebook import Rulebook
from framewarden.model.site_agreement import GivenAnswer, Proposal
from framewarden.model.station import Station, StationKey


class Consent(NamedTuple):
    digest: str
    proposal: Proposal
    stands: bool  # it is not withdrawn, and today is within its dates

    @property
    def ends_unix_s(self) -> float:
        """0 if it has no last day."""
        last_day = self.proposal.site.valid_until
        day = last_day and min(last_day, date(3000, 1, 1)) + timedelta(1)
        return datetime.combine(day, time()).timestamp() if day else 0


class Consents:
    """All that we ever gave."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._by_digest: dict[str, Consent] = {}

    def update(self, answers: Iterable[GivenAnswer], today: date | None) -> set[StationKey]:
        """Gives the stations for which one has begun or ended."""
        before, self._by_digest = self._by_digest, {}
        for each in answers:
            if each.answer.verdict == "accepted":
                stands = not each.withdrawn and each.proposal.site.holds_on(today)
                self._by_digest[each.digest] = Consent(each.digest, each.proposal, stands)
        return {
            each.proposal.station.key
            for digest, each in self._by_digest.items()
            if digest not in before or before[digest].stands != each.stands
        }

    def behind(self, standing: Standing) -> Consent | None:
        """The one that its accepted terms rest on. An earlier release did not keep which."""
        if standing.why != "signed" or standing.terms is None:
            return None
        return self._by_digest.get(standing.consent or "") or self.covering(standing.terms)

    def without_ended(self, standing: Standing) -> Standing:
        def was_lent(terms: Station) -> bool:
            return bool((consent := self.covering(terms)) and not consent.stands)

        own = tuple(each for each in standing.earlier if each.own_right or not was_lent(each.terms))
        if own != standing.earlier:
            standing = standing.model_copy(update={"earlier": own})
        consent = self.behind(standing)
        return standing.taken_back() if consent and not consent.stands else standing

    def covering(self, terms: Station) -> Consent | None:
        """One that stands, if any does."""
        own = (c for c in self._by_digest.values() if c.proposal.station.key == terms.key)
        found = (each for each in own if within_proposal(terms, each.proposal, self._rulebook))
        return max(found, key=lambda each: each.stands, default=None)
