import asyncio
import signal
from pathlib import Path

import pytest

from framewarden.equipment.clocks.chrony import parse_reports
from framewarden.equipment.driver import DeviceError
from tests.support.clocks import captures, chronyd, clock, may_set_clock, read_until
from tests.support.machine import wait_until
from tests.support.timing import LOCKED, verdict_from

TRACKING = "50505300,PPS,1,1.0,{},0,0,0,0,0,0.000000001,0.000000114,1.0,{}\n#,*,PPS,0,0,{},1,0,0,0"


def captured(heading):
    body = (captures("chrony-states.txt") | captures("chrony-tuning.txt"))[heading]
    lines = body.partition("$ chronyc tracking")[0].splitlines()
    return parse_reports("\n".join(line for line in lines if not line.startswith("$")))


@pytest.mark.parametrize(
    ("heading", "state", "offset_ns", "verdict"),
    [
        ("no samples yet", "free-run", None, "outside"),
        ("locked, injected +5 us", "locked", -5000, "outside"),
        ("locked, injected -3 us", "locked", 3000, "outside"),
        ("maxclockerror 0.01, injected +0.2 us", "locked", -200, "within"),
        # The defaults cannot prove 1.5 us, however good the reference.
        ("locked, injected +0.2 us", "locked", -200, "unknown"),
        ("same, 12 s later", "locked", -200, "unknown"),
        ("+0.2 us, refclock delay 0.2", "locked", -200, "unknown"),
        ("NTP client of the +5 us server over loopback", "locked", -3003, "unknown"),
        # These all say stratum 1 and Normal.
        ("local stratum 1, no source at all", "free-run", None, "outside"),
        ("+0.2 us feed stopped 3 s ago", "locked", -200, "unknown"),
        ("+0.2 us feed stopped 5 s ago", "holdover", None, "unknown"),
        ("+0.2 us feed stopped 90 s ago", "holdover", None, "unknown"),
        ("maxclockerror 0.01, feed stopped 20 s ago", "holdover", None, "unknown"),
    ],
)
def test_captured_states(heading, state, offset_ns, verdict):
    sample = captured(heading)
    assert (sample.state, sample.offset_ns, verdict_from(sample)) == (state, offset_ns, verdict)


def test_the_bound_is_dispersion_and_half_the_delay():
    assert captured("+0.2 us, refclock delay 0.2").uncertainty_ns == 100_001_334


def test_an_ntp_server_that_is_called_pps_proves_nothing():
    report = TRACKING.format("0.0", "Normal", 377)
    assert verdict_from(parse_reports(report)) == "within"
    assert verdict_from(parse_reports(report.replace("#", "^"))) == "unknown"


def test_reach_is_octal():
    assert parse_reports(TRACKING.format("0.0", "Normal", 20)).state == "holdover"
    assert parse_reports(TRACKING.format("0.0", "Normal", 160)).state == "holdover"
    assert parse_reports(TRACKING.format("0.0", "Normal", 144)).state == "locked"


def test_a_coming_leap_second_is_no_fault_and_a_rollover_keeps_its_nanoseconds():
    sample = parse_reports(TRACKING.format("-619315200.000000123", "Insert second", 377))
    assert (sample.state, sample.offset_ns) == ("locked", 123)
    assert sample.whole_seconds_error == 619_315_200


@pytest.mark.parametrize("text", ["", "506 Cannot talk", TRACKING.format("nan", "Normal", 377)])
def test_nonsense_is_an_error(text):
    with pytest.raises(DeviceError, match="no tracking report"):
        parse_reports(text)


async def test_real_chronyd_with_an_injected_offset_and_then_no_reference():
    with chronyd(behind_s=5e-6) as daemon:
        async with clock(type="chrony", address=daemon.address) as chrony:
            sample = await read_until(chrony, lambda s: s.precise and s.uncertainty_ns < 1000)
            assert not may_set_clock(Path(f"/proc/{daemon.process.pid}/status").read_text())
            assert sample.offset_ns == pytest.approx(-5000, abs=20)
            assert verdict_from(sample, LOCKED) == "outside"
            daemon.behind_s = None
            lost = await read_until(chrony, lambda sample: sample.state != "locked")
            assert (lost.state, lost.offset_ns) == ("holdover", None)
            daemon.process.terminate()
            daemon.process.wait()
            with pytest.raises(DeviceError, match="chronyc: "):
                await chrony.read()


async def test_real_chronyd_proves_a_pass_by_its_command_port_but_never_by_ntp():
    with chronyd(behind_s=2e-7) as daemon:
        async with (
            clock(type="chrony", address=f"127.0.0.1:{daemon.command_port}") as chrony,
            clock(type="ntp", address=f"127.0.0.1:{daemon.ntp_port}", gateway_error_ms=0) as ntp,
        ):
            sample = await read_until(chrony, lambda sample: verdict_from(sample) == "within")
            assert sample.offset_ns == pytest.approx(-200, abs=20)
            served = await read_until(ntp, lambda sample: sample.state == "locked")
            assert abs(served.offset_ns - 200) <= served.uncertainty_ns
            assert verdict_from(served) == "unknown"


@pytest.mark.parametrize("extra", ["", "local stratum 1"])
async def test_real_chronyd_with_no_source_is_free_run_both_ways(extra):
    with chronyd(behind_s=None, extra=extra) as daemon:
        async with (
            clock(type="chrony", address=daemon.address) as chrony,
            clock(type="ntp", address=f"127.0.0.1:{daemon.ntp_port}", interval_s=0.1) as ntp,
        ):
            assert (await read_until(chrony, bool)).state == "free-run"
            assert (await read_until(ntp, bool)).state == "free-run"


@pytest.mark.parametrize(
    ("script", "problem"), [("exec sleep 60", "no answer in 1 s"), ("exec yes", "more than|no ans")]
)
async def test_a_fake_chronyc_that_hangs_or_babbles_is_ended(
    script, problem, tmp_path, monkeypatch
):
    fake = tmp_path / "chronyc"
    fake.write_text(f"#!/bin/sh\necho $$ > {tmp_path}/pid\n{script}\n")
    fake.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    async with clock(type="chrony", address=str(tmp_path / "sock"), timeout_s=1) as chrony:
        with pytest.raises(DeviceError, match=problem):
            await chrony.read()
    process = Path("/proc", (tmp_path / "pid").read_text().strip())
    await asyncio.to_thread(wait_until, lambda: not process.exists(), "the program ends")


async def test_a_frozen_chronyd_is_no_answer_and_leaves_no_sockets_behind():
    with chronyd(behind_s=0) as daemon:
        daemon.process.send_signal(signal.SIGSTOP)
        async with clock(type="chrony", address=daemon.address, timeout_s=3) as chrony:
            with pytest.raises(DeviceError, match="Cannot talk"):
                await chrony.read()
        daemon.process.send_signal(signal.SIGCONT)
        assert not list(Path(daemon.address).parent.glob("chronyc*"))
