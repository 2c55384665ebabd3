"""A real NETCONF server on loopback: Debian's netconfd behind OpenSSH."""

import getpass
import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.machine import free_port, port_is_open, require_program, running, wait_until


def make_key(path):
    """Returns its fingerprint."""
    keygen = require_program("ssh-keygen")
    subprocess.run([keygen, "-q", "-t", "ed25519", "-N", "", "-f", path], check=True)
    return subprocess.check_output([keygen, "-l", "-f", path], text=True).split()[1]


@contextmanager
def netconfd(modules, data, *options):
    """Serves the YANG modules with `data` in them. Yields the keys of a driver block."""
    sshd, subsystem = require_program("sshd"), require_program("netconf-subsystem")
    port, user = free_port(), getpass.getuser()
    with tempfile.TemporaryDirectory() as name:  # short enough for a socket's path
        folder = Path(name)
        fingerprint = make_key(folder / "host")
        make_key(folder / "client")
        socket_path = folder / "ncx.sock"
        (folder / "startup.xml").write_text(
            f'<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">{data}</config>'
        )
        command = f"{subsystem} --ncxserver-sockname={port}@{socket_path}"
        (folder / "sshd.conf").write_text(
            f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nPidFile none\n"
            f"AuthorizedKeysFile {folder}/client.pub\nStrictModes no\nPasswordAuthentication no\n"
            f"KbdInteractiveAuthentication no\nDisableForwarding yes\n"
            f"Subsystem netconf {command}\nForceCommand {command}\n"
        )
        if os.getuid() == 0:
            Path("/run/sshd").mkdir(exist_ok=True)  # its service would make this at boot
        server = [
            require_program("netconfd"),
            f"--modpath={modules[0].parent}:/usr/share/yuma/modules",
            *(f"--module={module}" for module in modules),
            f"--startup={folder / 'startup.xml'}",
            f"--port={port}",
            f"--ncxserver-sockname={socket_path}",
            f"--superuser={user}",
            *options,
        ]
        with (
            running(
                server, folder / "log", cwd=folder, env={**os.environ, "HOME": name}
            ) as process,
            running([sshd, "-D", "-e", "-f", folder / "sshd.conf"], folder / "log"),
        ):
            wait_until(
                lambda: socket_path.exists() or process.poll() is not None, "netconfd starts"
            )
            assert process.poll() is None, (folder / "log").read_text()
            wait_until(lambda: port_is_open(port), "sshd listens")
            yield {
                "target": f"netconf://127.0.0.1:{port}",
                "user": user,
                "key_file": folder / "client",
                "host_key": fingerprint,
            }
