"""Ed25519 keys as site files hold them."""

import base64
import re
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, SecretStr

from framewarden.model.secret import Secret

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_PREFIX = "ed25519:"


def public_key_text(raw: bytes) -> str:
    return _PREFIX + base64.b64encode(raw).decode()


def public_key_bytes(text: str) -> bytes:
    """The message never repeats the text, in case a private key was pasted by mistake."""
    if not re.fullmatch(_PREFIX + r"[A-Za-z0-9+/]{43}=", text.strip()):
        raise ValueError(f"expected a public key: '{_PREFIX}' and 44 characters, from keygen")
    return base64.b64decode(text.strip().removeprefix(_PREFIX))


def private_key(pem: SecretStr) -> "Ed25519PrivateKey":
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import load_pem_private_key

    try:
        key = load_pem_private_key(pem.get_secret_value().encode(), password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise ValueError(
            "expected {file: PATH} or {env: NAME} holding a private key from `framewarden keygen`"
            " (Ed25519, PEM, no passphrase)"
        )
    return key


def _usable(pem: SecretStr) -> SecretStr:
    private_key(pem)
    return pem


PublicKey = Annotated[str, AfterValidator(lambda text: public_key_text(public_key_bytes(text)))]
SigningKey = Annotated[Secret, AfterValidator(_usable)]
