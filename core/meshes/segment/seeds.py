"""Seeds: a few neighbouring facets that may well lie on one surface, and the points to fit it to."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, ragged
from ..graph import NONE, Rows, distinct
from .hinges import Hinges

FACETS = 12  # in a seed
POINTS = 13  # the most that any kind of surface is first fitted to
DOORS = 4  # of each facet, that a seed may grow through
# How a seed chooses its next door: like its first one, as along a regular strip; the longest, as across a fillet;
# the flattest, as along a narrow band; or the nearest, for a surface that bends both ways.
ALIKE, LONGEST, FLATTEST, NEAREST = WAYS = range(4)


@dataclass(frozen=True)
class Seeds:
    """Rows that run short repeat their first entry."""

    facets: Ints  # (seeds, FACETS), in the order of growth
    vertices: Ints  # (seeds, POINTS)
    facets_used: Ints  # (seeds, POINTS): how many facets it took to reach each vertex
    count: Ints  # of distinct vertices
    way: Ints

    def take(self, rows: Ints | Bools) -> "Seeds":
        return Seeds(*(values[rows] for values in vars(self).values()))

    def first(self, points: int) -> tuple[Ints, Ints]:
        """That many vertices of each seed, and the facets that they came from."""
        used = self.facets_used[:, :points].max(axis=1, keepdims=True)
        return self.vertices[:, :points], np.where(np.arange(FACETS) < used, self.facets, self.facets[:, :1])


def grow_seeds(hinges: Hinges, doors: Ints, ways: Ints, free: Bools, rng: np.random.Generator) -> Seeds:
    """A seed from each door, over the free facets."""
    count, rows = len(doors), np.arange(len(doors))
    facets, crossed = np.full((2, count, FACETS), NONE)
    facets[:, 0] = hinges.here[doors]
    options, prices = np.zeros((count, FACETS * DOORS), np.int64), np.full((count, FACETS * DOORS), np.inf)
    door, found = doors, np.ones(count, bool)
    for step in range(1, FACETS):
        facets[found, step], crossed[found, step] = hinges.beyond[door[found]], door[found] // 2
        for place in (0, 1) if step == 1 else (step,):
            columns = slice(place * DOORS, (place + 1) * DOORS)
            options[:, columns], there = _doors_of(hinges, facets[:, place], free)
            price = _prices(hinges, doors // 2, options[:, columns] // 2, ways, place, rng)
            prices[:, columns] = np.where(there, price, np.inf)
            prices[:, columns][(hinges.beyond[options[:, columns], None] == facets[:, None]).any(axis=2)] = np.inf
        prices[hinges.beyond[options] == facets[:, step, None]] = np.inf
        best = prices.argmin(axis=1)
        door, found = options[rows, best], np.isfinite(prices[rows, best])
    return _with_points(hinges, facets, crossed, ways, rng.random(count) < 0.5)


def union_seeds(hinges: Hinges, owner: Ints, pairs: Ints) -> Seeds:
    """A seed that is spread over both of each pair of surfaces. `owner`: per facet, its surface or NONE."""
    members = Rows.by_label(owner.max() + 2, owner + 1).take(pairs.ravel() + 1)
    members = Rows(members.items, members.starts[::2])
    row, vertex, _ = hinges.corners(members.items)
    keys = distinct(ragged(members.sizes)[0][row].astype(np.int64) << 32 | vertex)
    vertices = Rows(keys & 0xFFFFFFFF, np.searchsorted(keys >> 32, np.arange(len(pairs) + 1)))
    rows, used, count = np.arange(len(pairs)), np.full((len(pairs), POINTS), FACETS), np.minimum(vertices.sizes, POINTS)
    return Seeds(members.picks(rows, FACETS), vertices.picks(rows, POINTS), used, count, np.full(len(pairs), NEAREST))


def _doors_of(hinges: Hinges, facets: Ints, free: Bools) -> tuple[Ints, Bools]:
    places = hinges.doors.starts[facets, None] + np.arange(DOORS)
    doors = hinges.doors.items[np.minimum(places, len(hinges.doors.items) - 1)]
    return doors, (places < hinges.doors.starts[facets + 1, None]) & free[hinges.beyond[doors]]


def _prices(hinges: Hinges, first: Ints, options: Ints, ways: Ints, depth: int, rng: np.random.Generator) -> Floats:
    lengths, bends = hinges.lengths[options], hinges.bends[options]
    unlike = np.abs(np.log(lengths / hinges.lengths[first, None])) + 20 * np.abs(bends - hinges.bends[first, None])
    return np.choose(ways[:, None], [unlike, -lengths, bends, depth + 2 * rng.random(options.shape)])


def _with_points(hinges: Hinges, facets: Ints, crossed: Ints, ways: Ints, by_hinges: Bools) -> Seeds:
    """The ends of the hinges that were crossed lie on a cylinder or a cone even after a Boolean; corners may not."""
    ends = np.where(crossed[..., None] == NONE, NONE, hinges.topo.ends[hinges.edge[crossed]])
    rows = hinges.vertices
    places = rows.starts[facets, None] + np.arange(4)
    small = (facets != NONE) & (rows.sizes[facets] <= 4) & ~(by_hinges & (ways == ALIKE))[:, None]
    wanted = small[..., None] & (places < rows.starts[facets + 1, None])
    corners = np.where(wanted, rows.items[np.minimum(places, len(rows.items) - 1)], NONE)
    listed = np.concatenate([ends, corners], axis=2).reshape(len(facets), -1)

    order = np.argsort(listed, axis=1, kind="stable")
    ordered, new = np.take_along_axis(listed, order, axis=1), np.zeros(listed.shape, bool)
    np.put_along_axis(new, order, np.diff(ordered, axis=1, prepend=NONE) != 0, axis=1)
    new &= np.cumsum(new, axis=1) <= POINTS
    count = new.sum(axis=1)
    (seed, place), column = ragged(count), np.nonzero(new)[1]
    vertices, used = np.repeat(ends[:, 1, :1], POINTS, axis=1), np.full((len(facets), POINTS), 2)
    vertices[seed, place], used[seed, place] = listed[seed, column], column // 6 + 1
    return Seeds(np.where(facets == NONE, facets[:, :1], facets), vertices, used, count, ways)
