"""PNG maps of the areas and of the allowed power."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LightSource, Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from framewarden.planning.areas.export import COLOURS, Feature, features
from framewarden.planning.areas.footprint import round_down
from framewarden.planning.areas.licensing import SiteAreas
from framewarden.planning.areas.plane import Plane, polygons
from framewarden.planning.areas.setting import Setting
from framewarden.planning.areas.summary import method_text, use_text
from framewarden.planning.drawing import Pen, as_png

if TYPE_CHECKING:
    from framewarden.planning.areas.power_map import PowerMap

_STYLES = {  # bottom first: the fill's opacity, the line's width, and its dashes
    "neighbour_coordination": (0.0, 1.0, "--"),
    "neighbour_coverage": (0.10, 1.0, "-"),
    "coordination": (0.20, 1.6, "--"),
    "coordination_with_diffraction": (0.0, 0.7, "-"),
    "coverage": (0.35, 1.6, "-"),
    "coverage_with_diffraction": (0.0, 0.7, "-"),
    "coverage_outside_land": (0.0, 0.7, "-"),
    "land": (0.0, 2.0, "-"),
}
_HATCHES = {  # these lie on other fills, where one more tint would match no legend
    "coordination_with_diffraction": "..",
    "coverage_with_diffraction": "\\\\",
    "coverage_outside_land": "///",
}
_MARKERS = {"station": "^", "neighbour": "s"}
_HALO = [withStroke(linewidth=3, foreground="white")]
_MOST_LABELS = 25
_MOST_NEIGHBOUR_AREAS = 8  # more would bury ours
_VOID_COLOUR = "#f3eccf"
_RELIEF_CELLS = 500


def area_map(areas: SiteAreas, pen: Pen, *, close_up: bool = False) -> bytes:
    """`close_up` shows the coverage and the land, in place of the whole coordination area."""
    setting, shown = areas.setting, features(areas)
    framed = {"station", "coverage", "land"} | (set() if close_up else {"coordination"})
    subjects = [feature.shape for feature in shown if feature.kind in framed]
    if not close_up:
        nearest = [touch for each in areas.stations for touch in each.touches[:3]]
        subjects += [setting.plane.point(touch.neighbour.position) for touch in nearest]
    with pen.figure(8, 8) as figure:
        axes = figure.add_subplot()
        view = _frame(axes, setting.plane, subjects)
        handles = _relief(axes, setting, view, pen)
        shown = [
            feature
            for feature in shown
            if view.intersects(feature.shape) and not (close_up and "coordination" in feature.kind)
        ]
        handles = _draw_areas(axes, shown, pen) + _draw_masts(axes, shown, pen) + handles
        axes.set_title(pen.say("map.coverage" if close_up else "map.areas"), fontsize=13, pad=34)
        stations = (each.mast.signal.station for one in areas.stations for each in one.masts)
        uses = " / ".join(dict.fromkeys(use_text(station, pen.language) for station in stations))
        method = method_text(areas, pen.language)
        subtitle = pen.name(method + ("\n" if len(uses) > 10 else pen.say("comma")) + uses)
        axes.text(0.5, 1.012, subtitle, fontsize=9, ha="center", transform=axes.transAxes)
        figure.set_figheight(8.45 + 0.23 * math.ceil(len(handles) / 2))
        figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
        return as_png(figure)


def power_picture(setting: Setting, power_maps: Sequence["PowerMap"], pen: Pen) -> bytes:
    """One panel for each station."""
    land, plane = setting.land, setting.plane
    assert land is not None
    with pen.figure(8, 7.3 * len(power_maps)) as figure:
        for index, powers in enumerate(power_maps, start=1):
            axes, station = figure.add_subplot(len(power_maps), 1, index), powers.station
            view = _frame(axes, plane, [land, plane.point(station.position)])
            _draw_power(axes, powers, land, pen)
            shown = [
                Feature("land", None, land, {}),
                Feature("station", station.id, plane.point(station.position), {}),
                *(
                    Feature("neighbour", each.id, point, {})
                    for each in setting.site.neighbours
                    if view.contains(point := plane.point(each.position))
                ),
            ]
            handles = _draw_areas(axes, shown, pen) + _draw_masts(axes, shown, pen)
            azimuth = pen.say("map.azimuth", deg=station.antenna.azimuth_deg % 360)
            title = pen.say("map.power", name=pen.name(station.id))
            title += azimuth if station.antenna.directional else ""
            title += pen.say("provisional") if setting.site.rulebook.provisional else ""
            axes.set_title(title, fontsize=12)
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
        return as_png(figure)


def _draw_power(axes: Axes, powers: "PowerMap", land: BaseGeometry, pen: Pen) -> None:
    places_m = np.array([(point.east_m, point.north_m) for point in powers.points])
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
    highest_dbm = powers.best.power_cap_dbm
    cells = PolyCollection(
        list((np.round(places_m / powers.mesh_m)[:, None] + corners) * powers.mesh_m),
        array=[point.power_cap_dbm for point in powers.points],
        norm=Normalize(min(powers.worst.power_cap_dbm, highest_dbm - 1), highest_dbm),
        cmap="YlOrRd_r",
        edgecolors="face",
        linewidths=0.3,
    )
    axes.add_collection(cells, autolim=False)
    cells.set_clip_path(_path(land), axes.transData)
    axes.figure.colorbar(cells, ax=axes, shrink=0.7, label=pen.say("map.power_scale"))


def _frame(axes: Axes, plane: Plane, subjects: Sequence[BaseGeometry]) -> BaseGeometry:
    """A square view round the subjects, with its graticule, scale and north."""
    west, south, east, north = map(float, shapely.total_bounds(subjects))
    half_m = max(east - west, north - south, 40) * 0.6
    x_m, y_m = (west + east) / 2, (south + north) / 2
    west, south, east, north = x_m - half_m, y_m - half_m, x_m + half_m, y_m + half_m
    lat, lon = plane.lat_lon_deg(np.array([west, east, west]), np.array([south, south, north]))
    lons, lats = (
        MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(*ends) for ends in (lon[:2], lat[::2])
    )
    axes.set_xticks(plane.east_north_m(lat[0], np.array(lons))[0], _degrees(lons, "EW"))
    axes.set_yticks(plane.east_north_m(np.array(lats), lon[0])[1], _degrees(lats, "NS"))
    axes.tick_params(labelsize=8)
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    bar_m = round_down(half_m * 0.6)
    left, right = 0.04, 0.04 + bar_m / (2 * half_m)
    on_top: dict[str, Any] = {"transform": axes.transAxes, "zorder": 20}
    axes.plot([left, left, right, right], [0.045, 0.03, 0.03, 0.045], color="black", **on_top)
    length = f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m"
    axes.text((left + right) / 2, 0.04, length, ha="center", path_effects=_HALO, **on_top)
    axes.fill([0.95, 0.965, 0.95, 0.935], [0.945, 0.885, 0.9, 0.885], color="black", **on_top)
    axes.text(0.95, 0.955, "N", ha="center", fontsize=12, path_effects=_HALO, **on_top)
    return shapely.box(west, south, east, north)


def _degrees(values: Sequence[float], sides: str) -> list[str]:
    places = next(n for n in range(9) if np.allclose(np.round(values, n), values, 0, 1e-8))
    return [f"{abs(value):.{places}f}°{sides[int(value < 0)]}" for value in values]


def _relief(axes: Axes, setting: Setting, view: BaseGeometry, pen: Pen) -> list[Artist]:
    if setting.terrain is None:
        return []
    west, south, east, north = view.bounds
    east_m = np.linspace(west, east, _RELIEF_CELLS)
    north_m = np.linspace(north, south, _RELIEF_CELLS)
    heights_m = setting.terrain.surveyed_m(*setting.plane.lat_lon_deg(east_m, north_m[:, None]))
    void, step_m = np.isnan(heights_m), east_m[1] - east_m[0]
    southward, eastward = np.nan_to_num(np.gradient(heights_m, step_m))
    light = LightSource().direction  # from the north-west
    facing = (light[2] - light[0] * eastward + light[1] * southward) / np.hypot(
        1, np.hypot(eastward, southward)
    )
    picture = np.repeat(np.clip(0.96 + 0.45 * (facing - light[2]), 0.55, 1)[..., None], 3, axis=2)
    picture[void] = to_rgba(_VOID_COLOUR)[:3]
    axes.imshow(picture, extent=(west, east, south, north), zorder=0)
    handles: list[Artist] = []
    if not void.all() and np.nanmax(heights_m) - np.nanmin(heights_m) > 2:
        lines = axes.contour(east_m, north_m, heights_m, 7, colors="#8a7560", linewidths=0.4)
        axes.clabel(lines, fontsize=6, fmt="%g")
        sources = ", ".join(dict.fromkeys(layer.kind for layer in setting.terrain.layers))
        label = pen.say("legend.contours", source=sources.replace("GSI", pen.say("source.gsi")))
        handles.append(Line2D([], [], color="#8a7560", linewidth=0.6, label=label))
    if void.any():
        handles.append(Patch(color=_VOID_COLOUR, label=pen.say("legend.void")))
    return handles


def _path(shape: BaseGeometry) -> Path:
    parts = [orient(part) for part in polygons(shape)]
    rings = [ring for part in parts for ring in (part.exterior, *part.interiors)]
    return Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))


def _draw_areas(axes: Axes, shown: Sequence[Feature], pen: Pen) -> list[Artist]:
    handles: list[Artist] = []
    for order, (kind, (opacity, width, dashes)) in enumerate(_STYLES.items(), start=2):
        drawn = [feature for feature in shown if feature.kind == kind]
        label = pen.say(f"legend.{kind}")
        if kind.startswith("neighbour") and len(drawn) > _MOST_NEIGHBOUR_AREAS:
            label += pen.say("legend.some", shown=_MOST_NEIGHBOUR_AREAS, count=len(drawn))
            drawn = drawn[:_MOST_NEIGHBOUR_AREAS]
        if kind in ("coverage", "coordination"):
            edges_dbm = dict.fromkeys(f"{each.properties['threshold_dbm']:g}" for each in drawn)
            label += f" ({', '.join(edges_dbm)} dBm)"
        style: dict[str, Any] = {
            "facecolor": to_rgba(COLOURS[kind], opacity),
            "edgecolor": COLOURS[kind],
            "linewidth": width,
            "linestyle": dashes,
            "hatch": _HATCHES.get(kind),
        }
        for feature in drawn:
            axes.add_artist(PathPatch(_path(feature.shape), zorder=order, **style))
        if drawn:
            handles.insert(0, Patch(label=label, **style))
    return handles


def _draw_masts(axes: Axes, shown: Sequence[Feature], pen: Pen) -> list[Artist]:
    handles: list[Artist] = []
    span_m = np.ptp(axes.get_xlim())
    written: list[
        BaseGeometry
    ] = []  # roughly where each label lies, so that none is written over another
    for kind, marker in _MARKERS.items():
        masts = [feature for feature in shown if feature.kind == kind]
        if not masts:
            continue
        places_m = shapely.get_coordinates([feature.shape for feature in masts])
        style: dict[str, Any] = {"color": COLOURS[kind], "markeredgecolor": "white", "zorder": 15}
        label = pen.say(f"legend.{kind}")
        handles += axes.plot(*places_m.T, marker, markersize=9, label=label, **style)
        for feature, (x_m, y_m) in zip(masts[:_MOST_LABELS], places_m, strict=False):
            name = pen.name(feature.name or "")
            name = name if len(name) <= 24 else f"{name[:23]}…"
            half_m = span_m * sum(0.006 if char.isascii() else 0.011 for char in name)
            for side in (1, -1):
                middle_m = y_m + side * span_m * 0.028
                box = shapely.box(x_m - half_m, middle_m, x_m + half_m, middle_m + span_m * 0.024)
                if not any(map(box.intersects, written)):
                    written.append(box)
                    place: dict[str, Any] = {"ha": "center", "va": "center", "clip_on": True}
                    axes.text(x_m, middle_m, name, size=9, path_effects=_HALO, zorder=16, **place)
                    break
    return handles
