"""The loops that a selection stands for, where each is worked on as a curve of its own."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Ints
from ..graph import NONE, flagged, spread, walks
from ..job import Job
from ..layout import Layout
from ..mesh import Path
from ..place.loops import join_ends


class Loop(NamedTuple):
    vertices: Ints
    closed: bool

    def path(self, layout: Layout) -> Path:
        mesh = layout.topo.mesh
        return Path(
            mesh.points[self.vertices], self.closed, tuple(np.flatnonzero(mesh.pointed[self.vertices]).tolist()), None
        )


def strung(layout: Layout, edges: Bools, sharp_turn: float) -> list[Loop]:
    topo = layout.topo
    edges = edges & (topo.ends[:, 0] != topo.ends[:, 1])
    partner = join_ends(layout, edges, sharp_turn)
    strings, closed = walks(np.where(edges[np.arange(len(partner)) // 2] & edges[partner // 2], partner, NONE), edges)
    rows = ((strings.row(i), loop) for i, loop in enumerate(closed.tolist()))
    return [Loop(topo.ends.ravel()[ends if loop else np.append(ends, ends[-1] ^ 1)], loop) for ends, loop in rows]


def outlines(layout: Layout) -> Bools:
    """Per edge: whether it was chosen as a line, or bounds the chosen faces."""
    topo = layout.topo
    return topo.drawn | (layout.on_both_sides(topo.chosen_faces).sum(axis=1) == 1)


def chosen_loops(job: Job) -> list[Loop]:
    """The outlines; the rims of a solid that is chosen whole; and the chosen loops that are parallel to those."""
    layout, topo = job.layout, job.layout.topo
    lines, chosen = outlines(layout), topo.any_side(topo.mesh.chosen)
    part = topo.edge_part
    rims = layout.sharp & chosen & ~flagged(len(topo.points), part[lines | ~chosen])[part]
    found = strung(layout, lines, np.pi)
    taken = flagged(len(topo.points), topo.ends[lines])
    for loop in strung(layout, spread(job.rings.label, lines | rims) & chosen & ~lines, job.method.sharp_turn):
        if loop.closed and not taken[loop.vertices].any():
            found.append(loop)
            taken[loop.vertices] = True
    return found
