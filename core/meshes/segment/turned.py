"""Revolved curves that a CAD kernel has triangulated across their rings, so that they are no stacks of cones."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Ints, cross, dot, frame, line_angle, unit
from .. import costs
from ..graph import NONE, Rows, flagged, totals
from ..mesh import Method
from ..regions import Regions, Shape
from ..surfaces import Places, wrapped
from .fitting import axis_through
from .hinges import IN_LINE, Hinges
from .silhouettes import alike
from .sweeps import FEWEST_TRIANGLES, Patch, Sweep, noise_of, with_sweeps

NEIGHBOURS = 4  # round surfaces, and as many flats, whose axes are tried
UPRIGHT = 0.2  # the cosine between a facet and the way round the axis, up to which its corners show the profile


def with_turned_walls(hinges: Hinges, regions: Regions, open_: Bools, bands: Bools, method: Method) -> Regions:
    """Per facet: `open_`, whether no surface has won it for certain; `bands`, whether its profile may be curved."""
    if (open_ & hinges.triangular).sum() < FEWEST_TRIANGLES:
        return regions
    patch = hinges.patches(~hinges.plain)
    patches = Rows.by_label(len(patch), patch)
    for first in np.flatnonzero(np.bincount(patch, open_ & hinges.triangular) >= FEWEST_TRIANGLES).tolist():
        facets = patches.row(first)
        if sweep := _best_axis(hinges, regions, facets, open_[facets]):
            facets = facets[open_[facets] | ~_coaxial(hinges, regions, sweep)[facets]]
            around = unit(cross(sweep.axis, hinges.centres[facets] - sweep.origin))
            upright = np.abs(dot(around, hinges.normals[facets])) <= UPRIGHT
            own = Patch(facets, _tangents(hinges, sweep)[facets], upright, open_[facets], (open_ | bands)[facets])
            regions = with_sweeps(hinges, regions, sweep, own, method)
    return regions


def _best_axis(hinges: Hinges, regions: Regions, facets: Ints, open_: Bools) -> Sweep | None:
    """That about which the corners of all the facets, or of the open ones, fall on the fewest circles."""
    row, vertex, _ = hinges.corners(facets)
    vertices, corner = np.unique(vertex, return_inverse=True)
    least, best, own = costs.MOSTLY, None, np.unique(corner[open_[row]])
    for sweep in _axes(hinges, regions, facets):
        circle = alike(sweep.places(hinges.topo.points[vertices]), noise_of(hinges, facets))
        if (share := min(len(np.unique(each)) / len(each) for each in (circle, circle[own]))) < least:
            least, best = share, sweep
    return best


def _coaxial(hinges: Hinges, regions: Regions, sweep: Sweep) -> Bools:
    """Per facet: whether it is on a cylinder along the axis. No curve runs so by chance."""
    upright = (regions.shape == Shape.CYLINDER) & (line_angle(regions.surfaces.axis, sweep.axis) <= IN_LINE)
    return np.append(upright, False)[hinges.regions_of(regions.label)]


def _axes(hinges: Hinges, regions: Regions, facets: Ints) -> Iterator[Sweep]:
    """Those of the round surfaces among and beside the facets, and of the circles in which they end on flats."""
    doors = np.flatnonzero(flagged(len(hinges), facets)[hinges.here])
    beyond = hinges.beyond[doors]
    owner = hinges.regions_of(regions.label)[beyond]
    round_ = np.isin(np.append(regions.shape, NONE)[owner], (Shape.CYLINDER, Shape.CONE, Shape.TORUS))
    for region in _commonest(owner[round_]):
        yield Sweep(regions.surfaces.origin[region], regions.surfaces.axis[region], np.zeros(3))
    for flat in _commonest(beyond[hinges.plain[beyond]]):
        rim = hinges.topo.points[np.unique(hinges.topo.ends[hinges.edge[doors[beyond == flat] // 2]])]
        middle, axis = rim.mean(axis=0), hinges.normals[flat]
        size = np.abs(rim - middle).max()
        yield Sweep(middle + size * axis_through((rim - middle)[None] / size, axis[None], False)[0], axis, np.zeros(3))


def _commonest(items: Ints) -> Ints:
    items, counts = np.unique(items, return_counts=True)
    return items[np.argsort(-counts, kind="stable")[: min(NEIGHBOURS, int((counts >= costs.MERIDIANS).sum()))]]


def _tangents(hinges: Hinges, sweep: Sweep) -> Places:
    """Per facet, from its normal once the surface is unrolled. In space, that of a sliver may point anywhere."""
    topo = hinges.topo
    facet, places = hinges.facet[topo.face], sweep.places(topo.points)[topo.vertex]
    angles = np.arctan2(*((topo.points - sweep.origin) @ np.transpose(frame(sweep.axis))).T)[topo.vertex]
    middles = (places + places[topo.after]) / 2 - sweep.places(hinges.centres)[facet]
    moments = middles * wrapped(angles[topo.after] - angles)
    return unit(totals(len(hinges), facet, np.column_stack([moments.real, moments.imag]))) @ [1, 1j]
