"""Real SNMP agents on loopback: net-snmp as the reference station, snmpsim for recorded walks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.machine import EXAMPLES, free_port, require_program, running, wait_until

REFERENCE = "1.3.6.1.4.1.32473.1"
V3_USER = {"user": "warden", "auth_password": "auth-secret", "priv_password": "priv-secret"}
_SPELLING = {"sha224": "SHA-224", "sha256": "SHA-256", "sha384": "SHA-384", "sha512": "SHA-512"}
_SPELLING |= {"aes192": "AES-192", "aes256": "AES-256"}


def _tool(name, port, community, *arguments, timeout_s=5):
    command = [require_program(name), "-v2c", "-c", community, "-Oqv", f"-t{timeout_s}", "-r0"]
    return subprocess.run(
        [*command, "--", f"127.0.0.1:{port}", *arguments],
        capture_output=True,
        text=True,
        env={**os.environ, "MIBS": ""},
    )


def _wait_for_agent(port, community, log):
    def answers():
        return _tool("snmpgetnext", port, community, "1.3", timeout_s=0.3).returncode == 0

    wait_until(answers, f"an SNMP agent answers; see {log}")


class Snmpd:
    community = "private"

    def __init__(self, folder, config, users):
        self.port = free_port(socket.SOCK_DGRAM)
        self.target = f"snmp://127.0.0.1:{self.port}"
        self.driver = {"profile": "reference-snmp", "target": self.target, "community": "private"}
        self._folder, self._stack = folder, ExitStack()
        self._config = config + "".join(map(self._user_lines, users))

    @staticmethod
    def _user_lines(user):
        auth, priv = user.get("auth_protocol", "sha256"), user.get("priv_protocol", "aes")
        return (
            f"\ncreateUser {user['user']} {_SPELLING.get(auth, auth.upper())}"
            f" {user['auth_password']} {_SPELLING.get(priv, priv.upper())} {user['priv_password']}"
            f"\nrwuser {user['user']} priv\n"
        )

    def start(self, engine_id="first"):
        config, log = self._folder / "test.conf", self._folder / "snmpd.log"
        config.write_text(f"engineID {engine_id}\n{self._config}")
        command = [require_program("snmpd"), "-f", "-Lo", "-C", "-c", config, "-I", "-smux"]
        env = {**os.environ, "MIBS": "", "SNMP_PERSISTENT_DIR": str(self._folder / "state")}
        self._stack.enter_context(running([*command, f"udp:127.0.0.1:{self.port}"], log, env=env))
        _wait_for_agent(self.port, self.community, log)

    def stop(self):
        self._stack.close()

    def restart(self, engine_id="first"):
        """Like a reboot, it undoes every write."""
        self.stop()
        self.start(engine_id)

    def get(self, n):
        """The reference station's object n, or any OID, through net-snmp's own client."""
        text = self._run("snmpget", n).strip()
        return text.strip('"') if text.startswith('"') else int(text)

    def set(self, n, value):
        self._run("snmpset", n, "s" if isinstance(value, str) else "i", str(value))

    def _run(self, tool, n, *arguments):
        oid = f"{REFERENCE}.{n}.0" if isinstance(n, int) else n
        done = _tool(tool, self.port, self.community, oid, *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout


@contextmanager
def snmpd(*, users=(), objects=None, extra=""):
    """net-snmp on examples/snmpd.conf.

    `users` are `snmpv3` blocks such as V3_USER. `objects` adds writable {OID: integer or text}.
    """
    config = (EXAMPLES / "snmpd.conf").read_text() + "\n" + extra + "\n"
    for oid, value in (objects or {}).items():
        typed = f'octet_str "{value}"' if isinstance(value, str) else f"integer {value}"
        config += f"override -rw .{oid} {typed}\n"
    with tempfile.TemporaryDirectory() as folder:
        agent = Snmpd(Path(folder), config, users)
        try:
            agent.start()
            yield agent
        finally:
            agent.stop()


@contextmanager
def snmpsim(*walks):
    """Yields the target. A walk's community is its file's name without `.snmprec`."""
    port = free_port(socket.SOCK_DGRAM)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("data", "cache"):
            (folder / part).mkdir()
        for walk in walks:
            shutil.copyfile(walk, folder / "data" / walk.name)
        command = [
            sys.executable,
            "-c",  # it gives up root before it needs these, and `nobody` may not see our Python
            "import dbm.dumb, encodings.latin_1;"
            "from snmpsim.commands.responder import main; main()",
            f"--data-dir={folder / 'data'}",
            f"--cache-dir={folder / 'cache'}",
            f"--agent-udpv4-endpoint=127.0.0.1:{port}",
        ]
        if os.getuid() == 0:
            command += ["--process-user=nobody", "--process-group=nogroup"]
            folder.chmod(0o755)
            (folder / "cache").chmod(0o777)
        with running(command, folder / "snmpsim.log"):
            _wait_for_agent(port, walks[0].stem, folder / "snmpsim.log")
            yield f"snmp://127.0.0.1:{port}"
