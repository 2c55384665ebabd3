"""The work of `framewarden init`."""

import asyncio
import json
import os
import re
import tempfile
import unicodedata
from pathlib import Path
from typing import Any

from framewarden.cli import own_card, probing
from framewarden.cli.template import filled
from framewarden.equipment.connect import open_driver
from framewarden.equipment.driver import DeviceError
from framewarden.exchange.trust.key_file import create_key
from framewarden.exchange.trust.signing import Signer
from framewarden.files import cards
from framewarden.files.site import load_site
from framewarden.model.driver import DriverSettings
from framewarden.model.errors import InputError
from framewarden.model.mqtt import DEFAULT_KEY_FILE
from framewarden.model.reading import Reading
from framewarden.model.site import Site

Values = dict[str, Any]  # by dotted key

# What nobody can guess: its flag, and the example that stands in for it.
_NEEDED: dict[str, tuple[str | None, Any]] = {
    "id": ("--id", "my-station"),
    "operator": ("--operator", "my-network"),
    "service": ("--service", "self-operated"),
    "position.lat": ("--position", 43.80494),
    "position.lon": ("--position", 141.89893),
    "antenna.height_m": ("--height-m", 4),
    "antenna.gain_dbi": ("--gain-dbi", 16),
    "carrier.centre_mhz": (None, 2585),
    "carrier.bandwidth_mhz": (None, 20),
    "carrier.power_dbm": ("--power-dbm", 40),
    "frame.technology": (None, "lte"),
    "frame.config": (None, 2),
    "frame.special_subframe": (None, 7),
    "frame.offset_ts": (None, 59872),
}
# Unless we are told more, an antenna is taken to lose nothing in any direction.
_CAUTIOUS = {"antenna.feeder_loss_db": 0, "antenna.azimuth_deg": 0, "antenna.pattern.type": "omni"}
_EXAMPLE_NOTE = "  # These figures are an example. Replace each with the one on your licence.\n"


def coordinates(position: str | None) -> tuple[float | None, float | None]:
    if position is None:
        return None, None
    try:
        lat, lon = map(float, unicodedata.normalize("NFKC", position).split(","))
    except ValueError:
        raise InputError("--position: expected LAT,LON in degrees, such as 43.8,141.9") from None
    return lat, lon


def pairs(typed: list[str] | None) -> Values:
    values: Values = {}
    for key, equals, text in (pair.partition("=") for pair in typed or ()):
        if not equals or not re.fullmatch(r"[a-z_0-9]+(\.[^.]+)*", key):
            raise InputError("--with: expected KEY=VALUE, such as antenna.tilt_deg=3")
        plain = re.fullmatch(
            r"true|false|-?(0|[1-9][0-9]{0,14})(\.[0-9]*[1-9])?|\[[0-9, ]*\]", text
        )
        try:
            values[key] = json.loads(text) if plain else text
        except ValueError:
            raise InputError(f"--with {key}: expected a list such as [6, 4, 4]") from None
    return values


def start(path: Path, given: Values, driver: dict[str, str], settings: list[str]) -> list[str]:
    """Writes the site file, and returns what to tell the user."""
    if os.path.lexists(path):
        raise InputError(f"{path} already exists and is left as it is; name another")
    if not (given or driver or settings):
        _write(path, filled({}), private=False)
        return [
            f"Wrote {path}. Put your station's figures in it, then run: framewarden check {path}"
        ]
    read: Values = {}
    if driver or settings:
        block = probing.driver_block(driver, settings)
        read = _values(asyncio.run(_read(probing.checked_driver(block, path.parent))))
        given = {"driver": block} | given
    known = read | given
    if known.get("antenna.pattern.type", "omni") != "omni" and "antenna.azimuth_deg" not in known:
        raise InputError("--azimuth-deg: missing; a directional antenna needs it (0 is north)")
    examples = _examples(known)
    flags = dict.fromkeys(_NEEDED[key][0] or f"--with {key}=..." for key in examples)
    if examples and "mqtt.url" in known:
        raise InputError(
            f"neighbours must not be told an example's figures; add {', '.join(flags)}"
        )
    text = filled(_in_order(_CAUTIOUS | examples | known))
    note = f"  # Still an example, to be replaced from your licence: {', '.join(examples)}\n"
    text = text.replace(_EXAMPLE_NOTE, note if examples else "")
    site = _checked(path, text)
    joining = _make_key_and_card(path, site)
    secret = any(key == "driver" or re.search("password|token", key) for key in given)
    _write(path, text, private=secret)
    lines = [f"Wrote {path}."]
    if taken := [key for key in read if key not in given]:
        lines.append("From the station: " + ", ".join(f"{key} {read[key]}" for key in taken))
        lines.append("Compare these with your licence: they are now what the station is held to.")
    if examples:
        lines.append(f"Still an example, so replace them: {', '.join(examples)}")
    lines.append(f"The rulebook is {site.rulebook.name}, and the environment {site.environment}.")
    return [*lines, *joining, f"Next: framewarden doctor {path}"]


