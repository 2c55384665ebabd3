"""One archive with all that a new gateway needs, and putting it back."""

import json
import os
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import yaml

from framewarden.decide.control.succession import kept_over_backup
from framewarden.decide.right_of_way.standing import STANDING_ROW
from framewarden.exchange.clock import utc_now
from framewarden.exchange.rows import STATION_ROW, heard_since
from framewarden.files.cards import files_in
from framewarden.files.durable import replace_durably, write_durably
from framewarden.files.limits import ANY_FILE
from framewarden.files.text import read_text
from framewarden.model.base import Model
from framewarden.model.errors import InputError
from framewarden.model.mqtt import DEFAULT_KEY_FILE
from framewarden.model.rows import RowChanges, Rows
from framewarden.model.site import Site
from framewarden.state import agreements
from framewarden.state.database import FILE_NAME, create, drafting, read_rows
from framewarden.state.offline import journal_of
from framewarden.state.schema import (
    INCOMPLETE_ROW,
    OUT_OF_DATE,
    VERSION,
    get_rows,
    migrate,
    put_rows,
)
from framewarden.state.sqlite import check, explained, open_to_read, set_aside

FORMAT_VERSION = 1
STAGED = "restore.sqlite"  # waits in the state folder for whoever holds its lock

_MANIFEST, _SITE, _NOTIFICATIONS = "backup.json", "site/", "notifications/"
_LAST = "last-backup.json"


class LastBackup(Model):
    """Kept in the state folder, for the daemon to tell when it has gone stale."""

    version: Literal[1] = 1
    made_at: str
    holds: dict[str, str]


def last_backup(folder: Path) -> LastBackup | None:
    with suppress(OSError, ValueError):
        return LastBackup.model_validate_json((folder / _LAST).read_bytes())
    return None


def make(site_file: Path, site: Site, archive: Path, holds: dict[str, str]) -> list[Path]:
    """Returns the files that the site file names, and that are not in the archive."""
    if error := read_rows(site.state_dir).error:
        raise error
    folder, left_out = site_file.absolute().parent, []
    last = LastBackup(made_at=utc_now(), holds=holds)
    with explained(archive, "written"), TemporaryDirectory() as scratch:
        with journal_of(site) as db, closing(sqlite3.connect(copy := Path(scratch, "s"))) as into:
            db.backup(into)
            into.execute("PRAGMA journal_mode = DELETE")
        draft = archive.with_name(f".{archive.name}.new")
        draft.unlink(missing_ok=True)
        draft.touch(mode=0o600)  # it holds the signing key
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as out:
            manifest = {"version": FORMAT_VERSION, "made_at": last.made_at, "site": site_file.name}
            out.writestr(_MANIFEST, json.dumps(manifest))
            out.write(copy, FILE_NAME)
            out.writestr(_LAST, last.model_dump_json())
            for path in sorted((site.state_dir / _NOTIFICATIONS).glob("move-*")):
                out.write(path, _NOTIFICATIONS + path.name)
            named = {*_named_in(site_file, folder), *_keys_of(site, folder)}
            for path in sorted({folder / site_file.name, *named}):
                small = path.is_file() and path.stat().st_size <= ANY_FILE.bytes
                if small and path.is_relative_to(folder) and os.access(path, os.R_OK):
                    out.write(path, _SITE + path.relative_to(folder).as_posix())
                elif path not in (site.state_dir.absolute(), site.mqtt and site.mqtt.cards.path):
                    left_out.append(path)
        replace_durably(draft, archive)
    _note(last.model_dump_json(), site.state_dir)
    return left_out


def unpack_site(archive: Path, site_file: Path) -> list[Path]:
    """The site file and what it names, where they are missing. Nothing is overwritten."""
    with _opened(archive) as backup:
        own = _SITE + json.loads(backup.read(_MANIFEST))["site"]
        return _unpack(backup, _SITE, site_file.parent, {own: site_file})


