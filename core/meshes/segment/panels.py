"""Panels: the sets of triangles between two rims and two straight sides, each of which may be one face of a loft.

An exporter leaves the straight side of a face as one edge. It spans the zone, from one of its borders to another.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Bools, Floats, Ints, all_of, angle_between, ragged
from .. import costs
from ..graph import NONE, Rows, flagged, ranked, walks_along
from ..topology import Topology

ONWARD = np.radians(50)  # the largest turn within a rim
# Where its edges differ in length by these ratios, a rim may end: after an arc, after any curve, or not at all.
ENDING = (1.01, costs.LONG, np.inf)
MOST_FRAMED = 1500  # faces at possible rims; a patch with more, and with few others, is a grid
MOST_SEAMS = 8  # that are tried on a closed rim
MOST_UNLIKE = 16  # the ratio of the lengths of two rims
ROOM = 1.5  # a panel's area, over the mean of those lengths times its longer side

Rim = tuple[int, ...]  # its vertices


class Panel(NamedTuple):
    rims: tuple[Rim, Rim]  # they run the same way
    sides: tuple[int, int]  # the edges that join their starts, and their ends; the same where the rims are closed
    faces: Ints
    hollow: bool  # all its vertices are on its rims

    @property
    def closed(self) -> bool:
        return self.sides[0] == self.sides[1]


class _Span(NamedTuple):
    """A half-edge from border to border."""

    start: int
    stop: int
    edge: int
    length: float
    # The sets of triangles between such edges, on its left and on its right.
    cell: int
    beyond: int  # or NONE


class _Line(NamedTuple):
    """A border, as far as it goes on smoothly."""

    spans: list[_Span]
    closed: bool


class _Zone:
    def __init__(self, topo: Topology, zone: Bools, border: Ints, bends: Floats) -> None:
        spanning = all_of(flagged(len(topo.points), topo.ends[topo.edge[border]])[topo.ends])
        cell = topo.joined_across(~topo.edges_of(~zone) & ~spanning)
        self.members, self.areas = Rows.by_label(len(cell), cell), np.bincount(cell, topo.areas).tolist()
        halves, cells = np.flatnonzero(zone[topo.face] & spanning[topo.edge]), np.where(zone, cell, NONE)[topo.face]
        edges, beyond = topo.edge[halves], np.append(cells, NONE)[topo.twin[halves]]
        columns = (
            topo.vertex[halves],
            topo.vertex[topo.after[halves]],
            edges,
            topo.lengths[edges],
            cells[halves],
            beyond,
        )
        spans = dict(zip(halves.tolist(), map(_Span, *(column.tolist() for column in columns))))
        self.leaving, self.arriving, self.around = (defaultdict[int, list[_Span]](list) for _ in range(3))
        for span in spans.values():
            self.leaving[span.start].append(span)
            self.arriving[span.stop].append(span)
            self.around[span.cell].append(span)
        self.lines = [_Line([spans[half] for half in own], closed) for own, closed in _strung(topo, border, bends)]
        self.places = {span: (line, place) for line in self.lines for place, span in enumerate(line.spans)}

    def stretches(self) -> Iterator[list[_Span]]:
        """Those parts of the lines that may be one curve of a sketch."""
        for spans, closed in self.lines:
            lengths, count, found = np.maximum([span.length for span in spans], TINY), len(spans), set()
            changes = np.abs(np.log(lengths / np.roll(lengths, 1)))
            forks = [i for i, span in enumerate(spans) if len(self.leaving[span.start]) > 1]
            for ends in (forks, *(np.flatnonzero(changes > np.log(ratio)).tolist() for ratio in ENDING)):
                found.update(pairwise([*ends, ends[0] + count] if closed and ends else sorted({0, *ends, count})))
            found.update((i, i + count) for i in forks[: MOST_SEAMS * closed])
            twice = spans * 2
            yield from (twice[start:stop] for start, stop in sorted(found))

    def between(self, start: int, stop: int) -> Iterator[list[_Span]]:
        """The ways along a line from one vertex to the other."""
        firsts, lasts = (filter(None, map(self.places.get, own)) for own in (self.leaving[start], self.arriving[stop]))
        for (line, first), (other, last) in product(firsts, lasts):
            if line is other and (first <= last or line.closed):
                yield line.spans[first : last + 1] if first <= last else line.spans[first:] + line.spans[: last + 1]

    def panel(self, back: _Span, first: list[_Span], forth: _Span, second: list[_Span]) -> Panel | None:
        """None if this outline touches itself, or holds more than a loft between its rims would."""
        outline, (short, long) = {back, *first, forth, *second}, sorted(map(_length, (first, second)))
        corners = len(first) + len(second) + 2 * (back.edge != forth.edge)
        if long >= MOST_UNLIKE * short or len({span.start for span in outline}) != corners:
            return None
        room, edges = ROOM * (short + long) / 2 * max(back.length, forth.length), {span.edge for span in outline}
        cells = list(seen := {span.cell for span in outline})
        for cell in cells:
            room -= self.areas[cell]
            if room < 0 or any(span.edge in edges and span not in outline for span in self.around[cell]):
                return None
            more = {span.beyond for span in self.around[cell] if span.edge not in edges} - seen - {NONE}
            seen |= more
            cells.extend(more)
        rims = (back.stop, *(span.stop for span in first)), (back.start, *(span.start for span in second[::-1]))
        faces = self.members.take(np.sort(cells)).items
        return Panel(rims, (back.edge, forth.edge), faces, len(faces) == len(first) + len(second))


def find_panels(topo: Topology, zone: Bools, rims: Bools, bends: Floats) -> list[Panel]:
    """`zone`: the triangles that may be on lofts. `rims`: the edges that may be borders, besides those of the zone.

    Panels overlap each other, and holes may run through them.
    """
    if not zone.any():
        return []
    patch, framed = topo.joined_across(~topo.edges_of(~zone)), topo.faces_at(rims)
    zone = zone & ((np.bincount(patch, framed) <= MOST_FRAMED) | (np.bincount(patch, framed - costs.MOSTLY) < 0))[patch]
    border = np.flatnonzero(zone[topo.face] & (rims | topo.edges_of(~zone) | (topo.uses != 2))[topo.edge])
    if len(border) == 0:
        return []
    found, own = {}, _Zone(topo, zone, border, bends)
    for first in own.stretches():
        for back, forth in product(own.arriving[first[0].start], own.leaving[first[-1].stop]):
            for second in own.between(forth.stop, back.start):
                if (key := frozenset((back, forth, first[0], second[0]))) not in found:
                    found[key] = own.panel(back, first, forth, second)
    return [panel for panel in found.values() if panel]


def _length(spans: list[_Span]) -> float:
    return sum(span.length for span in spans)


def _strung(topo: Topology, halves: Ints, bends: Floats) -> Iterator[tuple[list[int], bool]]:
    """Each goes on into the one most like it, in direction and in bend. Gives the strings, and whether they close."""
    starts, stops = topo.vertex[halves], topo.vertex[topo.after[halves]]
    ways, onward = topo.points[stops] - topo.points[starts], Rows.by_label(len(topo.points), starts).take(stops)
    before, after = ragged(onward.sizes)[0], onward.items
    turns = angle_between(ways[before], ways[after])
    unlike = turns + np.abs(bends[topo.edge[halves[before]]] - bends[topo.edge[halves[after]]])
    best, mutual = (ranked(len(halves), own, np.where(turns <= ONWARD, unlike, np.inf))[0] for own in (before, after))
    linked = (best != NONE) & (turns[best] <= ONWARD) & (mutual[after[best]] == best)
    strings, closed = walks_along(after[best], linked, np.ones(len(halves), bool))
    return ((halves[strings.row(i)].tolist(), own) for i, own in enumerate(closed.tolist()))
