"""Revolved curves that a CAD kernel has triangulated across their rings, so that they are no stacks of cones."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats, Ints, cross, dot, frame, line_angle, unit
from .. import costs
from ..facets import IN_LINE
from ..graph import NONE, Rows, highest, totals
from ..mesh import Method
from ..regions import Regions, Shape
from ..step import Step
from ..surfaces import Places, Surfaces, wrapped
from .fitting import axis_through
from .hinges import Hinges
from .silhouettes import alike
from .sweeps import FEWEST_TRIANGLES, Patch, Sweep, noise_of, with_sweeps

NEIGHBOURS = 4  # round surfaces, and as many flats, whose axes are tried
UPRIGHT = 0.2  # the cosine between a facet and the way round the axis, up to which its corners show the profile


def with_turned_walls(
    hinges: Hinges, regions: Regions, open_: Bools, bands: Bools, step: Step, method: Method
) -> Regions:
    """Per facet: `open_`, whether no surface has won it for certain; `bands`, whether its profile may be curved."""
    if (open_ & hinges.triangular).sum() < FEWEST_TRIANGLES:
        return regions
    patch, owner = hinges.patches(~hinges.plain), hinges.regions_of(regions.label)
    patches, doors, faces = (Rows.by_label(len(patch), own) for own in (patch, patch[hinges.here], patch[hinges.facet]))
    shape, axes = np.append(regions.shape, NONE)[owner], np.vstack([regions.surfaces.axis, np.zeros(3)])[owner]
    round_ = np.where(np.isin(shape, (Shape.CYLINDER, Shape.CONE, Shape.TORUS)), owner, NONE)
    for first in np.flatnonzero(np.bincount(patch, open_ & hinges.triangular) >= FEWEST_TRIANGLES).tolist():
        facets, sweeps = patches.row(first), _axes(hinges, regions.surfaces, round_, doors.row(first))
        if sweep := _best(hinges, sweeps, facets, open_[facets]):
            ahead, steps = _unrolled(hinges, sweep, faces.row(first))
            cylindrical = shape[facets] == Shape.CYLINDER
            # No curve runs along its axis by chance, or round a ball.
            exact = (cylindrical & (line_angle(axes[facets], sweep.axis) <= IN_LINE)) | (shape[facets] == Shape.SPHERE)
            # The corners of a polygon fall on rings too, but its sides and their fillets are wider than a circle's.
            sided = (cylindrical | hinges.strips[facets]) & (steps > costs.KINK)
            sided |= step.meant(
                steps, 2 * sweep.places(hinges.centres[facets]).real * np.tan(steps / 2), costs.FAR_COARSER
            )
            own = (open_[facets] | ~exact) & ~sided
            if not (own & open_[facets]).any() or hinges.areas[facets] @ (sided - costs.MOSTLY) > 0:
                continue
            facets, around = facets[own], unit(cross(sweep.axis, hinges.centres[facets[own]] - sweep.origin))
            upright = np.abs(dot(around, hinges.normals[facets])) <= UPRIGHT
            found = Patch(facets, ahead[own], upright, open_[facets], open_[facets] | bands[facets])
            regions = with_sweeps(hinges, regions, sweep, found, method)
    return regions


def _best(hinges: Hinges, sweeps: Iterator[Sweep], facets: Ints, open_: Bools) -> Sweep | None:
    """That by which the corners of all the facets, or of the open ones, fall on the fewest circles."""
    row, vertex, _ = hinges.corners(facets)
    vertices, corner = np.unique(vertex, return_inverse=True)
    least, best, own = costs.MOSTLY, None, np.unique(corner[open_[row]])
    for sweep in sweeps:
        circle = alike(sweep.places(hinges.topo.points[vertices]), noise_of(hinges, facets))
        if (share := min(len(np.unique(each)) / len(each) for each in (circle, circle[own]))) < least:
            least, best = share, sweep
    return best


def _axes(hinges: Hinges, surfaces: Surfaces, round_: Ints, doors: Ints) -> Iterator[Sweep]:
    """Those of the surfaces that the doors lead to, and of the circles in which they meet flats.

    `round_`: per facet, its surface if that has an axis, or NONE.
    """
    beyond = hinges.beyond[doors]
    for region in _commonest(round_[beyond][round_[beyond] != NONE]):
        yield Sweep(surfaces.origin[region], surfaces.axis[region], np.zeros(3))
    for flat in _commonest(beyond[hinges.plain[beyond]]):
        rim = hinges.topo.points[np.unique(hinges.topo.ends[hinges.edge[doors[beyond == flat] // 2]])]
        middle, axis = rim.mean(axis=0), hinges.normals[flat]
        size = np.abs(rim - middle).max()
        yield Sweep(middle + size * axis_through((rim - middle)[None] / size, axis[None], False)[0], axis, np.zeros(3))


def _commonest(items: Ints) -> Ints:
    items, counts = np.unique(items, return_counts=True)
    return items[np.argsort(-counts, kind="stable")[: min(NEIGHBOURS, int((counts >= costs.MERIDIANS).sum()))]]


def _unrolled(hinges: Hinges, sweep: Sweep, faces: Ints) -> tuple[Places, Floats]:
    """Per facet of these faces: the tangent of the profile, and the angle that it spans about the axis.

    The tangent comes from its normal once it is unrolled. In space, that of a sliver may point anywhere.
    """
    topo, halves = hinges.topo, hinges.topo.halves_of(faces)
    facets, row = np.unique(hinges.facet[topo.face[halves]], return_inverse=True)
    ends = topo.corners(halves), topo.corners(topo.after[halves])
    start, stop = (np.angle((end - sweep.origin) @ np.array([1, 1j]).dot(frame(sweep.axis))) for end in ends)
    middles = (sweep.places(ends[0]) + sweep.places(ends[1])) / 2 - sweep.places(hinges.centres[facets])[row]
    moments = middles * wrapped(start - stop)
    tangents = unit(totals(len(facets), row, np.column_stack([moments.real, moments.imag]))) @ [1, 1j]
    return tangents, highest(len(facets), row, np.abs(wrapped(start - stop)))
