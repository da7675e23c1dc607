"""Families: a loop with all that run parallel to it. They get their new points at the same places."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Ints, all_of, any_of, dot, norm, ragged, unit
from ..graph import NONE, Rows, components, flagged, lookup, spread
from ..job import Job
from ..regions import CURVED

IN_LINE = 1e-4  # of their length: how far two straight edges may be from making one


@dataclass(frozen=True)
class Family:
    """Edge e has the ends 2e and 2e + 1. Loops list the end by which they enter each edge."""

    leader: Ints
    closed: bool
    kept: Bools  # per edge of the leader: some loop has a corner, a branch or an end at its start
    entries: Ints  # of all its edges, the leader's among them
    place: Ints  # per entry: the edge of the leader that it is parallel to

    @property
    def edges(self) -> Ints:
        return self.entries // 2

    @property
    def spans(self) -> int:
        return max(int(self.kept.sum()), 1)


class Parallels:
    """Finds the family of any loop."""

    def __init__(self, job: Job, bent: Bools, barred: Bools) -> None:
        """`barred`: the faces that no family reaches across."""
        layout, topo = job.layout, job.layout.topo
        self.job, self.bent = job, bent
        sides = layout.cells.sides[~layout.cells.within(topo, barred | topo.mesh.hidden_faces)]
        facing = np.concatenate([sides[:, 0::2], sides[:, 1::2]])
        facing = facing[facing[:, 1] != NONE]
        edges, proven = topo.edge[facing], bent * (1 + (job.curves.loops.exact | job.curves.exact))
        # Across a plane, a hole does not take the square loop around it along.
        alike = ~layout.flat[topo.face[facing[:, 0]]] | (proven[edges[:, 0]] == proven[edges[:, 1]])
        # Nor does it take a bit of another outline along, over a quad that a Boolean happened to leave between them.
        patchy = layout.flat & spread(layout.regions.label, ~layout.cells.faces(topo))
        alike &= ~(patchy[topo.face[facing[:, 0]]] & all_of(layout.outline[edges]))
        alike &= job.method.carry_across | all_of(topo.any_side(topo.mesh.chosen)[edges])
        starts = (2 * edges + ~topo.forward[facing])[alike]
        # The ends that a rung joins lie on one rail.
        self.rail = components(2 * len(topo.ends), starts.ravel(), starts[:, ::-1].ravel() ^ 1)
        self.on_rail = Rows.by_label(len(self.rail), self.rail)
        regions = layout.regions
        self.surfaces = np.sort(np.append(regions.whole[regions.label], NONE)[layout.beside], axis=1)
        self.surfaces[~any_of(layout.on_both_sides(regions.faces(*CURVED)))] = NONE
        pointed = np.append(topo.home[topo.mesh.pointed], topo.ends[topo.any_side(topo.mesh.hidden_edges)])
        self.fixed = flagged(len(topo.points), pointed)

    def family(self, leader: Ints, closed: bool) -> Family | None:
        """None for a band with a half twist. A loop that runs into its own parallel, as over a pole, is cut short."""
        rails = self.rail[leader]
        if (rails == self.rail[leader ^ 1]).any():
            return None
        rings = np.minimum(rails, self.rail[leader ^ 1])
        if len(np.unique(rings)) < len(rings):
            leader, closed = leader[_without_repeats(rings, closed)], False
        found = self.on_rail.take(self.rail[leader])
        entries, place = found.items, ragged(found.sizes)[0]
        kept = flagged(len(leader), place[self._broken(entries, place, len(leader), closed)])
        # Each entry must also have one that follows it.
        counts = np.bincount(place, minlength=len(leader))
        kept |= counts != np.roll(counts, 1)
        kept[0] |= not closed
        return Family(leader, closed, kept, entries, place)

    def _broken(self, entries: Ints, place: Ints, count: int, closed: bool) -> Bools:
        """Per entry: whether its loop does not run smoothly into it."""
        topo, curves = self.job.layout.topo, self.job.curves
        vertex = topo.ends.ravel()
        onward = place + 1 if not closed else (place + 1) % count
        before = lookup(vertex[entries ^ 1] * (count + 1) + onward, vertex[entries] * (count + 1) + place)
        here, edge, last = vertex[entries], entries // 2, entries[before] // 2
        _, which, valence = np.unique(vertex[np.append(entries, entries ^ 1)], return_inverse=True, return_counts=True)
        broken = (before == NONE) | (valence[which[: len(entries)]] != 2) | self.fixed[here]
        broken |= (curves.loops.corner[entries] & curves.looped[edge] & curves.looped[last]) | (
            self.bent[edge] != self.bent[last]
        )
        broken |= any_of(self.surfaces[edge] != self.surfaces[last]) & ~self._on_one_piece(edge, last)
        neighbours = vertex[np.stack([entries[before], entries ^ 1])]
        broken |= topo.mesh.mirrored[here] & ~topo.mesh.mirrored[neighbours].all(axis=0)
        back, on = topo.points[neighbours] - topo.points[here]
        along = unit(on - back)
        gaps = norm(on - dot(on, along)[:, None] * along)
        return broken | (~self.bent[edge] & (gaps > IN_LINE * norm(on - back) + 4 * topo.noise))

    def _on_one_piece(self, edges: Ints, others: Ints) -> Bools:
        """A loop that was picked by hand and is a proven shape runs on, whatever is beside it."""
        loops = self.job.curves.loops
        return (loops.requested & loops.exact)[[edges, others]].all(axis=0) & (
            loops.loop_of[edges] == loops.loop_of[others]
        )


def _without_repeats(rings: Ints, closed: bool) -> Ints:
    """The places from a turning point of the loop up to the first repeat."""
    turning = np.flatnonzero(rings == np.roll(rings, 1))
    order = np.roll(np.arange(len(rings)), -int(turning[0]) if closed and len(turning) else 0)
    fresh = flagged(len(rings), np.unique(rings[order], return_index=True)[1])
    return order[: fresh.argmin()]
