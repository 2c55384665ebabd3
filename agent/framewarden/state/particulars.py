"""The particulars of finished moves: files beside the database, for people to print."""

from pathlib import Path

from framewarden.decide.relocation.move import StepCheck
from framewarden.decide.relocation.particulars import Particulars, as_html
from framewarden.files.durable import write_durably

NOTIFICATIONS = "notifications"


def particulars_path(state_dir: Path, move_id: str, suffix: str) -> Path:
    return state_dir / NOTIFICATIONS / f"move-{move_id}.{suffix}"


def write_particulars(state_dir: Path, document: Particulars) -> StepCheck:
    path = particulars_path(state_dir, document.move.id, "html")
    try:
        write_durably(path.with_suffix(".json"), document.model_dump_json(indent=2) + "\n")
        write_durably(path, as_html(document))
    except OSError as error:
        return StepCheck(False, f"{path} cannot be written: {error.strerror}")
    return StepCheck(True, str(path))
