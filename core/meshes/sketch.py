"""What each edge of a mesh was read as, for drawing."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools
from ..curves.plan import FREE, LINE
from .graph import NONE, flagged
from .mesh import Sketch, Surface
from .place.edges import EdgeCurves

ON_A_SURFACE, LEFT = "curve on a surface", "left"


def sketch_of(curves: EdgeCurves, active: Bools, bent: Bools, left: Bools, surfaces: Sequence[Surface]) -> Sketch:
    """Straight edges are drawn only where they outline something."""
    layout, topo, loops = curves.layout, curves.layout.topo, curves.loops
    names, labels = [LINE, ON_A_SURFACE, FREE, LEFT], []
    name = np.select([left, bent & curves.exact, bent, active & (layout.sharp | layout.outline)], [3, 1, 2, 0], NONE)
    mesh_edge = np.unique(topo.sewn, return_index=True)[1]
    for loop in np.unique(loops.loop_of[bent & curves.looped]).tolist():
        plan, own = loops.plans[loop], loops.steps.row(loop) // 2
        for piece in plan.pieces:
            edges = own[plan.edges_of(piece)]
            edges = edges[(bent & curves.looped)[edges] & ~left[edges]]
            name[edges] = len(names)
            names.append(piece.name)
            if len(edges) and not curves.supports.curved[edges, 0].all():
                labels.append((int(mesh_edge[edges[len(edges) // 2]]), piece.measurements))
    for surface in surfaces:
        edges = topo.edge[topo.halves_of(np.array([surface.face]))]
        labels.append((int(mesh_edge[edges[bent[edges].argmax()]]), surface.measurements))
    drawn = np.repeat(name != NONE, 2)
    corners = flagged(len(topo.points), topo.ends.ravel()[loops.corner & drawn])
    return Sketch(names, name[topo.sewn], np.flatnonzero(corners), labels)
