"""Proof that a station takes our writes, which only a write can give."""

import hashlib
import json
from collections.abc import Mapping

from pydantic import SecretStr

from framewarden.decide.control.cut_record import same_power
from framewarden.decide.diagnosis import Check
from framewarden.equipment.driver import DeviceError, Driver
from framewarden.model.site import LocalStation

_MEND = "check that the community or user may write, and the profile's `write` block"


def proof_row(station: LocalStation, *, proven: bool) -> Mapping[str, str | None]:
    """It holds for these driver settings alone."""
    settings = station.driver.model_dump(exclude_unset=True) if station.driver else None
    digest = hashlib.sha256(json.dumps(settings, default=_revealed).encode()).hexdigest()
    return {f"control/{station.id}": f'{{"version":1,"driver":"{digest}"}}' if proven else None}


def _revealed(value: object) -> str:
    return value.get_secret_value() if isinstance(value, SecretStr) else str(value)


async def write_test(driver: Driver) -> Check:
    """Writes the present power back, and reads it again. It never switches RF."""
    try:
        before = await driver.read()
        steps, power_dbm = before.controls.power, before.power_dbm
        if steps is None or power_dbm is None or before.rf_on is False:
            why = before.controls.note or "it needs RF on, and a power that can be read and set"
            return Check("write test", "warning", "nothing can be written back", mend=why)
        if not same_power(steps.floor_dbm(power_dbm + 1e-3), power_dbm, steps):
            return Check(
                "write test", "warning", f"{power_dbm:g} dBm is not a power that we can set"
            )
        receipt = await driver.set_power(power_dbm)
        after_dbm = (await driver.read()).power_dbm
    except DeviceError as error:
        return Check("write test", "failed", str(error), mend=_MEND)
    if receipt != "accepted":
        return Check("write test", "warning", f"the write is not applied at once ({receipt})")
    if not same_power(after_dbm, power_dbm, steps):
        found = f"{power_dbm:.1f} dBm was written, and {after_dbm} read back"
        return Check("write test", "failed", found, mend="set the power by hand; " + _MEND)
    return Check("write test", "ok", f"{power_dbm:.1f} dBm was written back, and accepted")