async def _read(settings: DriverSettings) -> Reading:
    driver = open_driver(settings, None)
    try:
        return await driver.read()
    except DeviceError as error:
        raise InputError(f"{settings.target}: {error}; nothing is written") from None
    finally:
        await driver.close()


def _values(reading: Reading) -> Values:
    frame = reading.model_dump(mode="json")["frame"]
    if frame.keys().isdisjoint({"slots", "config"}):  # half a pattern is none
        frame = {"offset_ts": frame.get("offset_ts")}
    on_air = reading.power_dbm is not None and reading.rf_on is not False
    values = {
        "position.lat": reading.position and round(reading.position.lat, 6),
        "position.lon": reading.position and round(reading.position.lon, 6),
        "antenna.azimuth_deg": reading.azimuth_deg,
        "carrier.centre_mhz": reading.centre_mhz,
        "carrier.bandwidth_mhz": reading.bandwidth_mhz,
        "carrier.power_dbm": round(reading.power_dbm or 0, 2) if on_air else None,
    } | {f"frame.{key}": value for key, value in frame.items()}
    return {key: value for key, value in values.items() if value is not None}


def _examples(known: Values) -> Values:
    technology = known.get("frame.technology", "lte")
    needless = set() if technology == "lte" else {"frame.config", "frame.special_subframe"}
    needless |= set() if technology in ("lte", "nr") else {"frame.offset_ts"}
    unknown = (key for key in _NEEDED if key not in known and key not in needless)
    return {key: _NEEDED[key][1] for key in unknown}


def _in_order(values: Values) -> Values:
    """As the template has them, and 40 for 40.0."""
    ordered = {key: values[key] for key in _NEEDED if key in values} | values
    return {k: int(v) if isinstance(v, float) and v.is_integer() else v for k, v in ordered.items()}


def _checked(path: Path, text: str) -> Site:
    try:
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".", suffix=".yaml") as draft:
            draft.write(text.encode(errors="replace"))
            draft.flush()
            return load_site(Path(draft.name))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    except InputError as error:
        problem = re.sub(r"^.*?\.yaml:[0-9]+: (stations\[0\]\.)?", "", str(error))
        raise InputError(f"{problem}; nothing is written") from None


def _make_key_and_card(path: Path, site: Site) -> list[str]:
    if site.mqtt is None or site.mqtt.trust != "keys":
        return []
    station, key_file, pem = (
        site.stations[0],
        path.with_name(DEFAULT_KEY_FILE),
        site.mqtt.signing_key,
    )
    card = own_card.beside(key_file, station.operator)
    own_card.refuse_to_overwrite(card, station.operator)
    signer = Signer.from_pem(pem) if pem else create_key(key_file)
    cards.write(card, signer.card(station.operator, (station.service,)))
    made = [] if pem else [f"Your key is in {key_file}. Never send that file to anybody."]
    return made + own_card.how_to_send(card, signer, "")


def _write(path: Path, text: str, *, private: bool) -> None:
    try:
        flags, mode = os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if private else 0o666
        with os.fdopen(os.open(path, flags, mode), "wb") as file:
            file.write(text.encode(errors="replace"))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
