"""Debian's Mosquitto on a free loopback port."""

import getpass
import signal
from contextlib import ExitStack, contextmanager

from tests.support.machine import free_port, port_is_open, require_program, running, wait_until


class Mosquitto:
    """Keeps nothing over a restart, unless its configuration says so."""

    def __init__(self, folder, port, config):
        self.port = port
        self.url = f"mqtt://127.0.0.1:{port}"
        self.log = folder / f"mosquitto-{port}.log"
        self.process = None
        self._program = require_program("mosquitto")
        self._config = folder / f"mosquitto-{port}.conf"
        # Started as root it would change user, and could no longer read the test's files.
        self._config.write_text(f"user {getpass.getuser()}\n{config}\n")
        self._running = ExitStack()

    def start(self):
        command = [self._program, "-c", self._config]
        self.process = self._running.enter_context(running(command, self.log))
        wait_until(lambda: self.process.poll() is not None or port_is_open(self.port), "mosquitto")
        assert self.process.poll() is None, self.log.read_text()

    def stop(self):
        if self.process:
            self.thaw()
        self._running.close()

    def restart(self):
        self.stop()
        self.start()

    def freeze(self):
        """Silence: connections stay open, and nothing is answered."""
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)


@contextmanager
def mosquitto(folder, *, port=None, config=None, start=True):
    """Open to anybody, unless a whole `config` is given, with a listener on `port`."""
    port = port or free_port()
    broker = Mosquitto(folder, port, config or f"listener {port} 127.0.0.1\nallow_anonymous true")
    try:
        if start:
            broker.start()
        yield broker
    finally:
        broker.stop()
