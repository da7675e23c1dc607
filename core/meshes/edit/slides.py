"""Where the points of resampled loops go.

Each old vertex slides to the nearest new place on its loop. An edge whose ends meet collapses, and one whose ends
get further apart is cut. So all that was attached to a loop stays attached.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, ragged, running_sum
from ...curves.spacing import Amount, span_steps, spans_of
from ...curves.track import Stations, Track
from ..graph import NONE, components, lookup
from ..mesh import Blend
from ..rebuild.cuts import Cuts
from ..topology import Topology
from .families import Family

# Rims that no edges tie together all start in the first of these directions that is not near their axis.
BEARINGS = np.array([[1.0, 0, 0], [0, 1, 0]])


class Division(NamedTuple):
    """The new points of a family's leader."""

    steps: Ints  # per edge of the leader
    first: Ints  # per edge: the new point that its start goes to
    stations: Stations  # per new point, with `edge` counted along the leader. Each span has its own at both ends.


def divide(family: Family, track: Track, slots: Ints, amount: Amount, spare: int, start: int | None) -> Division:
    """slots: the leader's edges in the track, with its sense. start: where a loop without corners is to begin."""
    whole = not family.kept.any()
    order, starts = spans_of(family.kept | (whole & (np.arange(len(slots)) == (start or 0))), family.closed)
    ways = running_sum(track.lengths[slots[order]])
    lengths, span = np.diff(ways[starts]), ragged(np.diff(starts))[0]
    counts = span_steps(lengths, amount, family.closed, spare)
    pitch = np.maximum(lengths, 1e-150) / np.maximum(counts, 1)
    phase = _bearing(track, slots[order], ways) % pitch[0] if whole and start is None else 0.0
    first, last = (
        np.floor((ways[at : len(order) + at] - ways[starts[span]] - phase) / pitch[span] + 0.5 - 1e-4).astype(np.int64)
        for at in (0, 1)
    )
    steps, offsets = last - first, running_sum(counts + (not whole))
    own, step = ragged(np.diff(offsets))
    edge, share = track.after(slots[order], ways[starts[own]] + phase + step * pitch[own])
    if not whole:
        edge[offsets[:-1]], share[offsets[:-1]], edge[offsets[1:] - 1], share[offsets[1:] - 1] = (
            starts[:-1],
            0,
            starts[1:] - 1,
            1,
        )
    back = np.argsort(order)
    return Division(steps[back], (first + offsets[span])[back], Stations(order[edge], share))


def _bearing(track: Track, slots: Ints, ways: Floats) -> float:
    """The way to the loop's furthest point in a fixed direction. Circles on one axis have it at the same angle."""
    points = track.samples[slots, 0]
    spread = np.ptp(points @ BEARINGS.T, axis=0)
    direction = BEARINGS[int(spread[0] < 0.5 * np.ptp(points, axis=0).max())]
    low, high = ways[(points @ direction).argmax()] + np.diff(ways).max() * np.array([-1, 1])
    for _ in range(4):
        tried = np.linspace(low, high, 33)
        edge, share = track.after(slots, tried % ways[-1])
        best = int(np.clip((track.at(Stations(slots[edge], share)) @ direction).argmax(), 1, 31))
        low, high = tried[best - 1], tried[best + 1]
    return (low + high) / 2


@dataclass(frozen=True)
class Slides:
    """Stations name a sewn edge, and count from its first end. NONE stands for a point that stays where it is."""

    steps: Ints  # per edge; 0 where it collapses
    entry: Ints  # per edge: the end by which its loop enters it, or NONE
    vertices: Stations  # per old vertex
    cuts: Stations  # per new point on an edge, in the order of `Cuts`


