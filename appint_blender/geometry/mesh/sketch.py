"""The reading of a mesh, for the overlay."""

import numpy as np

from ....core.arrays import Floats
from ....core.meshes.mesh import Outcome
from ..sketch import Sketch, shown
from .stored import Stored


def mesh_sketch(stored: Stored, outcome: Outcome, matrix: Floats) -> Sketch:
    """The old edges that have a name, as they are refined."""
    assert outcome.sketch is not None
    names, name, corners, labels = outcome.sketch
    points = (stored.keys[0] if stored.keys else stored.layers["position"].values).astype(float)
    old = edges = stored.layers[".edge_verts"].values
    if refined := outcome.refined:
        points, edges, name = refined.place(points), refined.edges, np.append(name, -1)[refined.edge_source]
    points, scale = shown(points, matrix), float(np.linalg.norm(matrix[:3, :3], 2))
    # The curves are measured in world space already, and the surfaces in the mesh's own.
    on_surfaces = [id(surface.measurements) for surface in outcome.surfaces]
    marks = [
        (
            points[old[edge, 0]],
            {key: value * scale for key, value in figures.items()} if id(figures) in on_surfaces else figures,
        )
        for edge, figures in labels
    ]
    return Sketch(points[edges[name >= 0]], name[name >= 0], names, points[corners], marks)
