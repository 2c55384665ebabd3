"""What a site's listeners heard when they raised an alarm, for the report."""

import base64
from dataclasses import dataclass, replace

from framewarden.core.offline import SavedState
from framewarden.decide.listening.standing import Fault
from framewarden.model.site import Site
from framewarden.planning.drawing import Pen
from framewarden.planning.heard_frames import plot_frames
from framewarden.planning.report.findings import Findings
from framewarden.state.heard import RECORDINGS, Evidence, evidence_in, standing_in

_MOST_SHOWN = 8


@dataclass(frozen=True)
class Exhibit:
    evidence: Evidence
    faults: list[tuple[Fault, bool]]  # each with whether it still stands
    is_kept: bool
    picture: str  # a PNG, in base 64


def exhibits(findings: Findings, pen: Pen) -> list[Exhibit]:
    """The latest of each fault, and those that stand first. It names nobody who is not shown."""
    site = findings.site
    rows = SavedState(site).rows
    standing, told, chosen = standing_in(rows), set(), []
    for evidence in evidence_in(rows):
        faults = []
        for fault in evidence.faults:
            key = evidence.listener, fault.alarm, fault.subject
            if key not in told and _may_show(
                findings, fault.sighting.operator, fault.sighting.name
            ):
                faults.append((_without_others(findings, fault), key in standing))
            told.add(key)
        if faults:
            chosen.append((evidence, faults))
    chosen.sort(key=lambda each: not any(stands for _, stands in each[1]))
    return [
        Exhibit(evidence, faults, _is_kept(site, evidence), _picture(findings, evidence, pen))
        for evidence, faults in chosen[:_MOST_SHOWN]
    ]


def _may_show(findings: Findings, operator: str | None, name: str | None) -> bool:
    stations = *findings.site.stations, *findings.site.neighbours
    return not findings.others or any(each.key == (operator, name) for each in stations)


def _without_others(findings: Findings, fault: Fault) -> Fault:
    if not findings.others:
        return fault
    ids, seen = {s.id for s in (*findings.site.stations, *findings.site.neighbours)}, fault.sighting
    shown = {
        "against": tuple(name if name in ids else "…" for name in seen.against),
        "equally_off": tuple(name if name in ids else "…" for name in seen.equally_off),
        "hits": tuple(hit for hit in seen.hits if hit.victim in ids),
    }
    return fault.model_copy(update={"sighting": seen.model_copy(update=shown)})


def _is_kept(site: Site, evidence: Evidence) -> bool:
    try:
        return bool(evidence.file and (site.state_dir / RECORDINGS / evidence.file).is_file())
    except OSError:
        return False


def _picture(findings: Findings, evidence: Evidence, pen: Pen) -> str:
    pairs = zip(evidence.survey.cells, evidence.sightings, strict=False)
    shown = {cell: seen for cell, seen in pairs if _may_show(findings, seen.operator, seen.name)}
    names = {cell: seen.name for cell, seen in shown.items() if seen.name}
    ours = next((cell for cell, seen in shown.items() if seen.role == "ours"), None)
    png = plot_frames(replace(evidence.survey, cells=tuple(shown)), pen, names, ours)
    return base64.b64encode(png).decode()
