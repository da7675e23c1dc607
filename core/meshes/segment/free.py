"""What no exact curved surface has won is planes, grids of flat quads, or free surfaces."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, all_of, any_of, dot, norm
from .. import costs
from ..graph import NONE, flagged, medians, spread
from ..mesh import Method
from ..regions import CURVED, DOUBLY_ROUND, Regions, Shape
from .hinges import Hinges

LIFTED = 0.7  # of an edge's bulge: so much across a face shows that the face is not what bounds the edge


def with_the_rest(
    hinges: Hinges, regions: Regions, flat: Bools, doubtful: Bools, rough: Bools, method: Method
) -> tuple[Regions, Bools]:
    """All faces in regions; and per hinge, whether it is a crease.

    `flat`: the facets that are known to be planes. `doubtful`: the regions that may be part of a free surface.
    `rough`: those that are, where they border mostly on their like, or are tangent all round as a blend is.
    A cylinder is so on any straight edge, and stays unless it is a mere column beside their like.
    """
    if (regions.label != NONE).all() and np.ptp(regions.label) == 0:
        return regions, np.zeros_like(hinges.gentle)
    smooth = hinges.gentle & ~(hinges.chamfered & method.doubting & (method.corner_angle is None))
    flat = (flat & ~_among_triangles(hinges, regions, smooth)) | hinges.plain
    open_, soft = _patches(hinges, hinges.unclaimed(regions.label) & ~flat, smooth)
    released = np.append(_released(hinges, regions, doubtful, rough, open_ & soft, smooth), False)[regions.label]
    if (released := released | _overrun(hinges, regions, open_ & soft)[hinges.facet]).any():
        regions = replace(regions, label=np.where(released, NONE, regions.label))
        open_, soft = _patches(hinges, hinges.unclaimed(regions.label) & ~flat, smooth)
    if method.doubting and method.corner_angle is None:
        smooth &= ~_creases(hinges, open_ & soft, smooth)
    open_ &= ~(soft & hinges.wide_flats(open_, smooth)) | hinges.in_organic
    open_, soft = _patches(hinges, open_, smooth)
    scraps = _scraps(hinges, regions, hinges.unclaimed(regions.label) & hinges.triangular & ~flat & ~open_, smooth)
    open_, soft = open_ | scraps, soft | scraps

    planes = np.where((regions.label == NONE) & ~open_[hinges.facet], hinges.facet, NONE)
    regions, patch = hinges.added(regions, planes, Shape.PLANE), hinges.patches(open_, smooth)
    shapes = np.where(soft[np.unique(patch[open_])], Shape.FREE, Shape.GRID)
    regions = hinges.added(regions, np.where(open_, patch, NONE)[hinges.facet], shapes)
    return regions, hinges.gentle & ~smooth & any_of(open_[hinges.sides])


def _among_triangles(hinges: Hinges, regions: Regions, smooth: Bools) -> Bools:
    """Per facet: whether it is smooth all round, and beside loose triangles, two of which may well be coplanar."""
    loose = (hinges.triangular & hinges.unclaimed(regions.label))[hinges.beyond]
    beside = np.bincount(hinges.here, hinges.lengths.repeat(2) * (loose - costs.SOME), len(hinges)) > 0
    return (
        beside
        & (hinges.vertices.sizes == 4)
        & ~flagged(len(hinges), hinges.sides[~smooth | (hinges.bends > costs.KINK)])
    )


def _patches(hinges: Hinges, among: Bools, smooth: Bools) -> tuple[Bools, Bools]:
    """Per facet: whether it is part of a patch that is large enough to be curved, and whether that is mostly warped."""
    patch = hinges.patches(among, smooth)

    def count(facets: Bools) -> Floats:
        return np.bincount(patch, facets & among)[patch]

    soft = (count(hinges.strips) < costs.MOSTLY * count(among)) | hinges.in_organic
    shaded = flagged(len(hinges), hinges.sides[smooth & hinges.smooth & all_of(among[hinges.sides])])
    fewest = np.where(soft & (count(shaded) == 0), costs.FEWEST_FREE_FACETS, 2)
    return among & ((count(among) >= fewest) | (count(~hinges.planar) > 0)), soft


def _scraps(hinges: Hinges, regions: Regions, triangles: Bools, smooth: Bools) -> Bools:
    """Those of the triangles that are scraps of a blend, and no flats, however few they are.

    A curved surface runs smoothly into them, and bends their common edge out of their plane.
    """
    owner = hinges.regions_of(regions.label)[hinges.beyond]
    doors = np.flatnonzero(np.repeat(smooth & (hinges.bends <= costs.KINK), 2) & triangles[hinges.here])
    doors = doors[np.isin(np.append(regions.shape, NONE)[owner[doors]], CURVED)]
    if len(doors) == 0:
        return np.zeros_like(triangles)
    region, ends = owner[doors], hinges.topo.points[hinges.topo.ends[hinges.edge[doors // 2]]]
    middles = regions.surfaces.take(region).between(ends, np.array([0.5]), regions.tolerance[region])[:, 0]
    bulges = middles - ends.mean(axis=1)
    lifts = np.abs(dot(bulges, hinges.normals[hinges.here[doors]])) - 2 * regions.tolerance[region]
    scraps = flagged(len(hinges), hinges.here[doors[lifts > LIFTED * norm(bulges)]])
    return triangles & spread(hinges.patches(triangles, smooth), scraps)


def _released(hinges: Hinges, regions: Regions, doubtful: Bools, rough: Bools, free: Bools, smooth: Bools) -> Bools:
    """Per region: whether it is doubtful, and runs smoothly into a free surface whose facets are like its own."""
    owner, shape = hinges.regions_of(regions.label), np.append(regions.shape, NONE)
    sizes = np.bincount(regions.whole[regions.label[regions.label != NONE]], minlength=len(regions))
    sizes = np.append(sizes[regions.whole], 0)
    few = (sizes <= costs.FEW_FACES) & np.isin(shape, (Shape.CONE, *DOUBLY_ROUND))
    doubtful, rough = (np.append(each, np.zeros(len(regions) + 1 - len(each), bool)) for each in (doubtful, rough))
    doubtful, rough = doubtful | few, rough | few
    border = np.flatnonzero(doubtful[owner[hinges.here]] & (owner[hinges.here] != owner[hinges.beyond]))
    region, lengths = owner[hinges.here[border]], hinges.lengths[border // 2]
    own, beside = hinges.widths(border), hinges.widths(border ^ 1)
    alike = smooth[border // 2] & (hinges.bends[border // 2] <= costs.KINK) & (own <= costs.UNLIKE * beside)
    # A stack of cones that no profile explains is rows of a free surface, if it runs into one anywhere.
    other, cone = owner[hinges.beyond[border]], (shape == Shape.CONE) & doubtful
    stacked = flagged(len(rough), region[alike & cone[region] & cone[other]])
    unsettled = smooth[border // 2] & (free[hinges.beyond[border]] | (rough & ~few)[other])
    released = rough & (np.bincount(region, lengths * (unsettled - costs.SOME), len(rough)) > 0)
    blending = flagged(len(rough), region) & ~flagged(len(rough), region[~smooth[border // 2]])
    column = flagged(len(rough), region[unsettled]) & (sizes <= costs.BLEND_COLUMN)
    released |= ~few & blending & np.where(shape == Shape.CYLINDER, column, rough)
    # The sides of a fillet are tangent to wide faces whether or not it is a torus, so only its ends tell.
    sides = (blending & (shape == Shape.TORUS) & (sizes <= costs.BLEND_STRETCH))[region] & (beside > costs.UNLIKE * own)
    needed = costs.SOME * ~(stacked[region] | sides)
    while True:
        into_free = alike & (free[hinges.beyond[border]] | released[other])
        more = released | (np.bincount(region, lengths * (into_free - needed), len(rough)) > 0)
        if np.array_equal(more, released):
            return released[:-1]
        released = more


def _overrun(hinges: Hinges, regions: Regions, free: Bools) -> Bools:
    """Facets that a sphere or torus took for cut ones where it runs on as a blend: their strays are on a free one."""
    owner = hinges.regions_of(regions.label)
    facets = np.flatnonzero(
        np.isin(np.append(regions.shape, NONE)[owner], DOUBLY_ROUND) & hinges.triangular & free.any()
    )
    row, vertex, _ = hinges.corners(facets)
    region = owner[facets[row]]
    off = np.abs(regions.surfaces.take(region).distances(hinges.topo.points[vertex, None])[:, 0])
    on_free = flagged(len(hinges.topo.points), hinges.corners(np.flatnonzero(free))[1])
    return flagged(len(hinges), facets[row[(off > regions.tolerance[region]) & on_free[vertex]]])


def _creases(hinges: Hinges, free: Bools, smooth: Bools) -> Bools:
    inside = smooth & all_of(free[hinges.sides])
    patch = hinges.patches(free, smooth)[hinges.sides[:, 0]]
    usual = medians(len(hinges), patch[inside], hinges.bends[inside], hinges.bends[inside] ** 0.5)[patch]
    creases = inside & ~hinges.smooth & (hinges.bends > np.maximum(costs.KINK, costs.CREASE * usual))
    # A sliver makes a kink too, but that leads nowhere.
    marked = creases | ~inside
    return creases & (hinges.in_line(marked, marked) >= costs.CREASE_EDGES)
