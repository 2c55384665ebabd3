"""Agreements on sites, a row each, believed only while their signatures hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pydantic import ValidationError

from framewarden.decide.relocation.site_terms import listed_or_home
from framewarden.exchange.trust.consent import is_genuine
from framewarden.model.base import suggest
from framewarden.model.errors import InputError
from framewarden.model.problems import describe
from framewarden.model.relocation import AgreedSite
from framewarden.model.site import LocalStation
from framewarden.model.site_agreement import GivenAnswer, SignedConsent, SiteAgreement

ROW = "agreement/"  # unreadable: it is not used, and an alarm says so


@dataclass
class Filed:
    """Both by digest."""

    ours: dict[str, SiteAgreement] = field(default_factory=dict)
    answered: dict[str, GivenAnswer] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)  # rows that are not believed

    def of(self, station: LocalStation) -> list[SiteAgreement]:
        """Oldest first, without the withdrawn."""
        live = (each for each in self.ours.values() if not each.withdrawn)
        own = (each for each in live if each.proposal.station.key == station.key)
        return sorted(own, key=lambda each: each.proposal.made_at)

    def sites_of(self, station: LocalStation) -> tuple[AgreedSite, ...]:
        """The site file's, then those in force here under other names."""
        listed = listed_or_home(station)
        names = {site.name for site in listed}
        in_force = (each.site for each in self.of(station) if each.state == "in-force")
        return (*listed, *(site for site in in_force if site.name not in names))

    def destination(self, station: LocalStation, name: str) -> AgreedSite:
        """A site that it may move to, in force or not yet. Raises InputError."""
        sites = {site.name: site for site in self.sites_of(station)}
        proposed = {each.site.name: each for each in self.of(station)}
        if name in sites:
            return sites[name]
        if name not in proposed:
            hint = suggest(name, list(sites | proposed))
            raise InputError(f"{station.id} has no agreed site '{name}'; {hint}")
        if awaited := proposed[name].awaited:
            lacking = ", ".join(awaited)
            raise InputError(f"'{name}' is not agreed: it lacks the consent of {lacking}")
        return proposed[name].site


def row_of(record: SiteAgreement | GivenAnswer) -> str:
    return f"{ROW}{'site' if isinstance(record, SiteAgreement) else 'answer'}-{record.digest}"


def load(rows: Mapping[str, str]) -> Filed:
    filed = Filed()
    for name in sorted(name for name in rows if name.startswith(ROW)):
        if problem := _read(name, rows[name], filed):
            filed.problems.append(f"{name}: {problem}")
    return filed


def _read(name: str, text: str, filed: Filed) -> str | None:
    model = GivenAnswer if name.startswith(f"{ROW}answer-") else SiteAgreement
    try:
        record = model.model_validate_json(text)
    except ValidationError as error:
        keys, problem = describe(error)
        return f"{'.'.join(map(str, keys)) or 'damaged'}: {problem}"
    if name != row_of(record):
        return "the proposal in it is not the one that its name gives the digest of"
    if isinstance(record, GivenAnswer):
        filed.answered[record.digest] = record
        return None
    for consent in record.consents:
        if isinstance(consent, SignedConsent) and not is_genuine(consent, record):
            return f"the signature of {consent.operator} does not hold for this proposal"
    filed.ours[record.digest] = record
    return None