def slide(topo: Topology, divided: list[tuple[Family, Division]]) -> Slides:
    count, ends = len(topo.ends), topo.ends.ravel()
    steps, entry = np.ones(count, np.int64), np.full(count, NONE)
    for family, division in divided:
        steps[family.edges], entry[family.edges] = division.steps[family.place], family.entries
    first_cut = running_sum(np.maximum(steps - 1, 0))
    vertices, cuts = (Stations(np.full(size, NONE), np.zeros(size)) for size in (len(topo.points), first_cut[-1]))
    for family, division in divided:
        entries, place = family.entries, family.place
        moving = np.flatnonzero(~family.kept[place])
        row, step = ragged(np.maximum(division.steps[place] - 1, 0))
        wanted = np.append(division.first[place[moving]], division.first[place[row]] + step + 1)
        leading = division.stations.take(wanted % len(division.stations.edge))
        on = entries[_on_the_same_loop(topo, family, np.append(moving, row), leading.edge)]
        found = (on // 2, np.where(on % 2, 1 - leading.share, leading.share))
        at = first_cut[entries[row] // 2] + np.where(entries[row] % 2, division.steps[place[row]] - 2 - step, step)
        for column in (0, 1):
            vertices[column][ends[entries[moving]]], cuts[column][at] = np.split(found[column], [len(moving)])
    return Slides(steps, entry, vertices, cuts)


def _on_the_same_loop(topo: Topology, family: Family, rows: Ints, places: Ints) -> Ints:
    """For each of these entries, the one of its own loop at that place."""
    ends, count = topo.ends.ravel(), len(family.leader)
    through = np.flatnonzero(~family.kept[family.place])
    before = lookup(ends[family.entries ^ 1], ends[family.entries[through]])
    loop = components(len(family.entries), through, before).astype(np.int64)
    return lookup(loop * count + family.place, loop[rows] * count + places)


def slid_nodes(cuts: Cuts, slides: Slides) -> Blend:
    """The nodes, with the data of their new places. A seam keeps its own, and takes them along."""
    topo, corners = cuts.topo, np.arange(len(cuts.topo.edge))
    on_loop, parting = slides.entry != NONE, topo.parted
    parting = parting | (on_loop & (topo.mesh.normals.shape[1] > 0))
    hinges, collapsed = topo.hinges[~parting[topo.edge[topo.hinges]]], np.flatnonzero(slides.steps[topo.edge] == 0)
    twins = topo.twin[hinges]
    group = components(
        len(corners), np.concatenate([hinges, twins, collapsed]), topo.after[np.concatenate([twins, hinges, collapsed])]
    )
    moving = slides.vertices.edge[topo.vertex] != NONE
    at_seam, guide = np.full((2, len(corners)), NONE)
    seamed = (parting & ~on_loop)[topo.edge]
    seamed = np.flatnonzero(moving & (seamed | seamed[topo.before]))
    along = np.flatnonzero(on_loop[topo.edge])
    at_seam[group[seamed]] = seamed
    guide[group[along]] = guide[group[topo.after[along]]] = along

    # Of the two half-edges of a loop's edge, a node takes the one that runs the same way round as its own.
    onward = topo.forward == (slides.entry[topo.edge] % 2 == 0)
    halves = np.full((len(topo.ends) + 1, 2), NONE)
    halves[topo.edge[along], 1 * onward[along]] = along
    spots = cuts.spot[cuts.node_vertex]
    edge, share = (np.append(*column)[spots] for column in zip(slides.vertices, slides.cuts))
    own = np.append(guide[group], cuts.nodes.sources[len(corners) :, 0])
    half = np.where(own == NONE, NONE, halves[edge, 1 * onward[own]])
    rows = np.flatnonzero(half != NONE)
    half = half[rows]
    found = Blend.along(half, topo.after[half], np.where(topo.forward[half], share[rows], 1 - share[rows]))
    sources, weights = cuts.nodes.sources.copy(), cuts.nodes.weights.copy()
    sources[rows], weights[rows] = found.sources, found.weights
    held = np.flatnonzero(moving & (at_seam[group] != NONE))
    sources[held], weights[held] = at_seam[group[held], None], (1, 0, 0, 0)
    return Blend(sources, weights)
