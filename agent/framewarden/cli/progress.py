"""Progress on standard error, for runs that turn out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_S = 1.5
_TERMINAL_EVERY_S, _LOG_EVERY_S = 0.2, 3.0


@contextmanager
def shown_progress(
    clock: Callable[[], float] = time.monotonic,
) -> Iterator[Callable[[str, int, int], None]]:
    """One line that rewrites itself on a terminal; a line now and then in a log."""
    live, due_s, written = sys.stderr.isatty(), clock() + _QUIET_S, False

    def show(task: str, done: int, total: int) -> None:
        nonlocal due_s, written
        if clock() >= due_s:
            due_s, written = clock() + (_TERMINAL_EVERY_S if live else _LOG_EVERY_S), True
            line = f"{task}: {done / total:.0%}"
            sys.stderr.write(f"\r{line}\x1b[K" if live else f"{line}\n")
            sys.stderr.flush()

    try:
        yield show
    finally:
        if live and written:
            sys.stderr.write("\r\x1b[K")
