"""`python -m tests.support.dying STEP run SITE`: the real daemon, killed as it reaches a step."""

import os
import signal
import sys

from framewarden.cli.main import main
from framewarden.decide.control import controller, events
from framewarden.equipment.station import ProfiledStation
from framewarden.state import database, upgrade
from framewarden.state.database import Database
from framewarden.state.store import Store


def _decision(_self, _rows, events=(), *_):
    return any(event.decision for event in events)


STEPS = {  # the function, and the arguments at which to die instead of calling it
    "heard": (Store, "decide", lambda *_: True),
    "decided": (Database, "write", _decision),
    "saved": (ProfiledStation, "set_power", lambda *_: True),
    "written": (controller, "step", lambda _, event, __: isinstance(event, events.Written)),
    "read back": (controller, "step", lambda state, *_: state.decision.confirmed),
    "journal copied": (upgrade, "migrate", lambda *_: True),
    "migrated": (upgrade, "put_rows", lambda *_: True),
    "drafted": (database, "replace_durably", lambda *_: True),
    "in place": (upgrade, "retire", lambda *_: True),
    "half retired": (upgrade, "set_aside", lambda path, *_: path.name == "agreements"),
}

if __name__ == "__main__":
    owner, name, is_time = STEPS[sys.argv[1]]
    real = getattr(owner, name)

    def call_or_die(*arguments):
        if is_time(*arguments):
            os.kill(os.getpid(), signal.SIGKILL)
        return real(*arguments)

    setattr(owner, name, call_or_die)
    main(sys.argv[2:])
