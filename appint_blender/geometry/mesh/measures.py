"""The measurements of a mesh's surfaces, as they are in the world."""

import numpy as np

from ....core.arrays import Floats, frame, norm, unit
from ....core.meshes.mesh import Surface

ROUND = 1e-4  # scales that differ by less than this share keep a circle one


def in_the_world(surface: Surface, matrix: Floats) -> Surface:
    """An uneven scale leaves only the measurements that still hold: an oval has no radius."""
    linear, own = matrix[:3, :3], dict(surface.measurements)
    axis = np.asarray(own.get("axis", (0.0, 0, 1)))
    across, along = np.linalg.svd(linear @ np.stack(frame(axis), axis=1), compute_uv=False), float(norm(linear @ axis))
    oval = np.ptp(across) > ROUND * across[0]
    squashed = oval or abs(along - across[0]) > ROUND * along
    figures = {}
    for name, value in own.items():
        if name == "centre":
            figures[name] = linear @ value + matrix[:3, 3]
        elif name == "axis":
            turned = unit(linear @ value)
            figures[name] = turned * np.sign(turned[np.abs(turned).argmax()])
        elif name == "length":
            figures[name] = value * along
        elif not (squashed if name in ("tube radius", "angle") or "axis" not in own else oval):
            figures[name] = value if name == "angle" else value * float(across[0])
    return surface._replace(measurements=figures)
