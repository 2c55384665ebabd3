"""Running `area` on a varied Numata site."""

import json

from pyproj import Geod

from tests.support.sites import farm_data, write_site
from tests.support.terrain import FARM_LAT, FARM_LON

GEOD = Geod(ellps="WGS84")


def lon_lat(east_m, north_m):
    lon, lat, _ = GEOD.fwd(FARM_LON, FARM_LAT, 90, east_m)
    return list(GEOD.fwd(lon, lat, 0, north_m)[:2])


def position(east_m, north_m):
    return dict(zip(("lon", "lat"), lon_lat(east_m, north_m), strict=True))


def square(half_m, east_m=0):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [lon_lat(east_m + x * half_m, y * half_m) for x, y in corners]


def write_land(path, *rings):
    path.write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    return path


def farm_site(folder, site=None, **changes):
    """A 4 m omnidirectional mast of 5 W, alone unless `site` gives it neighbours."""
    plain = {
        "coverage_radius_m": None,
        "carrier": {"power_dbm": 36.99} | changes.pop("carrier", {}),
    }
    plain["antenna"] = {"pattern": {"type": "omni"}} | changes.pop("antenna", {})
    keys = {"stations": [farm_data(**plain | changes)], "neighbours": []} | (site or {})
    return write_site(folder / "site.yaml", **keys)


def ranges_m(station):
    return station["coverage"]["max_range_m"], station["coordination"]["max_range_m"]
