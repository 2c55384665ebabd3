"""Made-up ground around the Numata farm, written in each format that `area` reads."""

import math

import numpy as np
import rasterio
from PIL import Image
from pyproj import Geod, Transformer

FARM_LAT, FARM_LON = 43.80494, 141.89893


def sampled(ground, lat, lon):
    """`ground` maps metres east and north of the farm to heights, with NaN for a void."""
    lat, lon = np.broadcast_arrays(lat, lon)
    farm = np.full(lat.shape, FARM_LON), np.full(lat.shape, FARM_LAT)
    bearing_deg, _, distance_m = Geod(ellps="WGS84").inv(*farm, lon.copy(), lat.copy())
    bearing = np.radians(bearing_deg)
    return ground(distance_m * np.sin(bearing), distance_m * np.cos(bearing)) + 0.0 * lat


def write_geotiff(path, ground, *, crs="EPSG:6680", mesh_m=50, half_m=8000):
    """By default in Japan's plane system XII."""
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(FARM_LON, FARM_LAT)
    unit = 1 / 111_000 if crs == "EPSG:4326" else 1
    step, half, side = mesh_m * unit, half_m * unit, 2 * half_m // mesh_m
    centres = (np.arange(side) + 0.5) * step
    grid = np.meshgrid(x - half + centres, y + half - centres)
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*grid)
    transform = rasterio.Affine(step, 0, x - half, 0, -step, y + half)
    shape = {"width": side, "height": side, "count": 1, "dtype": "float32", "nodata": -9999}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **shape) as file:
        file.write(np.nan_to_num(sampled(ground, lat, lon), nan=-9999), 1)
    return path


def write_srtm(folder, ground):
    """Only the ground near the farm is filled in; the rest of the square degree is void."""
    rows, columns = np.arange(140, 330)[:, None], np.arange(960, 1201)
    heights = np.full((1201, 1201), -32768, ">i2")
    near = sampled(ground, 44 - rows / 1200, 141 + columns / 1200)
    heights[rows, columns] = np.nan_to_num(near.round(), nan=-32768)
    (folder / "N43E141.hgt").write_bytes(heights.tobytes())
    return folder


def write_gsi(folder, ground, *, suffix="png", zoom=11):
    across = 2**zoom
    farm_x = int((FARM_LON + 180) / 360 * across)
    farm_y = int((1 - math.asinh(math.tan(math.radians(FARM_LAT))) / math.pi) / 2 * across)
    pixels = (np.arange(256) + 0.5) / 256
    for x in range(farm_x - 1, farm_x + 2):
        for y in range(farm_y - 1, farm_y + 2):
            lat = np.degrees(np.arctan(np.sinh(math.pi * (1 - 2 * (y + pixels[:, None]) / across))))
            heights = sampled(ground, lat, (x + pixels) / across * 360 - 180)
            path = folder / str(zoom) / str(x) / f"{y}.{suffix}"
            path.parent.mkdir(parents=True, exist_ok=True)
            write_gsi_tile(path, heights)
    return folder


def write_gsi_tile(path, heights):
    if path.suffix == ".txt":
        lines = (",".join(f"{height:.2f}" for height in row) for row in heights.tolist())
        path.write_text("\n".join(lines).replace("nan", "e") + "\n")
        return
    code = np.nan_to_num((heights * 100).round(), nan=2**23).astype(int) % 2**24
    colours = np.stack([code >> 16, code >> 8 & 255, code & 255], axis=-1)
    Image.fromarray(colours.astype(np.uint8)).save(path)
