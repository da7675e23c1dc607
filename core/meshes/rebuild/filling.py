"""The faces and inner points that each old face would get by itself, from the cuts on its edges."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...arrays import Bools, Ints, all_of, any_of
from ..cells import Cells
from ..graph import flagged, highest
from ..layout import Layout
from ..mesh import Blend, Method
from .cuts import Cuts
from .tiles import Lattice, Tiles, fans, grid_steps, grids, ladders, lattice, polygons

ON_AN_EDGE = 1 - 1e-9  # the weight that two neighbouring corners have in a point between them
PATTERNS = 32  # remembered; pentagons and hexagons have 19 triangulations


@dataclass(frozen=True)
class Filling:
    nodes: Blend  # all of them, from the old corners
    inner: Blend  # the last of those, inside old faces: those of cells, of lattices, and of n-gons
    cells: Cells
    steps: Ints  # (cells, 2)
    lattices: list[Lattice]
    whole: Bools  # per old face: it stays one face
    afresh: Bools  # per old face: these tiles are only a stand-in for new triangles


def fill(layout: Layout, cuts: Cuts, method: Method) -> tuple[Filling, Tiles]:
    topo = layout.topo
    steps, agreeing = grid_steps(cuts, layout.cells)
    gridded = agreeing & any_of(steps > 1)
    cells, levels = layout.cells.take(gridded), cuts.levels[topo.edge]
    grid_tiles, inner = grids(cuts, cells, steps[gridded], len(cuts.node_vertex))

    rest, most = ~cells.faces(topo), highest(len(topo.sides), topo.face, levels)
    cut_sides = np.bincount(topo.face, levels > 0, len(rest))
    alike = rest & (topo.sides == 3) & ~flagged(len(rest), topo.face[(levels > 0) & (levels < most[topo.face])])
    curved = alike & ~layout.flat & ~layout.unrolled
    fanned, laddered, latticed = alike & (cut_sides == 1), curved & (cut_sides == 2), curved & (cut_sides == 3)
    lattices, inners, in_lattices, first_node = [], [inner], [], len(cuts.node_vertex) + len(inner.sources)
    for level in np.unique(most[latticed]).tolist():
        shape, nodes, tiles = lattice(cuts, np.flatnonzero(latticed & (most == level)), 2**level, first_node)
        lattices.append(shape)
        inners.append(nodes)
        in_lattices.append(tiles)
        first_node += len(inners[-1].sources)

    whole = rest & ~(fanned | laddered | latticed)
    warped = layout.loose & (topo.sides > 3) & (cut_sides > 1) & ~layout.gridded & method.carry_across
    afresh = whole & (cut_sides > 0) & ((topo.sides == 3) | warped)
    scattered = [_scattered(layout, face, 2 ** most[face], method) for face in np.flatnonzero(afresh & warped).tolist()]
    tiles = [
        grid_tiles,
        fans(cuts, np.flatnonzero(fanned[topo.face] & (levels > 0))),
        ladders(cuts, np.flatnonzero(laddered[topo.face] & (levels == 0))),
        polygons(cuts, np.flatnonzero(whole)),
        *in_lattices,
    ]
    nodes, first = Blend.joined([cuts.nodes, *inners, *scattered]), len(cuts.node_vertex)
    inner = Blend(nodes.sources[first:], nodes.weights[first:])
    return Filling(nodes, inner, cells, steps[gridded], lattices, whole & ~afresh, afresh), Tiles.joined(tiles)


def _scattered(layout: Layout, face: int, steps: int, method: Method) -> Blend:
    """Points inside an n-gon: the lattices of some triangles of its corners, but for those on its edges."""
    first, stop = layout.topo.mesh.starts[face : face + 2]
    chart, sides = layout.charts[first:stop], np.stack([np.arange(stop - first), layout.topo.after[first:stop] - first])
    triangles = method.triangulate(np.stack([chart.real, chart.imag], axis=1), sides.T)
    triangles = sorted(map(tuple, np.sort(triangles[all_of(triangles >= 0)], axis=1).tolist()))
    own = _lattices(tuple(triangles), len(chart), steps)
    return Blend(first + own.sources, own.weights)


@lru_cache(PATTERNS)
def _lattices(triangles: tuple[tuple[int, ...], ...], sides: int, steps: int) -> Blend:
    j, k = np.indices((steps + 1, steps + 1)).reshape(2, -1)
    counts = np.stack([steps - j - k, j, k], axis=1)[(j + k <= steps)]
    counts = counts[counts.max(axis=1) < steps]
    sources = np.repeat(np.array(triangles, np.int64).reshape(-1, 3), len(counts), axis=0)
    weights, spread = np.tile(counts / steps, (len(triangles), 1)), np.zeros((len(sources), sides))
    np.put_along_axis(spread, sources, weights, axis=1)
    rows = np.unique(spread, axis=0, return_index=True)[1]
    rows = rows[(spread + np.roll(spread, 1, axis=1)).max(axis=1)[rows] < ON_AN_EDGE]
    return Blend(sources[rows][:, [0, 1, 2, 0]], np.pad(weights[rows], ((0, 0), (0, 1))))
