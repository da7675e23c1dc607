"""Extrusions that other faces have cut to shape, so that no flat shows their profile. Their own vertices do."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats, Ints, any_of, fade, frame, running_sum, thinned, unit
from .. import costs
from ..graph import NONE, Rows, flagged
from ..mesh import Method, Path
from ..regions import Regions, Shape
from ..surfaces import SPAN_SAMPLES, Surfaces
from .hinges import Hinges
from .profiles import chords, refined_places
from .silhouettes import Silhouette, silhouettes

CLUES, DIRECTIONS = 64, 4  # the largest flats and the longest edges that suggest a direction; and those that are tried
SAME_WAY = 1e-3  # radians
# Cosines between a facet and the direction. The slivers of a wall lean far, but each of its vertices has an upright
# facet too, unlike those of a fillet along it.
LEANING, UPRIGHT = 0.6, 0.08
FEWEST_TRIANGLES = 4
MOST_POINTS = 1000  # all pairs of them are compared; so dense a wall does well as a free surface
BOLD = 4.0  # usual sags of a wall's facets: no more is to be guessed between the points of its profile
FINEST = 7  # levels, at which a polygon stands for the profile


def with_trimmed_walls(hinges: Hinges, regions: Regions, open_: Bools, method: Method) -> Regions:
    """`open_`: the facets that no surface has won for certain."""
    loose = open_ & hinges.triangular & hinges.unclaimed(regions.label)
    if loose.sum() < FEWEST_TRIANGLES:
        return regions
    smooth, open_ = hinges.gentle & ~hinges.chamfered, open_ & ~hinges.plain
    open_ &= ~hinges.wide_flats(open_, smooth)
    for along in _directions(hinges, loose):
        tilts = np.abs(hinges.normals @ along)
        patch = hinges.patches(open_ & (tilts <= LEANING), smooth)
        patches, upright = Rows.by_label(len(patch), patch), open_ & (tilts <= UPRIGHT)
        for first in np.flatnonzero(np.bincount(patch, upright & loose) >= FEWEST_TRIANGLES).tolist():
            for facets, wall, tolerance in _walls(hinges, patches.row(first), upright, along, method):
                on = flagged(len(hinges), facets) & open_
                regions = regions.added(np.where(on[hinges.facet], 0, NONE), Shape.EXTRUDED, wall, tolerance)
                open_ &= ~on
    return regions


def _directions(hinges: Hinges, triangles: Bools) -> Floats:
    """Those that the most of these triangles lie along. A wall ends in a straight edge, or is upright on some flat."""
    topo = hinges.topo
    beside = np.bincount(topo.edge, triangles[hinges.facet[topo.face]], len(topo.ends))
    edges = _largest((beside == 1) | ((beside > 1) & (hinges.edge_bends > costs.KINK)), topo.lengths)
    flats = _largest(hinges.strips, hinges.areas)
    ways = np.vstack([hinges.normals[flats], unit(np.diff(topo.points[topo.ends[edges]], axis=1)[:, 0])])
    ways = ways[~any_of(np.tril(np.abs(ways @ ways.T) > np.cos(SAME_WAY), -1))]
    normals = hinges.normals[triangles][thinned(int(triangles.sum()), DIRECTIONS * MOST_POINTS)]
    votes, best = fade(np.abs(normals @ ways.T), 0, UPRIGHT) ** 2, []
    while len(best) < DIRECTIONS and (sums := votes.sum(axis=0)).max(initial=0) >= FEWEST_TRIANGLES / 2:
        best.append(int(sums.argmax()))
        votes = np.maximum(votes - votes[:, best[-1], None], 0)
    return ways[best]


def _largest(among: Bools, sizes: Floats) -> Ints:
    return np.flatnonzero(among)[np.argsort(-sizes[among], kind="stable")[:CLUES]]


def _walls(
    hinges: Hinges, facets: Ints, upright: Bools, along: Floats, method: Method
) -> Iterator[tuple[Ints, Surfaces, Floats]]:
    """For each wall among these facets: those that lie on it, its surface and its tolerance."""
    (row, vertex, first), (side, axis) = hinges.corners(facets), frame(along)
    vertices, corner = np.unique(vertex, return_inverse=True)
    if len(vertices) > MOST_POINTS:
        return
    points, noise = hinges.topo.points[vertices], costs.PROFILE_SLACK * float(hinges.tolerance[facets].max())
    places, normals = (each @ (side + 1j * axis) for each in (points, hinges.normals[facets]))
    wanted = flagged(len(vertices), corner[upright[facets[row]]])
    for curve in silhouettes(places, Rows(corner, np.append(first, len(corner))), 1j * normals, wanted, noise):
        wall = _surface(curve, side, axis, method)
        misses = np.maximum.reduceat(np.abs(wall.distances(points[None])[0])[corner], first)
        _, ways, heights = wall.chart(hinges.centres[None, facets])[0].T
        if (through := misses <= costs.ON_THE_WALL * np.abs(heights)).sum() < FEWEST_TRIANGLES:
            continue
        guessed = np.abs(heights - _prism(curve, side, axis).distances(hinges.centres[None, facets])[0])
        usual = np.median(np.abs(heights[through]))
        on = (misses <= noise + costs.ON_THE_WALL * usual) & (guessed <= BOLD * usual)
        # An end that is one vertex of a surface that goes on may fit by chance.
        for end in () if curve.closed else curve.points[[0, -1]]:
            there = np.abs(places - end) <= noise
            touching = flagged(len(facets), row[there[corner]])
            on &= ~touching | (there.sum() > 1) | on[touching].all()
        if len(told := ways[on & hinges.triangular[facets]]) >= FEWEST_TRIANGLES:
            on &= curve.closed | ((ways >= told.min()) & (ways <= told.max()))  # strips past those may be flats
            yield facets[on], wall, np.array([misses[on].max() + noise])


def _prism(curve: Silhouette, side: Floats, axis: Floats) -> Surfaces:
    ends = np.append(curve.points, curve.points[: int(curve.closed)])
    return Surfaces.wall(np.zeros(3), axis, side, chords(np.column_stack([ends[:-1], ends[1:]])))


def _surface(curve: Silhouette, side: Floats, axis: Floats, method: Method) -> Surfaces:
    """Its spans are equally long, since the uneven steps of a silhouette would warp its chart."""
    flat = np.column_stack([curve.points.real, curve.points.imag])
    plan = method.read_profiles([Path(flat @ [side, axis], curve.closed, (), None)], False)[0]
    fine = refined_places(plan, curve.points, FINEST)
    fine = np.append(fine, fine[: int(curve.closed)])
    ways = running_sum(np.abs(np.diff(fine)))
    wanted = (np.arange(plan.edges)[:, None] + np.linspace(0, 1, SPAN_SAMPLES)) * ways[-1] / plan.edges
    return Surfaces.wall(np.zeros(3), axis, side, np.interp(wanted, ways, fine))
