"""`framewarden ARGUMENTS` without its seconds of imports: a fork of a process that has done them.

That process imports none of the tests' modules and opens no site, so each child starts clean.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import threading
import time
from functools import cache
from pathlib import Path

_ONE_AT_A_TIME = threading.Lock()


@cache
def _parent():
    parent = subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # as `run` does before its imports
    )
    atexit.register(parent.communicate)
    return parent


def _ask(**request):
    with _ONE_AT_A_TIME:
        print(json.dumps(request), file=_parent().stdin, flush=True)
        return json.loads(_parent().stdout.readline())


class Forked:
    """Stands in for the Popen of `python -m framewarden ...`."""

    def __init__(self, args, log_path):
        self.args, self.returncode = args, None
        log_path.touch()
        self.pid = _ask(argv=args[2:], log=str(log_path), env=dict(os.environ), cwd=str(Path.cwd()))

    def poll(self):
        if self.returncode is None:
            self.returncode = _ask(reap=self.pid)
        return self.returncode

    def wait(self, timeout=float("inf")):
        deadline = time.monotonic() + timeout
        while self.poll() is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(self.args, timeout)
            time.sleep(0.01)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:  # until it is reaped, the pid can be nobody else's
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _load():
    from pydantic import BaseModel

    import framewarden.cli.main
    import framewarden.daemon.service

    framewarden.cli.main.build_app()
    models = BaseModel.__subclasses__()
    for model in models:
        models += model.__subclasses__()
        model.model_rebuild(raise_errors=False)
    gc.collect()
    gc.freeze()  # a child's collector would copy every page


def _serve():
    """Returns only in a child, with what was asked of it."""
    while line := sys.stdin.readline():
        request = json.loads(line)
        if "reap" in request:
            ended, status = os.waitpid(request["reap"], os.WNOHANG)
            reply = os.waitstatus_to_exitcode(status) if ended else None
        elif not (reply := os.fork()):
            return request
        print(json.dumps(reply), flush=True)
    sys.exit()


def _become(argv, log, env, cwd):
    with Path(os.devnull).open() as nothing, Path(log).open("ab") as output:
        for number, file in enumerate((nothing, output, output)):
            os.dup2(file.fileno(), number)
    os.environ.clear()
    os.environ.update(env)
    time.tzset()
    os.chdir(cwd)
    sys.argv = argv


if __name__ == "__main__":
    from framewarden.__main__ import main

    _load()
    _become(**_serve())
    main()
