"""chrony, through chronyc."""

import math
from decimal import Decimal

from framewarden.equipment.clocks.query import query
from framewarden.equipment.driver import DeviceError
from framewarden.model.timing import ChronySettings, ClockSample, split_address, split_seconds
from framewarden.model.units import NS_PER_S

_PORT = 323
_LOCAL_MODE = "7F7F0101"
_LAST_FOUR_POLLS = 0b1111  # of the reach register


class Chrony:
    def __init__(self, settings: ChronySettings) -> None:
        # It must give up before it is killed, or it leaves its reply socket behind.
        self._patience = [f"timeout {max(100, round(settings.timeout_s * 400))}", "retries 0"]
        self._where = ["-h", settings.address]
        if not settings.address.startswith("/"):
            host, port = split_address(settings.address, _PORT)
            self._where = ["-h", host, "-p", str(port)]

    async def read(self) -> ClockSample:
        command = [
            "chronyc",
            *self._where,
            "-n",
            "-c",
            "-m",
            *self._patience,
            "tracking",
            "sources",
        ]
        return parse_reports(await query(command, package="chrony"))

    async def close(self) -> None:
        """Nothing stays open between reads."""


def parse_reports(text: str) -> ClockSample:
    """chronyc's CSV: one line of `tracking`, then the lines of `sources`."""
    try:
        tracking, *sources = (line.split(",") for line in text.splitlines() if line)
        return _sample(tracking, next((row for row in sources if row[1] == "*"), None))
    except (ValueError, IndexError, ArithmeticError):
        raise DeviceError(f"chronyc gave no tracking report: {text.strip()!r:.100}") from None


def _sample(tracking: list[str], selected: list[str] | None) -> ClockSample:
    reference, name, stratum = tracking[:3]
    behind_ns, delay_ns, dispersion_ns = (Decimal(tracking[i]) * NS_PER_S for i in (4, 10, 11))
    if tracking[13] == "Not synchronised" or int(stratum) == 0:
        return ClockSample(state="free-run", reason="chrony is not synchronised")
    if reference == _LOCAL_MODE:  # it says Normal, with an error bound of zero
        return ClockSample(state="free-run", reason="chrony is in local mode, with no source")
    seconds, offset_ns = split_seconds(-int(behind_ns))
    # `tracking` stays Normal after the source is lost; only `sources` tells.
    if selected is None or not int(selected[5], 8) & _LAST_FOUR_POLLS:
        return ClockSample(state="holdover", reason=f"chrony has lost its source {name:.64}")
    by_wire = selected[0] == "#"
    return ClockSample(
        state="locked",
        reason=f"chrony follows {'reference clock' if by_wire else 'NTP server'} {name:.64}",
        offset_ns=offset_ns,
        uncertainty_ns=math.ceil(abs(dispersion_ns) + abs(delay_ns) / 2),
        whole_seconds_error=seconds,
        precise=by_wire,
        age_ns=int(selected[6]) * NS_PER_S,
    )
