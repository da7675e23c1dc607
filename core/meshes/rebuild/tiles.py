"""The new faces that take the place of old ones, as lists of nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints, blocks, put_rows, ragged, running_sum
from ..cells import Cells
from ..graph import Rows, distinct
from ..mesh import Blend
from .cuts import Cuts


@dataclass(frozen=True)
class Tiles:
    nodes: Ints
    sizes: Ints
    source: Ints  # per face: the old one it comes from

    def __post_init__(self) -> None:
        """Half the memory, and as wide as Blender's own numbers."""
        for name, values in vars(self).items():
            object.__setattr__(self, name, values.astype(np.int32, copy=False))

    @staticmethod
    def alike(nodes: Ints, source: Ints) -> "Tiles":
        """From (old faces, ..., corners) nodes and one source for each old face."""
        count = nodes.size // nodes.shape[-1]
        return Tiles(
            nodes.ravel(),
            np.full(count, nodes.shape[-1], np.int32),
            np.repeat(source.astype(np.int32), count // max(len(source), 1)),
        )

    @staticmethod
    def joined(many: Sequence["Tiles"]) -> "Tiles":
        nothing, many = Tiles(*[np.zeros(0, np.int32)] * 3), [tiles for tiles in many if len(tiles.sizes)]
        if len(many) == 1:
            return many[0]
        return Tiles(*map(np.concatenate, zip(*((each.nodes, each.sizes, each.source) for each in [nothing, *many]))))

    @cached_property
    def starts(self) -> Ints:
        return running_sum(self.sizes)

    def take(self, faces: Ints) -> "Tiles":
        if len(self.sizes) and np.ptp(self.sizes) == 0:
            return Tiles.alike(self.nodes.reshape(len(self.sizes), -1).take(faces, axis=0), self.source[faces])
        rows = Rows(self.nodes, self.starts)
        nodes = [rows.take(faces[some]).items for some in blocks(len(faces))]
        return Tiles(np.concatenate([self.nodes[:0], *nodes]), self.sizes[faces], self.source[faces])


def polygons(cuts: Cuts, faces: Ints) -> Tiles:
    """The faces as they are, with the new points on their edges."""
    halves = cuts.topo.halves_of(faces)
    row, step = ragged(cuts.steps(halves))
    sizes = np.bincount(ragged(cuts.topo.sides[faces])[0][row], minlength=len(faces))
    return Tiles(cuts.node(halves[row], step), sizes, faces)


def fans(cuts: Cuts, bases: Ints) -> Tiles:
    """Triangles with one cut half-edge, fanned out from the opposite corner."""
    row, step = ragged(cuts.steps(bases))
    base = bases[row]
    nodes = np.stack([cuts.node(base, step), cuts.node(base, step + 1), cuts.topo.before[base]], axis=1)
    return Tiles.alike(nodes, cuts.topo.face[base])


def ladders(cuts: Cuts, bases: Ints) -> Tiles:
    """Triangles whose other two sides are cut alike, with rungs parallel to these uncut half-edges."""
    topo = cuts.topo
    row, step = ragged(cuts.steps(topo.after[bases]))
    up, down = topo.after[bases[row]], topo.before[bases[row]]
    left, right = (
        (cuts.node(down, cuts.steps(down) - at) for at in (step, step + 1)),
        (cuts.node(up, at) for at in (step, step + 1)),
    )
    (a, d), (b, c), below_tip = left, right, step + 1 < cuts.steps(up)
    nodes = np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)[below_tip]])
    return Tiles.alike(nodes, topo.face[np.append(up, up[below_tip])])


def grid_steps(cuts: Cuts, cells: Cells) -> tuple[Ints, Bools]:
    """(cells, 2) steps along sides 0 and 1, and whether the opposite sides agree with them."""
    steps = cuts.steps(cells.sides)
    return steps[:, :2], ((steps[:, 0] == steps[:, 2]) | cells.polar) & (steps[:, 1] == steps[:, 3])


def first_inner(steps: Ints) -> Ints:
    """Per cell, and one more: how many inner points the cells before it have."""
    return running_sum((steps[:, 0] - 1) * (steps[:, 1] - 1))