def stage(archive: Path, folder: Path) -> None:
    """Checks the archive's database, and leaves it for `apply_staged`."""
    with _opened(archive) as backup, explained(folder, "written"):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder) as scratch:
            draft = Path(backup.extract(FILE_NAME, scratch))
            with explained(archive, "read"), open_to_read(draft) as db:
                check(db, archive, VERSION)
                if not get_rows(db, {}):
                    raise InputError(f"{archive} is damaged")
            _unpack(backup, _NOTIFICATIONS, folder / _NOTIFICATIONS, {})
            replace_durably(draft, folder / STAGED)
        if _LAST in backup.namelist():
            _note(backup.read(_LAST).decode(errors="replace"), folder)
        for path in (folder / STAGED, *folder.glob(f"{_NOTIFICATIONS}**/*")):
            _give_to_owner(path, folder)
        _give_to_owner(folder / _NOTIFICATIONS, folder)


def apply_staged(folder: Path) -> bool:
    """With the folder's lock held and its database closed. The present one is kept aside."""
    staged, path = folder / STAGED, folder / FILE_NAME
    if not os.access(staged, os.F_OK):
        return False
    create(folder)
    present = read_rows(folder).rows
    with explained(path, "written"):
        with drafting(folder) as (draft, db), open_to_read(staged) as backup:
            backup.backup(db)
            migrate(db)
            saved: dict[str, str] = {}
            get_rows(db, saved)
            with db:
                put_rows(db, still_true(present, saved))
        _give_to_owner(draft, folder)
        set_aside(path, folder, "before-restore-")
        replace_durably(draft, path)
        staged.unlink()
    return True


def still_true(present: Rows, saved: Rows) -> RowChanges:
    """What to change in a backup's rows. Each kind's owner says what of the present is newer."""
    kept = kept_over_backup(present, saved) | heard_since(present, saved)
    for name in [name for name in kept if name.startswith(STATION_ROW)]:
        standing = STANDING_ROW + name.removeprefix(STATION_ROW)  # it goes with its declaration
        kept[standing] = present.get(standing)
    filed = (name for name in present if name.startswith(agreements.ROW) and name not in saved)
    return kept | {name: present[name] for name in filed} | {INCOMPLETE_ROW: OUT_OF_DATE}


def _note(last: str, folder: Path) -> None:
    with suppress(OSError):  # whoever may only read the state can still back it up
        write_durably(folder / _LAST, last)
        _give_to_owner(folder / _LAST, folder)


def _named_in(site_file: Path, folder: Path) -> Iterator[Path]:
    for before, token in pairwise(yaml.scan(read_text(site_file))):
        is_key = isinstance(before, yaml.KeyToken)
        if isinstance(token, yaml.ScalarToken) and not is_key and token.value.strip("./"):
            path = Path(os.path.normpath(folder / token.value.removeprefix("command:")))
            if os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a long text
                yield path


def _keys_of(site: Site, folder: Path) -> list[Path]:
    """Those that count without being named."""
    if site.mqtt is None:
        return []
    cards = (Path(os.path.normpath(path)) for path in files_in(site.mqtt.cards.path))
    return [*cards, *folder.glob(DEFAULT_KEY_FILE)]


def _opened(archive: Path) -> zipfile.ZipFile:
    try:
        backup = zipfile.ZipFile(archive)
        version = json.loads(backup.read(_MANIFEST))["version"]
        if backup.testzip() or FILE_NAME not in backup.namelist():
            raise ValueError
    except OSError as error:
        raise InputError(f"{archive}: cannot be read: {error.strerror}") from None
    except (zipfile.BadZipFile, zlib.error, ValueError, LookupError, TypeError, EOFError):
        raise InputError(f"{archive}: not a framewarden backup, or a damaged one") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{archive}: format {version} is newer than this framewarden reads")
    return backup


def _unpack(backup: zipfile.ZipFile, under: str, folder: Path, to: dict[str, Path]) -> list[Path]:
    written = []
    for member in backup.infolist():
        inside = Path(member.filename.removeprefix(under))
        if not member.filename.startswith(under) or inside.is_absolute() or ".." in inside.parts:
            continue
        with explained(path := to.get(member.filename, folder / inside), "written"):
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch(mode=member.external_attr >> 16 & 0o755 or 0o600)
                path.write_bytes(backup.read(member))
                written.append(path)
    return written


def _give_to_owner(path: Path, folder: Path) -> None:
    """Root may restore for a daemon that runs as another user."""
    with suppress(OSError):
        os.chown(path, folder.stat().st_uid, folder.stat().st_gid)
