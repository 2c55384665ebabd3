"""Where a device is."""

from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import urlsplit

_PORTS = {
    "snmp": 161,
    "netconf": 830,
    "telnet": 9090,
    "http": 80,
    "https": 443,
    "ws": 80,
    "wss": 443,
}


@dataclass(frozen=True)
class Endpoint:
    scheme: str
    host: str
    port: int
    path: str

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}{self.path}"


def parse_endpoint(url: str, schemes: Collection[str], port: int | None = None) -> Endpoint:
    """Raises ValueError, which never repeats the URL: it may hold a password."""
    expected = f"expected {' or '.join(f'{scheme}://HOST:PORT' for scheme in schemes)}"
    try:
        parts = urlsplit(url.strip())
        host, given_port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise ValueError(f"{expected}, with a valid host and a port up to 65535") from None
    if parts.scheme not in schemes or not host or " " in host or not host.isprintable():
        raise ValueError(expected)
    if given_port == 0 or parts.query or parts.fragment:
        raise ValueError(expected)
    if "@" in parts.netloc:
        raise ValueError(f"{expected}; credentials have their own keys")
    port = given_port or port or _PORTS[parts.scheme]
    return Endpoint(parts.scheme, host, port, parts.path.rstrip("/"))