def grids(cuts: Cuts, cells: Cells, steps: Ints, first_node: int) -> tuple[Tiles, Blend]:
    """The faces of cells, and their inner nodes from the old corners, which count on from `first_node`."""
    first = first_inner(steps)
    inner = Blend(np.empty((first[-1], 4), np.int32), np.empty((first[-1], 4), np.float32))
    tiles = []
    kinds = ((steps[:, 0].astype(np.int64) << 31) + steps[:, 1]) * 3 + cells.paired + 2 * cells.polar
    for kind in distinct(kinds):
        which = np.flatnonzero(kinds == kind)
        alike, (wide, high) = cells.take(which), steps[which[0]].tolist()
        rows = first[which, None] + np.arange((wide - 1) * (high - 1))
        u, v = (share.ravel() for share in np.meshgrid(np.arange(1, wide) / wide, np.arange(1, high) / high))
        weights = np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=1)
        put_rows(inner.sources, first[which], np.broadcast_to(alike.corners[:, None], (len(which), len(u), 4)))
        put_rows(inner.weights, first[which], np.broadcast_to(weights, (len(which), len(u), 4)))
        nodes = np.empty((len(which), high + 1, wide + 1), np.int32)
        nodes[:, 1:-1, 1:-1] = first_node + rows.reshape(len(which), high - 1, wide - 1)
        for side in (3, 2, 1, 0):
            np.rot90(nodes, side, axes=(1, 2))[:, 0] = cuts.side(alike.sides, side, high if side % 2 else wide)
        tiles += _grid_faces(cuts, alike, nodes)
    return Tiles.joined(tiles), inner


def _grid_faces(cuts: Cuts, cells: Cells, nodes: Ints) -> list[Tiles]:
    quads = np.stack([nodes[:, :-1, :-1], nodes[:, :-1, 1:], nodes[:, 1:, 1:], nodes[:, 1:, :-1]], axis=-1)
    face = cuts.topo.face[cells.corners]
    if cells.polar[0]:
        rows = quads[:, :-1][..., [[0, 1, 2], [0, 2, 3]]] if (cuts.topo.sides == 3).all() else quads[:, :-1]
        return [Tiles.alike(rows, face[:, 0]), Tiles.alike(quads[:, -1, :, :3], face[:, 0])]
    if not cells.paired[0]:
        return [Tiles.alike(quads, face[:, 0])]
    # Each old triangle has corners of its own at the ends of the diagonal.
    lower, upper = quads[..., [0, 1, 2]], quads[..., [0, 2, 3]]
    upper[:, 0, 0, 0], upper[:, -1, -1, 1] = cuts.topo.after[cells.sides[:, 3]], cells.sides[:, 2]
    return [Tiles.alike(lower, face[:, 0]), Tiles.alike(upper, face[:, 2])]


@dataclass(frozen=True)
class Lattice:
    """Triangles cut alike on all three sides, each filled with a lattice of smaller ones."""

    spots: Ints  # (triangles, inner nodes, 6): the spots whose bulges make theirs
    weights: Floats  # (inner nodes, 6)

    def bulges(self, bulges: Floats) -> Floats:
        found = np.zeros((*self.spots.shape[:2], bulges.shape[1]))
        for place, weights in enumerate(self.weights.T):
            found += weights[:, None] * bulges.take(self.spots[..., place], axis=0)
        return found.reshape(-1, bulges.shape[1])


def lattice(cuts: Cuts, faces: Ints, steps: int, first_node: int) -> tuple[Lattice, Blend, Tiles]:
    """With its inner nodes, from the old corners.

    An inner point takes from each side the two bulges in line with it, weighted so that quadratics come out.
    """
    corners = cuts.topo.mesh.starts[faces, None] + np.arange(3)
    j, k = np.indices((steps + 1, steps + 1))
    inside = (j > 0) & (k > 0) & (j + k < steps)
    counts = np.stack([steps - j - k, j, k], axis=-1)[inside]
    nodes = np.zeros((len(faces), steps + 1, steps + 1), np.int32)
    nodes[:, inside] = first_node + np.arange(len(faces) * len(counts)).reshape(len(faces), -1)
    run, sides = np.arange(steps + 1), cuts.node(corners[..., None], np.arange(steps + 1))
    nodes[:, run, 0], nodes[:, run[::-1], run], nodes[:, 0, run[::-1]] = np.swapaxes(sides, 0, 1)
    a, b, c, d = nodes[:, :-1, :-1], nodes[:, 1:, :-1], nodes[:, :-1, 1:], nodes[:, 1:, 1:]
    reach = (j + k)[:-1, :-1]
    triangles = [np.stack([a, b, c], axis=-1)[:, reach < steps], np.stack([b, d, c], axis=-1)[:, reach < steps - 1]]

    onward = np.roll(counts, -1, axis=1)
    places = np.concatenate([onward, steps - counts], axis=1)
    weights = np.tile(counts * onward, 2) / (2 * places * (steps - places))
    spots = cuts.spots(sides).astype(np.int32)[:, np.arange(6) % 3, places]
    shares = np.tile(np.pad(counts / steps, ((0, 0), (0, 1))).astype(np.float32), (len(faces), 1))
    inner = Blend(np.repeat(corners[:, [0, 1, 2, 0]].astype(np.int32), len(counts), axis=0), shares)
    return Lattice(spots, weights), inner, Tiles.alike(np.concatenate(triangles, axis=1), faces)
