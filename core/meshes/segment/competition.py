"""The search for cylinders, cones, spheres and tori, and their competition for the facets.

Each round sows seeds on the facets that nobody has won, so small surfaces are found once the large ones around them
are out of the way.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from .. import costs
from ..graph import NONE, Rows, lookup, ranked
from ..mesh import Method
from ..regions import Shape
from ..surfaces import Surfaces
from .candidates import fit_seeds, grown
from .cone import CONE
from .cylinder import CYLINDER
from .evidence import Weighed, weighed
from .hinges import Hinges
from .kind import Kind
from .seeds import ALIKE, NEAREST, WAYS, Seeds, grow_seeds
from .sphere import SPHERE
from .torus import TORUS

KINDS = (CYLINDER, CONE, SPHERE, TORUS)
SEEDS = 2.5  # to a patch, for each root of its number of facets; every round that finds nothing doubles it
BARREN_ROUNDS = 3  # after which the rest is taken to be of no such kind
SCOUTS = 16
LARGE = 3000  # facets: a patch of more that yields nothing is free-form, and gets no second try
MOST_ROUNDS = 30


@dataclass(frozen=True)
class Winners:
    owner: Ints  # per facet: the surface that won it, or NONE
    # Per surface.
    surfaces: Surfaces
    shape: Ints
    tolerance: Floats
    step: Floats  # the angle about its axis that a facet spans
    radius: Floats
    certain: Bools
    rough: Bools
    scant: Bools  # it has hardly more points than a sphere has freedoms, or none inside
    closed: Bools
    banded: Bools


def find_surfaces(hinges: Hinges, method: Method, rounds: int = MOST_ROUNDS) -> Winners:
    rng, entrants, barren, settled = np.random.default_rng(0), list[Weighed](), 0, 0
    winners, followed = _compete(hinges, entrants), np.zeros(len(hinges), bool)
    for number in range(rounds):
        unsure = ~np.append(winners.certain, False)[winners.owner]
        seeds = _sow(
            hinges, unsure, SEEDS * 2**barren, LARGE if barren else len(hinges), number == 0 and rounds > 2, rng
        )
        if seeds is not None:
            slack = costs.LOOSER if barren > 1 else 1
            entrants += _entrants(hinges, seeds, _axes_beside(hinges, winners, seeds), slack, method)
            winners = _compete(hinges, entrants)
        if (seeds := _next_bands(hinges, winners, followed, rng)) is not None:
            entrants += _entrants(hinges, seeds, _axes_beside(hinges, winners, seeds), 1, method, (CONE,))
            winners = _compete(hinges, entrants)
        before, settled = settled, np.append(winners.certain * (1 + winners.closed), 0)[winners.owner].sum()
        barren += number > 0 and settled <= before
        if barren == BARREN_ROUNDS:
            break
    return winners


def _sow(
    hinges: Hinges, free: Bools, density: float, most: int, scouting: bool, rng: np.random.Generator
) -> Seeds | None:
    """Seeds on the patches of free facets that have no more than the `most`. A few scouts find the largest surfaces."""
    doors = np.flatnonzero(np.repeat(hinges.gentle & free[hinges.sides].all(axis=1), 2))
    patches = hinges.patches(free)
    patch = patches[hinges.here[doors]]
    sizes = np.bincount(patch, minlength=1)[patch]
    wanted = np.minimum(np.sqrt(sizes) * density, SCOUTS if scouting else np.inf) / sizes
    wanted *= (sizes >= 4) & (np.bincount(patches)[patch] <= most)
    doors, ways = (each.ravel() for each in np.meshgrid(doors, WAYS))
    sown = rng.random(len(doors)) < np.tile(wanted, len(WAYS)) / 2
    return grow_seeds(hinges, doors[sown], ways[sown], free, rng) if sown.any() else None


def _next_bands(hinges: Hinges, winners: Winners, followed: Bools, rng: np.random.Generator) -> Seeds | None:
    """Seeds beside each whole ring, whose own seeds may have lost their way down the columns. Marks those followed."""
    ringed = np.append(winners.closed & winners.banded, False)[winners.owner]
    doors = hinges.doors.items
    doors = doors[(ringed & ~followed)[hinges.here[doors]] & (hinges.strips & ~ringed)[hinges.beyond[doors]]]
    doors = doors[np.append(winners.banded, True)[winners.owner[hinges.beyond[doors]]]]
    followed |= ringed
    chosen = ranked(len(winners.shape), winners.owner[hinges.here[doors]], rng.random(len(doors)), places=6).ravel()
    facets = np.unique(hinges.beyond[doors[chosen[chosen != NONE]]])
    doors = hinges.doors.take(facets[hinges.turning[facets] == 4]).items
    free = hinges.strips & ~ringed
    doors = doors[free[hinges.beyond[doors]]]
    return grow_seeds(hinges, doors, np.full(len(doors), ALIKE), free, rng) if len(doors) else None


def _axes_beside(hinges: Hinges, winners: Winners, seeds: Seeds) -> Floats:
    """Per seed: the axis of the nearest surface with a parallel circle along its patch, as a fillet has; or any."""
    axes = np.tile([[0.0, 0, 0], [0, 0, 1]], (len(seeds.way), 1, 1))
    owner, free = winners.owner[hinges.beyond], winners.owner == NONE
    doors = np.flatnonzero(free[hinges.here] & (owner != NONE))
    ends = hinges.topo.points[hinges.topo.ends[hinges.edge[doors // 2]]]
    places = winners.surfaces.take(owner[doors]).section(ends)[0]
    doors = doors[np.abs(places[:, 0] - places[:, 1]) <= 2 * winners.tolerance[owner[doors]]]
    at_facet, at_patch, patch = *np.full((2, len(free)), NONE), hinges.patches(free)
    at_facet[hinges.here[doors]] = at_patch[patch[hinges.here[doors]]] = owner[doors]
    near = np.column_stack([at_facet[seeds.facets], at_patch[patch[seeds.facets[:, 0]]]])
    near = near[np.arange(len(near)), (near != NONE).argmax(axis=1)]
    known = near[near != NONE]
    axes[near != NONE] = np.stack([winners.surfaces.origin[known], winners.surfaces.axis[known]], axis=1)
    return axes


def _entrants(
    hinges: Hinges, seeds: Seeds, beside: Floats, slack: float, method: Method, kinds: tuple[Kind, ...] = KINDS
) -> list[Weighed]:
    entrants = []
    for kind in kinds:
        suited = (seeds.count > kind.freedoms + 1) & (kind.ruled | (seeds.way != ALIKE))
        suited &= (seeds.way == NEAREST) | (seeds.count < kind.seed_points) | (kind is not TORUS)
        if suited.any():
            found = fit_seeds(hinges, kind, seeds.take(suited), beside[suited], method.fit_tolerance, slack)
            found = grown(hinges, found, method.sharp_turn / 2 + costs.WIDER)
            entrants += [weighed(hinges, found, method.sharp_turn)] if len(found) else []
    return entrants


def _compete(hinges: Hinges, entrants: list[Weighed]) -> Winners:
    """Whichever explains the most points takes its facets first."""

    def column(values: list[Floats], dtype: type = float) -> Floats:
        return np.concatenate([np.zeros(0, dtype), *values])

    worth = column(
        [
            each.points * each.found.kind.worth * np.where(each.closed & each.banded, costs.WHOLE_RING, 1)
            for each in entrants
        ]
    )
    first = np.cumsum([0, *(len(each.found) for each in entrants)])
    claimant = column([each.found.members.owner + start for each, start in zip(entrants, first)], np.int64)
    claimed, claims = (
        column([each.found.members.facet for each in entrants], np.int64),
        Rows.by_label(len(worth), claimant),
    )
    least = np.where(column([each.certain for each in entrants], bool), *costs.LEAST_OWN)
    owner, won = np.full(len(hinges), NONE), []
    for candidate in np.argsort(-worth, kind="stable").tolist():
        facets = claimed[claims.row(candidate)]
        left = facets[owner[facets] == NONE]
        if len(left) > max(1, least[candidate] * len(facets)):
            owner[left] = len(won)
            won.append(candidate)
    rows = np.array(won, np.int64)
    # A facet on two winners goes to the one that bends it far less. One that seems cut is the first of a neighbour.
    winner, members = lookup(rows, claimant), [each.found.members for each in entrants]
    price = column([np.where(each.whole, each.spread, 3 * np.pi) for each in members])
    shape = column([each.shape for each in entrants], np.int64)
    banded, closed = (column([getattr(each, name) for each in entrants], bool) for name in ("banded", "closed"))
    cones, doubly = (
        np.append(((shape == Shape.CONE) & banded)[rows], False),
        np.isin(shape, (Shape.SPHERE, Shape.TORUS)),
    )
    price *= np.where(winner == owner[claimed], 1 / costs.CREASE, 1)
    price[(winner == owner[claimed]) & (closed & banded)[claimant]] = 1e-9
    price[cones[owner[claimed]] & doubly[claimant]] = 0  # any row of a torus is a cone
    best = ranked(len(owner), claimed[winner != NONE], price[winner != NONE])[0]
    owner[owner != NONE] = winner[winner != NONE][best[owner != NONE]]
    return Winners(
        owner,
        Surfaces.joined([each.found.surfaces for each in entrants]).take(rows),
        shape[rows],
        column([each.found.tolerance for each in entrants])[rows],
        *(column([getattr(each, name) for each in entrants])[rows] for name in ("step", "radius")),
        *(
            column([getattr(each, name) for each in entrants], bool)[rows]
            for name in ("certain", "rough", "scant", "closed", "banded")
        ),
    )
