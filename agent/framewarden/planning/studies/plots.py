"""One figure for each kind of study."""

import io
import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from framewarden.planning.drawing import Pen
from framewarden.planning.studies.distance import FURTHEST_SEARCHED_M, metres
from framewarden.planning.studies.field_strength import (
    FieldStrengthResult,
    field_terms,
    searched_range_m,
)
from framewarden.planning.studies.guard_band import GuardBandResult
from framewarden.planning.studies.monte_carlo import QUANTILE, MonteCarloResult
from framewarden.planning.studies.run import StudyResult
from framewarden.planning.studies.separation import SeparationResult, worst

_MOST_CURVES = 10  # the colour cycle's length
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


@contextmanager
def _drawn(result: StudyResult) -> Iterator[Figure]:
    with (
        Pen("en").figure(10, 5.5) as figure,
        matplotlib.rc_context({"axes.grid": True, "grid.alpha": 0.3, "legend.fontsize": "small"}),
    ):
        if isinstance(result, SeparationResult):
            _distance_curves(figure.add_subplot(), result)
        elif isinstance(result, GuardBandResult):
            _sweep(figure.add_subplot(), result)
        elif isinstance(result, MonteCarloResult):
            _distribution(figure.add_subplot(), result)
        else:
            _field(figure, result)
        lines = (textwrap.fill(text, 110) for text in (result.title, result.headline))
        figure.suptitle("\n".join(lines), fontsize="medium")
        yield figure


def plot(result: StudyResult) -> Figure:
    with _drawn(result) as figure:
        return figure


def picture(result: StudyResult, file_format: str) -> bytes:
    content = io.BytesIO()
    with _drawn(result) as figure:
        figure.savefig(content, format=file_format, dpi=150)
    return content.getvalue()


def _limit_line(axes: Axes, level: float = 0) -> None:
    axes.axhline(level, color="black", linewidth=1)


def _distance_axis(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="Distance, m")
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.xaxis.set_minor_formatter("")
    axes.margins(x=0)


def _distance_curves(axes: Axes, result: SeparationResult) -> None:
    pairs = sorted(result.pairs, key=lambda pair: -worst(pair.needs).separation.severity)
    shown = [(pair, worst(pair.needs).separation) for pair in pairs[:_MOST_CURVES]]
    marks_m = [max(found.bound_m, 1) for _, found in shown] + [result.study.distance_m or 100]
    nearest_m, furthest_m = pairs[0].link.model.distance_range_m
    distance_m = np.geomspace(
        max(nearest_m, min(marks_m) / 10, 0.1),
        min(furthest_m, FURTHEST_SEARCHED_M, max(marks_m) * 10),
        1500,
    )
    for pair, found in shown:
        curves_db = [pair.link.excess_db(each.mechanism, distance_m) for each in pair.needs]
        (line,) = axes.plot(distance_m, np.max(curves_db, axis=0), label=f" {pair.label}: {found}")
        if found.status == "found":
            axes.plot(found.bound_m, 0, "o", color=line.get_color(), zorder=3)
    if stated_m := result.study.distance_m:
        axes.axvline(stated_m, color="grey", linestyle="--", label=f" stated: {metres(stated_m)}")
    _limit_line(axes)
    _distance_axis(axes)
    axes.set_ylabel("Interference above the limit, dB")
    title = f"The {len(shown)} furthest of {len(pairs)}" if len(shown) < len(pairs) else None
    axes.legend(title=title, loc="upper right" if len(shown) < 4 else (1.01, 0.3))


def _sweep(axes: Axes, result: GuardBandResult) -> None:
    for name, curve_db in result.improvement_db.items():
        (line,) = axes.plot(result.sweep_mhz, curve_db, label=name)
        if needed_mhz := result.needed_mhz[name]:
            axes.plot(needed_mhz, 0, "o", color=line.get_color(), zorder=3)
    if (guard_mhz := result.guard_band_mhz) is not None:
        end_mhz = result.study.sweep.to_mhz
        axes.axvspan(guard_mhz, end_mhz, color="green", alpha=0.08, label="wide enough")
    _limit_line(axes)
    axes.set(xlabel="Guard band, MHz", ylabel="Improvement needed, dB")
    axes.margins(x=0)
    axes.legend()


def _distribution(axes: Axes, result: MonteCarloResult) -> None:
    for index, mechanism in enumerate(result.mechanisms):
        excess_db, share = result.tally.exceedance(index)
        if share.size and excess_db[0] > 0:  # so that the probability can be read at the limit
            excess_db, share = np.append(0, excess_db), np.append(share[0], share)
        label = f"{mechanism.name} (limit {mechanism.limit:.1f} {mechanism.unit})"
        (line,) = axes.step(excess_db, share * 100, where="pre", label=label)
        if (percentile_db := result.tally.excess_db(index, QUANTILE)) is not None:
            axes.plot(percentile_db, 100 * (1 - QUANTILE), "o", color=line.get_color())
    axes.axhline(100 * (1 - QUANTILE), color="grey", linestyle="--", label="97th percentile")
    axes.axvline(0, color="black", linewidth=1)
    axes.set(xlabel="Summed interference above the limit, dB", yscale="log")
    axes.set(ylabel="Trials at or above, %", ylim=(100 / result.tally.trials, 130))
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_minor_formatter("")
    axes.legend()


def _field(figure: Figure, result: FieldStrengthResult) -> None:
    study = result.study
    axes = figure.add_subplot(1, 5, (1, 3))
    marks_m = [*study.distances_m, *(reach.distance_m for reach in result.reaches)]
    known_m = [each for each in marks_m if each]
    nearest_m, furthest_m = searched_range_m(study)
    ends_m = max(nearest_m, min(known_m) / 2), min(furthest_m, max(known_m) * 2)
    distance_m = np.geomspace(*ends_m, 1000)
    plain = field_terms(study, 0.0, distance_m)["uncorrected_dbuv_per_m"]
    axes.plot(distance_m, plain, color="grey", linestyle=":", label="without K1 to K4")
    for azimuth_deg in study.azimuths_deg[:: math.ceil(len(study.azimuths_deg) / _MOST_CURVES)]:
        field = field_terms(study, azimuth_deg, distance_m)["field_dbuv_per_m"]
        axes.plot(distance_m, field, label=f"{azimuth_deg:g}°")
    if study.limit_dbuv_per_m is not None:
        _limit_line(axes, study.limit_dbuv_per_m)
    _distance_axis(axes)
    axes.set_ylabel("Field strength, dBµV/m")
    axes.legend()

    far_m, around_deg = max(study.distances_m), np.linspace(0, 360, 721)
    ct_db = field_terms(study, around_deg, far_m)["ct_db"]
    rose = figure.add_subplot(1, 5, (4, 5), projection="polar", theta_offset=np.pi / 2)
    rose.plot(np.radians(around_deg), ct_db)
    rose.set(theta_direction=-1, ylim=(ct_db.min() - 10, ct_db.max() + 3))
    rose.yaxis.set_major_locator(MaxNLocator(5))
    rose.set_title(f"Ct at {metres(far_m)} by bearing, dB", fontsize="medium")
