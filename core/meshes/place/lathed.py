"""Dense tori whose grid runs along their parallels and meridians.

Each of their loops is a circle, which the masks would halve evenly. The surface tells every centre, so the same points
come without reading hundreds of loops.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...stacked import direction, inner, length
from ..graph import NONE, Rows
from ..layout import Layout
from ..mesh import Method
from ..regions import Shape

DENSE = 1000  # faces; the loops of fewer take no time to speak of
ASKEW = 2  # tolerances by which the ends of an edge may miss one parallel or meridian


class Lathed(NamedTuple):
    """Points are laid out as in `core.stacked`."""

    faces: Bools
    # Per edge.
    edges: Bools  # it lies between such faces, and is no diagonal
    parallel: Bools  # it runs round the axis
    centres: Floats  # of its circle; empty where no face is lathed

    def sags(self, layout: Layout) -> Floats:
        """Of those edges."""
        edges = np.flatnonzero(self.edges)
        spokes = _columns(layout.topo.points, layout.topo.ends[edges, 0]) - self.centres.take(edges, axis=1)
        return layout.topo.lengths[edges] ** 2 / (8 * length(spokes))

    def along(self, edges: Ints, ends: Floats, shares: Floats) -> Floats:
        """(edges, shares, 3) points, from the (edges, 2, 3) ends."""
        start, stop = np.ascontiguousarray(ends.transpose(1, 2, 0))
        return _arcs(start, stop, self.centres.take(edges, axis=1), shares).T


def find_lathed(layout: Layout, method: Method) -> Lathed:
    topo, regions, count = layout.topo, layout.regions, len(layout.topo.ends)
    sizes, loose = (np.bincount(regions.label, weights, len(regions)) for weights in (None, layout.loose))
    dense = np.flatnonzero((regions.shape == Shape.TORUS) & (sizes >= DENSE) & (loose == 0))
    none = np.zeros(len(topo.sides), bool), np.zeros(count, bool), np.zeros(count, bool)
    if len(dense) == 0 or method.every_loop or topo.drawn.any():
        return Lathed(*none, np.zeros((3, 0)))
    found, beside = Lathed(*none, np.zeros((3, count))), np.append(regions.label, NONE)[layout.beside.ravel()]
    sides = np.flatnonzero(np.stack([~layout.inner, ~layout.inner & layout.outline], axis=1).ravel() & (beside != NONE))
    by_region = Rows.by_label(len(regions), beside[sides])
    for region in dense.tolist():
        edges = sides[by_region.row(region)] // 2
        parallel, meridian, centres = _circles(layout, region, edges)
        if (parallel != meridian).all():
            found.faces[regions.label == region] = True
            found.edges[edges], found.parallel[edges] = ~layout.outline[edges], parallel
            found.centres[:, edges] = centres
    return found


def parallels(layout: Layout, faces: Ints, places: Floats, ends: Ints, steps: int) -> Floats:
    """(3, steps - 1, n, faces): the inner points of the parallels between (2, n, faces) rows of `places`."""
    surfaces, region, (start, stop) = layout.regions.surfaces, layout.regions.label[faces], ends
    origin, axis = (_columns(vectors, region)[:, None] for vectors in (surfaces.origin, surfaces.axis))
    start, stop = _columns(places, start), _columns(places, stop)
    return _arcs(start, stop, origin + inner(start - origin, axis) * axis, np.arange(1, steps) / steps)


def _circles(layout: Layout, region: int, edges: Ints) -> tuple[Bools, Bools, Floats]:
    """Per edge: whether it runs along a parallel of the torus, whether along a meridian, and that circle's centre."""
    torus, slack = layout.regions.surfaces.take(np.array([region])), ASKEW * layout.regions.tolerance[region]
    origin, axis, tube = torus.origin.T, torus.axis.T, (torus.radius - torus.facing / torus.curvature)[0]
    start, stop = (_columns(layout.topo.points, layout.topo.ends[edges, end]) - origin for end in (0, 1))
    height, other_height = inner(start, axis), inner(stop, axis)
    spoke, other = start - height * axis, stop - other_height * axis
    parallel = np.maximum(np.abs(length(spoke) - length(other)), np.abs(height - other_height)) <= slack
    outward = direction(spoke)
    meridian = length(other - inner(other, outward) * outward) <= slack
    return parallel, meridian, origin + ~parallel * tube.real * outward + np.where(parallel, height, tube.imag) * axis


def _arcs(start: Floats, stop: Floats, centres: Floats, shares: Floats) -> Floats:
    """(3, shares, ...) points of the shorter arcs about these centres. The shares must be the same from either end."""
    first, last = start - centres, stop - centres
    turn = 2 * np.arctan(length(stop - start) / length(first + last)) + 1e-100
    weights = np.sin(np.multiply.outer(shares, turn)) / np.sin(turn)
    points = weights * last[:, None]
    points += weights[::-1] * first[:, None]
    points += centres[:, None]
    return points


def _columns(points: Floats, rows: Ints) -> Floats:
    return np.ascontiguousarray(np.moveaxis(points.take(rows, axis=0), -1, 0))
