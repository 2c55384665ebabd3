"""What hills add to the loss. It is no part of the official method."""

import numpy as np

from framewarden.radio.area import EFFECTIVE_EARTH_RADIUS_M
from framewarden.radio.arrays import Array
from framewarden.radio.corrections import knife_edge_loss_db
from framewarden.radio.propagation import LIGHT_M_PER_S


def terrain_shadow_db(
    ground_m: Array, step_m: float, frequency_mhz: float, mast_m: float, handset_m: float
) -> Array:
    """The loss over the worst knife edge, less what level ground would give.

    Hata already holds the loss of grazing level ground, which must not count twice.
    `ground_m` has a ray in each row, from the mast outwards, relative to the mast's ground.
    A void hides nothing, and is not itself in shadow.
    """
    rays_m = np.vstack([np.zeros(ground_m.shape[1]), ground_m])
    out_m = step_m * np.arange(rays_m.shape[1])
    rays_m = (rays_m - out_m**2 / (2 * EFFECTIVE_EARTH_RADIUS_M) - mast_m).astype(np.float32)
    slopes = rays_m[:, 1:] / out_m[1:].astype(np.float32)
    wavelength_m = LIGHT_M_PER_S / (frequency_mhz * 1e6)
    worst_v = np.full(rays_m.shape, -np.inf)
    for end in range(2, rays_m.shape[1]):
        near_m, total_m = out_m[1:end], out_m[end]
        scale = np.sqrt(2 / wavelength_m * near_m * total_m / (total_m - near_m))
        sight = (rays_m[:, end : end + 1] + handset_m) / np.float32(total_m)
        v = (slopes[:, : end - 1] - sight) * scale.astype(np.float32)
        worst_v[:, end] = np.fmax.reduce(v, axis=1, initial=-np.inf)
    loss_db = knife_edge_loss_db(worst_v)
    return np.asarray(np.maximum(loss_db[1:] - loss_db[0], 0))
