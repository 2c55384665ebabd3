"""From `relocate`'s options to the models that its work needs."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from framewarden.cli.daemon_client import ask_daemon
from framewarden.cli.progress import shown_progress
from framewarden.cli.relocation.status import Json
from framewarden.decide.relocation.whereabouts import is_real
from framewarden.exchange.clock import utc_now
from framewarden.files.site import load_site
from framewarden.files.text import read_bytes
from framewarden.model.base import Model
from framewarden.model.errors import InputError
from framewarden.model.problems import describe
from framewarden.model.relocation import AgreedSite
from framewarden.model.site import Site
from framewarden.model.site_agreement import PaperConsent, Proposal, Sealed
from framewarden.planning.relocation.drafting import Relocator

M = TypeVar("M", bound=Model)

_LEAST_DIGEST = 8
_OPTIONS = {
    "lat": "--lat",
    "lon": "--lon",
    "tolerance_m": "--tolerance",
    "height_m": "--height",
    "azimuth_range_deg": "--azimuth-range",
    "power_dbm": "--power",
    "airborne_handset_height_m": "--airborne",
    "valid_from": "--from",
    "valid_until": "--until",
    "operator": "--by",
    "asked": "--ask",
    "name": "NAME",
}


@contextmanager
def naming_options() -> Iterator[None]:
    """A message names the option that a bad value came from."""
    try:
        yield
    except ValidationError as error:
        keys, problem = describe(error)
        key = next((key for key in reversed(keys) if isinstance(key, str)), "")
        raise InputError(f"{_OPTIONS.get(key, f'--{key}')}: {problem}") from None


def checked(model: type[M], values: Json) -> M:
    with naming_options():
        return model.model_validate(values)


def relocator(site_file: Path) -> Relocator:
    found = Relocator(load_site(site_file), shown_progress)
    for warning in found.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return found


def candidate(name: str, lat: float | None, lon: float | None, **terms: object) -> AgreedSite:
    if lat is None or lon is None:
        raise InputError("give the position, with both --lat and --lon")
    given = {key: value for key, value in terms.items() if value is not None}
    site = checked(AgreedSite, {"name": name, "position": {"lat": lat, "lon": lon}} | given)
    if not is_real(site.position):
        raise InputError("--lat, --lon: 0, 0 is what a receiver says when it has no fix")
    return site


def papers(operators: list[str], reference: str, document: Path | None) -> list[Json]:
    digest = hashlib.sha256(read_bytes(document)).hexdigest() if document else None
    shared = {"reference": reference.strip(), "document_sha256": digest, "recorded_at": utc_now()}
    return [checked(PaperConsent, shared | {"operator": name}).model_dump() for name in operators]


def offers(site: Site, digest: str | None) -> list[tuple[Json, Proposal]]:
    """Those that the daemon holds; or the one whose digest starts so."""
    held = ask_daemon(site, "/api/v1/relocation/offers")["offers"]
    if digest is not None:
        held = [offer for offer in held if offer["digest"].startswith(digest.lower())]
        if len(digest) < _LEAST_DIGEST or len(held) != 1:
            raise InputError(
                f"'{digest}' does not name one open proposal; `relocate review` lists their ids"
            )
    return [(offer, Sealed(text=offer.pop("text")).proposal) for offer in held]
