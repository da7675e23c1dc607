"""Curves that would harm the faces beside them, as far as the new points on the edges can tell."""

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, unit
from .cuts import Cuts
from .graph import flagged
from .layout import Layout, drawn_edges


def leaving(layout: Layout, cuts: Cuts, bulges: Floats) -> Bools:
    """Per half-edge: whether its curve leaves the plane of its face."""
    topo, half = layout.topo, cuts.nodes.sources[:, 0]
    heights = dot(bulges[cuts.spot[cuts.node_vertex]], layout.facets.normals[topo.face[half]])
    return flagged(len(topo.edge), half[np.abs(heights) > 2 * layout.facets.tolerance[topo.face[half]]])


def leaving_flats(layout: Layout, cuts: Cuts, bulges: Floats) -> Ints:
    """The half-edges of flats whose curves leave them. An n-gon that is warped already has no plane to leave."""
    topo = layout.topo
    if not layout.flat.any():
        return np.zeros(0, np.int64)
    return np.flatnonzero(leaving(layout, cuts, bulges) & (layout.flat & layout.facets.planar)[topo.face])


def bending_flats(layout: Layout, cuts: Cuts, bulges: Floats) -> Bools:
    """Per edge: whether its curve would bend a flat. Loops picked by hand may."""
    topo = layout.topo
    return flagged(len(topo.ends), topo.edge[leaving_flats(layout, cuts, bulges)]) & ~drawn_edges(topo)


def pinching(layout: Layout, cuts: Cuts, bulges: Floats) -> Bools:
    """Per edge: whether it ends at a thin ridge or groove, which the curves there would close to half its angle."""
    topo = layout.topo
    ridges = np.flatnonzero(layout.facets.bends[topo.edge] > np.pi / 2)
    ridges = ridges[topo.opposed(ridges)]
    arriving, departing = topo.before[ridges], topo.after[topo.twin[ridges]]
    ways = [
        cuts.node(ridges, np.ones_like(ridges)),
        cuts.node(arriving, cuts.steps(arriving) - 1),
        cuts.node(departing, np.ones_like(departing)),
    ]
    chords, spots = cuts.chords(topo.points), cuts.spots(np.stack(ways))
    before, after = (_opening(places, spots, topo.vertex[ridges]) for places in (chords, chords + bulges))
    pinched = after * np.sign(before) < np.minimum(np.abs(before) / 2, np.radians(25.0))
    pinched &= np.abs(before) < np.pi / 2
    return flagged(len(topo.ends), topo.edge[np.append(arriving[pinched], departing[pinched])])


def _opening(places: Floats, spots: Ints, vertices: Ints) -> Floats:
    """At each vertex, the signed angle between the ways to the last two spots, about the way to the first."""
    along, a, b = unit(places[spots] - places[vertices])
    return np.arctan2(dot(np.cross(a, b), along), dot(a, b) - dot(a, along) * dot(b, along))
