"""The search for cylinders, cones, spheres and tori, and their competition for the facets.

Each round sows seeds on the facets that nobody has won, so small surfaces are found once the large ones around them
are out of the way.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats, Ints, all_of
from ...progress import reached
from .. import costs
from ..graph import NONE, Rows, distinct, lookup, ranked
from ..mesh import Method
from ..regions import DOUBLY_ROUND, RULED, Shape
from ..surfaces import Surfaces
from ..topology import edge_keys
from .candidates import WHOLE_PATCH, Members, fit_seeds, grown
from .cone import CONE
from .cylinder import CYLINDER
from .evidence import Traits, Weighed, weighed
from .hinges import Hinges
from .kind import Kind
from .seeds import ALIKE, NEAREST, WAYS, Seeds, grow_seeds, union_seeds
from .sphere import SPHERE
from .torus import TORUS

KINDS = (CYLINDER, CONE, SPHERE, TORUS)
SEEDS = 2.5  # to a patch, for each root of its number of facets; every round that finds nothing doubles it
BARREN_ROUNDS = 3  # after which the rest is taken to be of no such kind
SCOUTS = 16
LARGE = 3000  # facets: a patch of more that yields nothing is free-form, and gets no second try
MOST_ROUNDS = 30
PACE = 0.8  # about the share of the search that is left after each round


@dataclass(frozen=True)
class Winners:
    owner: Ints  # per facet: the surface that won it, or NONE
    surfaces: Surfaces
    traits: Traits
    rival: Ints  # per facet: a cylinder among the others that it lies on as well, or NONE

    def __len__(self) -> int:
        return len(self.surfaces)

    def facets(self, which: Bools) -> Bools:
        """Per facet: whether one of these surfaces has won it."""
        return np.append(which, False)[self.owner]

    def without(self, which: Bools) -> "Winners":
        """These surfaces leave to their rivals what those can take."""
        ceded = self.facets(which) & ~np.append(which, True)[self.rival]
        return replace(self, owner=np.where(ceded, self.rival, self.owner))


def find_surfaces(hinges: Hinges, method: Method, rounds: int = MOST_ROUNDS) -> Winners:
    rng, entrants, barren, settled = np.random.default_rng(0), list[Weighed](), 0, 0
    winners, followed = _compete(hinges, entrants), np.zeros(len(hinges), bool)
    met = {kind.shape: np.full(len(hinges), NONE) for kind in KINDS}
    for number in range(rounds):
        reached(1 - PACE**number)
        unsure = ~winners.facets(winners.traits.certain)
        if not unsure.any() and number > 0 and not winners.traits.ring.any():
            break
        seeds = _sow(
            hinges, unsure, SEEDS * 2**barren, LARGE if barren else len(hinges), number == 0 and rounds > 2, rng
        )
        if seeds is not None:
            slack = costs.LOOSER if barren > 1 else 1
            entrants += _entrants(hinges, met, seeds, _axes_beside(hinges, winners, seeds), slack, method)
            winners = _compete(hinges, entrants)
        if (seeds := _next_bands(hinges, winners, followed, rng)) is not None:
            entrants += _entrants(hinges, met, seeds, _axes_beside(hinges, winners, seeds), 1, method, (CONE,))
            winners = _compete(hinges, entrants)
        before, settled = (
            settled,
            np.append(winners.traits.certain * (1 + winners.traits.closed), 0)[winners.owner].sum(),
        )
        barren += number > 0 and settled <= before
        if barren == BARREN_ROUNDS:
            break
    if len(pairs := _unsure_neighbours(hinges, winners)):
        seeds, first = union_seeds(hinges, winners.owner, pairs), winners.surfaces.take(pairs[:, 0])
        entrants += _entrants(
            hinges, met, seeds, np.stack([first.origin, first.axis], axis=1), 1, method, (SPHERE, TORUS)
        )
        winners = _compete(hinges, entrants)
    return winners


def _unsure_neighbours(hinges: Hinges, winners: Winners) -> Ints:
    """Pairs of cylinders or cones that may be two rows or columns of one surface, too long for a seed to span."""
    unsure = winners.facets(~winners.traits.certain & np.isin(winners.traits.shape, RULED))
    pairs = winners.owner[hinges.sides[hinges.gentle & all_of(unsure[hinges.sides])]]
    keys = distinct(edge_keys(*pairs[pairs[:, 0] != pairs[:, 1]].T))
    return np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1)


def _sow(
    hinges: Hinges, free: Bools, density: float, most: int, scouting: bool, rng: np.random.Generator
) -> Seeds | None:
    """Seeds on the patches of free facets that have no more than the `most`. A few scouts find the largest surfaces."""
    doors = np.flatnonzero(np.repeat(hinges.gentle & all_of(free[hinges.sides]), 2))
    patches = hinges.patches(free)
    patch = patches[hinges.here[doors]]
    sizes = np.bincount(patch, minlength=1)[patch]
    wanted = np.minimum(np.sqrt(sizes) * density, SCOUTS if scouting else np.inf) / sizes
    wanted *= (sizes >= 4) & (np.bincount(patches)[patch] <= most)
    ways, sown = np.nonzero(rng.random((len(WAYS), len(doors))) < wanted / 2)
    return grow_seeds(hinges, doors[sown], ways, free, rng) if len(sown) else None


def _next_bands(hinges: Hinges, winners: Winners, followed: Bools, rng: np.random.Generator) -> Seeds | None:
    """Seeds beside each whole ring, whose own seeds may have lost their way down the columns. Marks those followed."""
    if not winners.traits.ring.any():
        return None
    ringed = winners.facets(winners.traits.ring)
    doors = hinges.doors.items
    doors = doors[(ringed & ~followed)[hinges.here[doors]] & (hinges.strips & ~ringed)[hinges.beyond[doors]]]
    doors = doors[~winners.facets(~winners.traits.banded)[hinges.beyond[doors]]]
    followed |= ringed
    chosen = ranked(len(winners), winners.owner[hinges.here[doors]], rng.random(len(doors)), places=6).ravel()
    facets = np.unique(hinges.beyond[doors[chosen[chosen != NONE]]])
    doors = hinges.doors.take(facets[hinges.turning[facets] == 4]).items
    free = hinges.strips & ~ringed
    doors = doors[free[hinges.beyond[doors]]]
    return grow_seeds(hinges, doors, np.full(len(doors), ALIKE), free, rng) if len(doors) else None


def _axes_beside(hinges: Hinges, winners: Winners, seeds: Seeds) -> Floats:
    """Per seed: the axis of the nearest surface with a parallel circle along its patch, as a fillet has.

    Without one, only a direction: the normal of a flat that it borders on, as a rim does.
    """
    flats = hinges.flat_beside[seeds.facets]
    axes = np.full((len(flats), 2, 3), np.nan)
    axes[:, 1] = np.vstack([hinges.normals, [0, 0, 1]])[flats[np.arange(len(flats)), (flats != NONE).argmax(axis=1)]]
    if len(winners) == 0:
        return axes
    owner, free = winners.owner[hinges.beyond], winners.owner == NONE
    doors = np.flatnonzero(free[hinges.here] & (owner != NONE))
    ends = hinges.topo.points[hinges.topo.ends[hinges.edge[doors // 2]]]
    places = winners.surfaces.take(owner[doors]).section(ends)[0]
    doors = doors[np.abs(places[:, 0] - places[:, 1]) <= 2 * winners.traits.tolerance[owner[doors]]]
    at_facet, at_patch, patch = *np.full((2, len(free)), NONE), hinges.patches(free)
    at_facet[hinges.here[doors]] = at_patch[patch[hinges.here[doors]]] = owner[doors]
    near = np.column_stack([at_facet[seeds.facets], at_patch[patch[seeds.facets[:, 0]]]])
    near = near[np.arange(len(near)), (near != NONE).argmax(axis=1)]
    known = near[near != NONE]
    axes[near != NONE] = np.stack([winners.surfaces.origin[known], winners.surfaces.axis[known]], axis=1)
    return axes


def _entrants(
    hinges: Hinges,
    met: dict[Shape, Ints],
    seeds: Seeds,
    beside: Floats,
    slack: float,
    method: Method,
    kinds: tuple[Kind, ...] = KINDS,
) -> list[Weighed]:
    """Those that bend both ways go first: a large patch that is all a sphere or torus needs no cone for each row."""
    entrants, open_ = {}, np.ones(len(seeds.way), bool)
    for kind in sorted(kinds, key=lambda kind: kind.ruled):
        suited = open_ & (seeds.count > kind.freedoms + 1) & (kind.ruled | (seeds.way != ALIKE))
        suited &= (seeds.way == NEAREST) | (seeds.count < kind.seed_points) | (not kind.tubular)
        if not suited.any():
            continue
        found = fit_seeds(hinges, kind, seeds.take(suited), beside[suited], method.fit_tolerance, slack)
        if len(found) and len(found := grown(hinges, found, met[kind.shape], method.sharp_turn / 2 + costs.WIDER)):
            entrants[kind.shape] = each = weighed(hinges, found, method.sharp_turn)
            first, sizes = each.found.seed[:, 0], np.bincount(each.found.members.owner, minlength=len(each.found))
            whole = each.traits.certain & (sizes >= np.maximum(hinges.patch_sizes[first], WHOLE_PATCH))
            patch = hinges.smooth_patches[1]
            open_ &= ~np.isin(patch[seeds.facets[:, 0]], patch[first[whole]])
    return [entrants[kind.shape] for kind in kinds if kind.shape in entrants]


def _compete(hinges: Hinges, entrants: list[Weighed]) -> Winners:
    """Whichever explains the most points takes its facets first."""
    if not entrants:
        return Winners(np.full(len(hinges), NONE), Surfaces.joined([]), Traits.none(), np.full(len(hinges), NONE))
    traits = Traits(*map(np.concatenate, zip(*(each.traits for each in entrants))))
    firsts = np.cumsum([0, *(len(each.found) for each in entrants)])
    numbered = (each.found.members._replace(owner=each.found.members.owner + at) for each, at in zip(entrants, firsts))
    claims = Members.joined(list(numbered))
    by_candidate, least = Rows.by_label(firsts[-1], claims.owner), np.where(traits.certain, *costs.LEAST_OWN)
    owner, won, areas = np.full(len(hinges), NONE), [], hinges.areas
    for candidate in np.argsort(-traits.worth, kind="stable").tolist():
        facets = claims.facet[by_candidate.row(candidate)]
        left = facets[owner[facets] == NONE]
        share = least[candidate]
        enough = len(left) > 1 and (len(left) > share * len(facets) or areas[left].sum() > share * areas[facets].sum())
        if enough and not (traits.shape[candidate] in DOUBLY_ROUND and _only_ledges(hinges, facets, owner)):
            owner[left] = len(won)
            won.append(candidate)
    rows = np.array(won, np.int64)
    surfaces = Surfaces.joined([each.found.surfaces for each in entrants]).take(rows)
    claims = claims._replace(owner=lookup(rows, claims.owner))
    return _shared_out(
        Winners(owner, surfaces, traits.take(rows), np.full(len(hinges), NONE)), claims.take(claims.owner != NONE)
    )


def _only_ledges(hinges: Hinges, facets: Ints, owner: Ints) -> bool:
    """Whether one surface has won all their corners. What is left is ledges, where its rim meets one of fewer sides."""
    owners = owner[facets[owner[facets] != NONE]]
    if len(owners) == 0 or np.ptp(owners):
        return False
    return bool(np.isin(hinges.corners(facets)[1], hinges.corners(np.flatnonzero(owner == owners[0]))[1]).all())


def _shared_out(winners: Winners, claims: Members) -> Winners:
    """A facet on two winners goes to the one that bends it far less. One that seems cut is the first of a neighbour."""
    traits, holding = winners.traits, claims.owner == winners.owner[claims.facet]
    price = np.where(claims.whole, claims.spread, 3 * np.pi) * np.where(holding, 1 / costs.CREASE, 1)
    price[holding & traits.ring[claims.owner]] = 1e-9
    # Any row of a torus is a cone.
    doubly = np.isin(traits.shape, DOUBLY_ROUND)
    price[winners.facets(traits.conical_band)[claims.facet] & doubly[claims.owner]] = 0
    best = ranked(len(winners.owner), claims.facet, price)[0]
    owner, rival = np.where(winners.owner == NONE, NONE, np.append(claims.owner, NONE)[best]), winners.rival.copy()
    lost = claims.take(
        claims.whole & (claims.owner != owner[claims.facet]) & (traits.shape == Shape.CYLINDER)[claims.owner]
    )
    rival[lost.facet] = lost.owner
    return replace(winners, owner=owner, rival=rival)
