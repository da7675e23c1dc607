"""Lofts between two outlines, as from a rectangle to a circle.

The vertices inside a panel prove it one. With few or none, it needs a loft beside it, or has to be a ribbon between
two curves.
"""

import numpy as np

from ...arrays import Bools, thinned
from .. import costs
from ..graph import NONE, components, flagged, spread
from ..lofts import Lofted
from ..mesh import Method
from ..regions import INEXACT, RULED, Regions, Shape
from ..step import Step
from ..topology import Topology, edge_keys
from .hinges import Hinges
from .panels import Panel, Rim, find_panels
from .rims import RimCurves
from .rulings import fitted, rungs

SAMPLED = 30  # faces of a panel, on which it is tried
MOST_BENT = 1500  # faces of a patch, among which rims are sought
CHANCE_RINGS = 2  # of small surfaces, around the free ones
LIKE_COUNTS = 1.1  # the ratio of the edges on the two rims of a row of quads
RIBBON_ROUNDS = 3  # where the longest ribbon is not believed, shorter ones are tried


def with_lofts(hinges: Hinges, regions: Regions, sharp: Bools, step: Step, method: Method) -> tuple[Regions, Lofted]:
    topo, (zone, rims) = hinges.topo, _zone(hinges, regions)
    choice = _Choice(hinges, regions.faces(Shape.REVOLVED), RimCurves(topo.points, method))

    def left(zone: Bools, rims: Bools) -> list[Panel]:
        return find_panels(topo, zone & ~choice.covered, rims | sharp, hinges.edge_bends)

    choice.prove(panels := left(zone, rims), costs.LEAST_SHARPNESS)
    # Where one loft stands on another, only a bend shows the rim. Any curved surface has such bends too.
    bent, count = hinges.edge_bends > costs.BENT_RIM, len(choice.taken)
    if (wide := _wide(topo, zone & ~choice.covered, regions, bent)).any():
        choice.prove(left(wide, rims | bent), costs.DOUBLY_SHARP)
        rims = rims | (bent & topo.edges_of(wide) & (len(choice.taken) > count))
    if choice.taken:
        choice.extend(panels := left(zone, rims), sharp)
    if ribbons := _ribbons(hinges, regions, panels, zone & ~choice.covered):
        choice.believe(ribbons, step)
        choice.extend([each for each in panels if not each.hollow], sharp)
    if not (taken := choice.near_enough(choice.taken)):
        return regions, Lofted.none(len(topo.sides))
    fit = fitted(hinges, taken, choice.curves.of(taken))
    label, spots = np.full(len(topo.sides), NONE), np.zeros((len(topo.face), 2))
    label[topo.face[fit.halves]], spots[fit.halves] = fit.panel, fit.spots
    regions = hinges.added(regions, label, Shape.LOFTED)
    sides = np.where(_prisms(topo, regions, taken), hinges.facet, NONE)
    return hinges.added(regions, sides, Shape.PLANE), Lofted(fit.lofts, label, spots)


def _zone(hinges: Hinges, regions: Regions) -> tuple[Bools, Bools]:
    """The triangles that may be on lofts, and the edges among them that may be rims.

    Some triangles of a loft make a flat or a cone by chance, so small surfaces beside free ones are in doubt too.
    """
    topo, whole, flat = hinges.topo, regions.whole[regions.label], ~hinges.triangular[hinges.facet]
    unsure = regions.faces(*INEXACT, Shape.REVOLVED) | (regions.faces(Shape.PLANE) & ~flat)
    small, zone = np.bincount(whole)[whole] <= costs.CHANCE_FACES, unsure
    for _ in range(CHANCE_RINGS):
        beside = topo.faces_at(topo.edges_of(zone) & (hinges.edge_bends <= costs.KINK))
        zone = zone | (small & flagged(len(regions), whole[beside])[whole])
    rims = (~topo.shared(whole) & topo.edges_of(~unsure)) | (~topo.shared(hinges.facet) & topo.edges_of(flat))
    return zone & (topo.sides == 3) & ~hinges.in_organic[hinges.facet], rims


def _wide(topo: Topology, zone: Bools, regions: Regions, bent: Bools) -> Bools:
    """Its patches that are a good share of their part, unlike fillets; but no whole rock, and no rough ground."""
    patch, free = topo.joined_across(~topo.edges_of(~zone)), zone & regions.faces(Shape.FREE, Shape.REVOLVED)
    whole = np.bincount(topo.face_part, topo.areas)[topo.face_part]
    wide = np.bincount(patch, topo.areas * free)[patch] > costs.WIDE_LOFT * whole
    bordered = spread(patch, topo.faces_at(topo.edges_of(~zone)))
    return zone & wide & bordered & (np.bincount(patch, topo.faces_at(bent))[patch] <= MOST_BENT)


