"""The journal, with no daemon. It creates nothing."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from framewarden.model.errors import InputError
from framewarden.model.site import Site
from framewarden.state import upgrade
from framewarden.state.database import FILE_NAME, reading


@contextmanager
def journal_of(site: Site) -> Iterator[sqlite3.Connection]:
    folder = site.state_dir
    with reading(folder) as (db, damaged):
        if not ((folder / FILE_NAME).exists() or upgrade.old_files(folder)):
            raise InputError(f"{folder / FILE_NAME}: no journal yet; `framewarden run` makes it")
        if any(path.name == upgrade.JOURNAL for path in damaged):
            raise InputError(f"{folder / upgrade.JOURNAL} is damaged")
        yield db
