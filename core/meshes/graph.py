"""Graph and ragged-array idioms on plain index arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, running_sum

NONE = -1


def components(count: int, a: Ints, b: Ints) -> Ints:
    """For each of `count` items, the lowest item that the links a[i]-b[i] join it to."""
    label = np.arange(count)
    while len(apart := (a != b).nonzero()[0]):
        a, b = a[apart], b[apart]
        np.minimum.at(label, np.maximum(a, b), np.minimum(a, b))
        while ((jumped := label[label]) != label).any():
            label = jumped[jumped]
        a, b = label[a], label[b]
    return label


def flagged(count: int, items: Ints) -> Bools:
    """A mask of `count` entries that is set at `items`."""
    mask = np.zeros(count, bool)
    mask[items] = True
    return mask


def spread(label: Ints, mask: Bools) -> Bools:
    """The mask widened to every item that shares a label with a set one. Labels lie below the number of items."""
    return flagged(len(label), label[mask])[label]


def highest(count: int, label: Ints, values: Floats) -> Floats:
    """The highest of the non-negative values under each label."""
    found = np.zeros(count, values.dtype)
    np.maximum.at(found, label, values)
    return found


def totals(count: int, label: Ints, vectors: Floats) -> Floats:
    """The sum of the vectors under each label."""
    return np.stack([np.bincount(label, column, count) for column in vectors.T], axis=1).astype(float, copy=False)


def ranked(count: int, label: Ints, cost: Floats, places: int = 1) -> Ints:
    """(places, count): under each label the entry of least cost, the next best and so on, or NONE."""
    found, entries, cost = np.full((places, count), NONE), np.arange(len(label)), np.fmin(cost, np.inf)
    for place, best in enumerate(found):
        if place:
            others = np.flatnonzero(found[place - 1][label] != entries)
            entries, label, cost = entries[others], label[others], cost[others]
        least = np.full(count, np.inf)
        np.minimum.at(least, label, cost)
        hits = np.flatnonzero(cost == least[label])[::-1]
        best[label[hits]] = entries[hits]
    return found


def distinct(keys: Ints) -> Ints:
    """`np.unique`, but several times quicker on keys that are largely in order, as those of a mesh are."""
    keys = np.sort(keys, axis=None, kind="stable")
    return keys[leaders(keys)]


def leaders(values: Ints) -> Ints:
    """Where each run of equal values starts."""
    fresh = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=fresh[1:])
    return fresh.nonzero()[0]


def medians(count: int, label: Ints, values: Floats, weights: Floats) -> Floats:
    """The weighted median of the values under each label, or 0."""
    order = np.lexsort((values, label))
    label, sums = label[order], np.bincount(label, weights, count)
    shares = weights[order] / np.maximum(sums[label], 1e-300)
    past = np.cumsum(shares) - (np.cumsum(sums > 0) - 1)[label] >= 0.5
    found = np.zeros(count)
    found[label[past][::-1]] = values[order][past][::-1]
    return found


def lookup(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted value stands among the keys, or NONE."""
    if len(keys) == 0:
        return np.full(np.shape(wanted), NONE)
    order = np.argsort(keys, kind="stable")
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, NONE)


@dataclass(frozen=True)
class Rows:
    """Lists of unequal length, laid end to end."""

    items: Ints
    starts: Ints  # one more than there are rows

    @staticmethod
    def by_label(count: int, label: Ints) -> "Rows":
        """Row i lists the positions that bear the label i."""
        return Rows(np.argsort(label, kind="stable"), running_sum(np.bincount(label, minlength=count)))

    @cached_property
    def sizes(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    def row(self, index: int) -> Ints:
        return self.items[self.starts[index] : self.starts[index + 1]]

    def picks(self, rows: Ints, count: int) -> Ints:
        """(rows, count): items from all over each of these rows, none of which is empty."""
        return self.items[self.starts[rows, None] + np.arange(count) * self.sizes[rows, None] // count]

    def take(self, rows: Ints) -> "Rows":
        firsts = self.starts[rows]
        sizes = self.starts[rows + 1] - firsts
        starts = running_sum(sizes)
        return Rows(self.items[(firsts - starts[:-1]).repeat(sizes) + np.arange(starts[-1])], starts)


def walks(partner: Ints, wanted: Bools) -> tuple[Rows, Bools]:
    """Strings items together, and returns the strings that hold a wanted item, with whether each is closed.

    Item i has the ends 2i and 2i + 1, and `partner` gives the end that each is joined to, or NONE.
    A string lists the end by which it enters each of its items.
    """
    following, seen = partner.tolist(), bytearray(len(wanted))
    entries: list[int] = []
    starts, closed = [0], []
    for item in np.flatnonzero(wanted).tolist():
        if seen[item]:
            continue
        first = 2 * item
        while (before := following[first]) != NONE and before != 2 * item + 1:
            first = before ^ 1
        closed.append(before != NONE)
        end = 2 * item if before != NONE else first
        while end != NONE and not seen[end >> 1]:
            seen[end >> 1] = 1
            entries.append(end)
            end = following[end ^ 1]
        starts.append(len(entries))
    return Rows(np.array(entries, np.int64), np.array(starts)), np.array(closed, bool) & (np.diff(starts) > 2)


def walks_along(following: Ints, linked: Bools, wanted: Bools) -> tuple[Rows, Bools]:
    """`walks`, of items that each lead to the following one where they are linked. A string lists its items."""
    partner, links = np.full(2 * len(following), NONE), np.flatnonzero(linked)
    partner[2 * links + 1], partner[2 * following[links]] = 2 * following[links], 2 * links + 1
    strings, closed = walks(partner, wanted)
    return Rows(strings.items // 2, strings.starts), closed