class _Choice:
    """Panels that do not overlap."""

    def __init__(self, hinges: Hinges, revolved: Bools, curves: RimCurves) -> None:
        self.hinges, self.topo, self.revolved, self.curves = hinges, hinges.topo, revolved, curves
        self.taken, self.covered = list[Panel](), np.zeros(len(hinges.facet), bool)

    def prove(self, panels: list[Panel], least_sharpness: float) -> None:
        """Those that share their sides are one loft, and prove it together."""
        if not (panels := [each for each in panels if not each.hollow]):
            return
        samples = [each._replace(faces=each.faces[thinned(len(each.faces), SAMPLED)]) for each in panels]
        fit, sizes = (
            fitted(self.hinges, samples, self.curves.of(panels)),
            np.array([len(each.faces) for each in panels]),
        )
        savings = fit.savings * np.maximum(sizes / SAMPLED, 1)
        spare = savings - costs.LEAST_SAVING
        sure = (spare > 0) & (fit.sharpness >= costs.EXACT_SHARPNESS)
        ranks = np.minimum(spare, spare / sizes)  # two exact panels beat one that is near to both
        order = [i for i in np.argsort(-ranks, kind="stable") if fit.sharpness[i] >= least_sharpness]
        order = [i for i in order if sure[i] or self._open(panels[i])]
        order = [order[i] for i in self._apart([panels[i] for i in order])]
        sides = np.array([panels[i].sides for i in order], np.int64).reshape(-1, 2)
        loft = components(len(self.topo.ends), *sides.T)[sides[:, 0]]
        proven = np.bincount(loft, savings[order], 1)[loft] >= costs.LOFT_SAVING
        self._take([panels[i] for i, own in zip(order, proven) if own])

    def extend(self, panels: list[Panel], sharp: Bools) -> None:
        """With those that go on from the side of a loft, to another or to a sharp edge."""
        while True:
            sides = {side for each in self.taken for side in each.sides}
            near = [each for each in panels if sides.intersection(each.sides) and not self.covered[each.faces].any()]
            near = [each for each in near if all(side in sides or sharp[side] for side in each.sides)]
            if not (near := _largest_first(self.near_enough([*filter(self._open, near)]))):
                return
            self._take([near[i] for i in self._apart(near)])

    def believe(self, ribbons: list[Panel], step: Step) -> None:
        """Takes those whose rims are curves."""
        for _ in range(RIBBON_ROUNDS):
            if tried := [ribbons.pop(i) for i in self._apart(ribbons)[::-1]]:
                self._take([each for each, own in zip(tried, self.curves.believed(tried, step)) if own])

    def near_enough(self, panels: list[Panel]) -> list[Panel]:
        sharpness = fitted(self.hinges, panels, self.curves.of(panels)).sharpness if panels else []
        return [each for each, own in zip(panels, sharpness) if own >= costs.NEAR_A_LOFT]

    def _open(self, panel: Panel) -> bool:
        """False if much of it is one flat or a revolved curve, which only an exact loft may overrule."""
        facets, areas = self.hinges.facet[panel.faces], self.topo.areas[panel.faces]
        flat = np.bincount(facets, areas * ~self.hinges.triangular[facets]).max()
        return bool(max(flat, areas @ self.revolved[panel.faces]) < costs.SOME * areas.sum())

    def _apart(self, panels: list[Panel]) -> list[int]:
        """Those that overlap no taken one, and none before them."""
        covered, found = self.covered.copy(), []
        for i, panel in enumerate(panels):
            if not covered[panel.faces].any():
                covered[panel.faces] = True
                found.append(i)
        return found

    def _take(self, panels: list[Panel]) -> None:
        for panel in panels:
            self.covered[panel.faces] = True
        self.taken += panels


def _largest_first(panels: list[Panel]) -> list[Panel]:
    return sorted(panels, key=lambda panel: -len(panel.faces))


def _ribbons(hinges: Hinges, regions: Regions, panels: list[Panel], zone: Bools) -> list[Panel]:
    """Single rows of free triangles between other surfaces. One that is tangent to both is a fillet.

    One whose rims have like steps is a row of quads, and is refined as a grid.
    """
    topo, free = hinges.topo, regions.faces(Shape.FREE)
    panels = [each for each in panels if each.hollow and min(map(len, each.rims)) > costs.RIBBON_EDGES]
    panels = [each for each in panels if free[each.faces].mean() > costs.MOSTLY]
    if not panels:
        return []
    kinks = hinges.edge_bends > costs.SLIVERED_KINK
    kinks, ends = (
        set(edge_keys(*topo.ends[own].T).tolist())
        for own in (kinks, (kinks & ~topo.shared(regions.label)) | topo.edges_of(~zone))
    )

    def along(rim: Rim, edges: set[int]) -> bool:
        return 2 * len(edges.intersection(edge_keys(np.array(rim[:-1]), np.array(rim[1:])).tolist())) >= len(rim)

    panels = [each for each in panels if any(along(rim, kinks) for rim in each.rims)]
    found, gridded = [], np.zeros(len(zone), bool)
    for panel in _largest_first([each for each in panels if all(along(rim, ends) for rim in each.rims)]):
        gridded[panel.faces] |= _in_step(topo, panel)
        found += [] if gridded[panel.faces].any() else [panel]
    return found


def _in_step(topo: Topology, ribbon: Panel) -> bool:
    """Whether no end of a rung runs ahead by more than the diagonals of quads do. Those may be its sides, too."""
    counts = [len(rim) for rim in ribbon.rims]
    return bool(np.ptp(np.diff(rungs(topo, ribbon))) <= 2 and max(counts) <= LIKE_COUNTS * min(counts))


def _prisms(topo: Topology, regions: Regions, panels: list[Panel]) -> Bools:
    """Per face: whether its round surface is a polygon, since its edges prove straight where it meets lofts."""
    lines = np.array([rim for each in panels for rim in each.rims if len(rim) == 2], np.int64).reshape(-1, 2)
    halves = np.flatnonzero(regions.faces(*RULED)[topo.face] & topo.edges_of(regions.faces(Shape.LOFTED))[topo.edge])
    straight = np.isin(edge_keys(*topo.ends[topo.edge[halves]].T), edge_keys(*lines.T))
    whole = regions.whole[regions.label]
    own = whole[topo.face[halves]]
    enough = np.bincount(own, straight, len(regions)) >= costs.MERIDIANS
    return (enough & ~flagged(len(regions), own[~straight]))[whole]
