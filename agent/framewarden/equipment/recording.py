"""A device's raw values as a file that a user can send, and that replays as a target."""

import json
import re
from datetime import UTC, datetime

from framewarden.equipment.convert.cells import pattern_of
from framewarden.equipment.driver import DeviceError
from framewarden.equipment.formats.walk import MODEL_OIDS
from framewarden.equipment.raw import Raw, as_scalar, parse_json, quote
from framewarden.model.driver import DriverSettings
from framewarden.model.profile import Protocol
from framewarden.model.quantities import Scalar

REMOVED = "<removed>"

_MARK, _VERSION = "framewarden_recording", 1
_SECRET_NAME = re.compile(
    r"pass|pwd|secret|token|key|psk|community|credential|auth|cert|private|cookie|session|user"
    r"(?!-plane)|login|imsi|supi|(^|[._-])(k|ki|op|opc|pin)($|\.)",
    re.IGNORECASE,
)
_SECRET_TEXT = re.compile(
    r"://[^/\s]*@|-----BEGIN|[0-9a-f]{24}|(pass\w*|pwd|secret|token|key)\s*[=:]", re.IGNORECASE
)
_MEASUREMENT = re.compile(r"[+-]?[0-9]{1,5}(\.[0-9]+)? ?(dBm?|[kMG]Hz|[mun]?s|%|[NSEW])?")


def without_secrets(raw: Raw, settings: DriverSettings) -> Raw:
    """Keeps what the profile reads, and of the rest what does not look like a secret."""
    profile = settings.mapping
    mapped = [pattern_of(address) for address in profile.read_addresses]
    v3 = settings.snmpv3
    given = [settings.community, settings.password, settings.token]
    given += [v3.auth_password, v3.priv_password] if v3 else []
    ours = [secret.get_secret_value() for secret in given if secret]

    def is_secret(address: str, value: Scalar) -> bool:
        if any(pattern.fullmatch(address) for pattern in mapped):
            return False
        if any(secret in str(value) for secret in ours) or _SECRET_TEXT.search(str(value)):
            return True
        if profile.protocol != "snmp":
            return bool(_SECRET_NAME.search(address))
        # An OID has no name to judge by, and vendors' MIBs do hold passwords.
        harmless = not isinstance(value, str) or address in MODEL_OIDS
        return not (harmless or _MEASUREMENT.fullmatch(str(value)))

    return {
        at: REMOVED if value != "" and is_secret(at, value) else value for at, value in raw.items()
    }


def record(raw: Raw, settings: DriverSettings) -> str:
    """It names neither the target nor its credentials."""
    document = {
        _MARK: _VERSION,
        "protocol": settings.mapping.protocol,
        "recorded_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "values": without_secrets(raw, settings),
    }
    return json.dumps(document, indent=1) + "\n"


def is_recording(text: str) -> bool:
    return text.lstrip().startswith("{") and f'"{_MARK}"' in text


def replay(text: str, protocol: Protocol) -> Raw:
    match parse_json(text):
        case {"framewarden_recording": 1, "protocol": recorded, "values": dict(values)}:
            if recorded != protocol:
                raise DeviceError(f"recorded over {quote(recorded)}; the profile is for {protocol}")
            return {at: as_scalar(value) for at, value in values.items()}
    raise DeviceError(f"not a recording of version {_VERSION}; a newer framewarden may read it")
