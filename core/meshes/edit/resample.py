"""Gives round surfaces and loops any number of sides."""

from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np

from ...arrays import FINE_LEVELS, Bools, Floats, Ints
from ...curves.spacing import Amount
from ...curves.track import Stations, Track
from ..graph import NONE, flagged
from ..job import Job, Pending, Size
from ..mesh import Blend, Outcome
from ..outcome import as_stored, found_on
from ..place.keys import carried
from ..rebuild.cuts import cut_edges
from ..rebuild.filling import fill
from ..rebuild.points import place_points
from ..rebuild.tiles import Tiles
from ..regions import CURVED
from ..topology import Topology
from .assemble import assemble
from .families import Family
from .leaders import Group, Leaders
from .patches import Patch, laid, nearest_corners
from .recut import Faces, Inlay, Recut, sound_faces
from .slides import Division, Slides, divide, slid_nodes, slide

IRREGULAR = "as they were: round surfaces of irregular triangles, or beside them (Refine gives those more faces)"
NOTHING_ROUND = "as it was: no round surface, wire or flat outline (select a loop in Edit Mode to resample that)"
UNSAFE = "as they were: loops that would fold a face or cross a neighbour"
REFUSAL = "with so many sides, a face would fold or cross its neighbour. Try another count, or make room."
MOST_IN_A_PATCH = 64  # steps along a side
UNEVEN_CORNER = (
    f"bevels that meet at a corner need the same segments, {MOST_IN_A_PATCH} at most. Select one profile alone."
)


class _Curves:
    """The curves of the edges that are resampled, each in the sense of its loop."""

    def __init__(self, job: Job, entries: Ints, bent: Bools) -> None:
        layout, topo = job.layout, job.layout.topo
        edges = flagged(len(topo.ends), entries // 2)
        self.moving = job.moving & flagged(len(topo.points), topo.ends[edges])
        self.old, self.slot = job.moved(self.moving), np.full(len(edges), NONE)
        self.slot[entries // 2] = np.arange(len(entries))
        cuts = cut_edges(topo, edges * 2**FINE_LEVELS + ~edges)
        self.points = place_points(
            job.curves, cuts, fill(layout, cuts, job.method)[0], 1.0 * (bent & edges), self.old, job.method
        )
        vertex = np.zeros(cuts.first_spot[-1], np.int64)
        vertex[cuts.spot[len(self.old) :]] = np.arange(len(self.old), len(cuts.spot))
        ends, inner = (
            topo.ends[entries // 2],
            vertex[cuts.first_spot[entries // 2, None] + np.arange(2**FINE_LEVELS - 1)],
        )
        rows = np.column_stack([ends[:, 0], inner, ends[:, 1]])
        self.entries, self.rows = entries, np.where(entries[:, None] % 2, rows[:, ::-1], rows)
        self.track = Track(self.points.basis[self.rows], job.method.metric)

    def placed(self, values: Floats, stations: Stations) -> Floats:
        """Per station its position; or for the old vertices, which come first, their own where they have none."""
        fine, moving = self.points.place(values), np.flatnonzero(stations.edge != NONE)
        slot, share = self.slot[stations.edge[moving]], stations.share[moving]
        found = np.concatenate([fine[: len(values)], np.zeros((len(stations.edge) - len(values), values.shape[1]))])
        found[moving] = Track(fine[self.rows]).at(Stations(slot, np.where(self.entries[slot] % 2, 1 - share, share)))
        return found


def plan_resampling(job: Job, amount: Amount) -> Pending:
    leaders, mesh = Leaders(job), job.layout.topo.mesh
    groups = leaders.groups()
    if not groups:
        return Pending(Size(), lambda: _left(job, [], []))
    entries = np.concatenate([member.family.entries for group in groups for member in group.members])
    curves = _Curves(job, entries, leaders.bent & job.curves.curved)
    divided = [_divided(leaders, curves, group, own) for group, own in zip(groups, _amounts(groups, amount))]
    gained = sum(float(each.steps[family.place].sum()) for own in divided for family, each in own)
    gained += sum(
        (patch.apex is None) * len(patch.sides) * min(float(own[0][1].steps.sum()), MOST_IN_A_PATCH) ** 2 / 4
        for group, own in zip(groups, divided)
        for patch in group.patches
    )
    size = Size(len(mesh.points) + gained, (len(mesh.face_data) + 2 * gained) * bool(len(mesh.face_data)))
    return Pending(size, lambda: _sound_outcome(leaders, curves, groups, divided))


def _amounts(groups: list[Group], amount: Amount) -> list[Amount]:
    """Beside whole round surfaces, a part of one gets its share of the count."""
    whole = any(group.sided and group.members[0].family.closed for group in groups)
    if amount.count is None or not whole:
        return [amount] * len(groups)
    shares = [max(round(amount.count * each.turn / (2 * np.pi)), each.members[0].family.spans) for each in groups]
    return [Amount(share) if group.turn else amount for group, share in zip(groups, shares)]


def _divided(leaders: Leaders, curves: _Curves, group: Group, amount: Amount) -> list[tuple[Family, Division]]:
    topo, found = leaders.job.layout.topo, []
    steps = np.ones(len(topo.ends), np.int64)
    for family, like in ((member.family, member.like) for member in group.members):
        own = amount if like is None else Amount(max(family.spans, int(steps[like].sum())))
        spare = like is None and not (family.closed or group.sided)
        division = divide(family, curves.track, curves.slot[family.leader // 2], own, spare, _start(leaders, family))
        steps[family.edges] = division.steps[family.place]
        found.append((family, division))
    return found


def _start(leaders: Leaders, family: Family) -> int | None:
    """The place of a seam, or else of the first vertex; None for the rim of a wall, which has to go by the others."""
    layout, topo = leaders.job.layout, leaders.job.layout.topo
    vertices = topo.ends.ravel()[family.entries]
    seamed = np.bincount(family.place, leaders.seam_ends[vertices])
    if np.append(leaders.walls, False)[layout.beside[family.edges]].any() and np.count_nonzero(seamed) != 1:
        return None
    return int(seamed.argmax() if seamed.any() else family.place[vertices.argmin()])


def _sound_outcome(
    leaders: Leaders, curves: _Curves, groups: list[Group], divided: list[list[tuple[Family, Division]]]
) -> Outcome:
    """Loops that do harm are left, unless they were picked or nothing else remains."""
    job, topo, unsafe = leaders.job, leaders.job.layout.topo, list[Group]()
    while True:
        slides = slide(topo, [each for own in divided for each in own])
        harmful = [not all(_can_be_laid(topo, slides, patch) for patch in group.patches) for group in groups]
        refusal = UNEVEN_CORNER if any(harmful) else REFUSAL
        if not any(harmful):
            recut, stations = _recut(leaders, curves, slides, [patch for group in groups for patch in group.patches])
            faces = sound_faces(recut, job.method)
            if not faces.harmed.any():
                return _outcome(job, curves, recut, stations, slides, faces, _left(job, groups, unsafe))
            touched = flagged(len(topo.points), topo.vertex[faces.harmed[topo.face]])
            harmful = [any(touched[topo.ends[each.family.edges]].any() for each in own.members) for own in groups]
        if topo.drawn.any() or all(harmful) or not any(harmful):
            raise ValueError(refusal)
        unsafe += compress(groups, harmful)
        sound = [not harms for harms in harmful]
        groups, divided = list(compress(groups, sound)), list(compress(divided, sound))


def _can_be_laid(topo: Topology, slides: Slides, patch: Patch) -> bool:
    counts = {int(slides.steps[topo.edge[side]].sum()) for side in patch.sides}
    return len(counts) == 1 and (patch.apex is not None or 0 < counts.pop() <= MOST_IN_A_PATCH)


def _recut(leaders: Leaders, curves: _Curves, slides: Slides, patches: list[Patch]) -> tuple[Recut, Stations]:
    """The mesh with its loops divided anew, and the station of each of its spots."""
    layout, topo = leaders.job.layout, leaders.job.layout.topo
    cuts = cut_edges(topo, np.maximum(slides.steps, 1))
    stations = Stations(*(np.append(old[topo.home], new) for old, new in zip(slides.vertices, slides.cuts)))
    moved = (stations.edge != NONE) | np.append(curves.moving[topo.home], np.ones(len(slides.cuts.edge), bool))
    places, nodes = curves.placed(topo.points, stations), slid_nodes(cuts, slides)
    recut = Recut(layout, cuts, slides.steps == 0, moved, places, nodes, leaders.walls)
    return replace(recut, inlays=[_inlay(recut, slides, patch) for patch in patches]), stations


def _inlay(recut: Recut, slides: Slides, patch: Patch) -> Inlay:
    cuts, topo = recut.cuts, recut.layout.topo
    halves = np.concatenate(patch.sides)
    border = np.concatenate([cuts.node(half, np.arange(int(slides.steps[topo.edge[half]]))) for half in halves])
    rim = recut.places[cuts.spots(border)]
    polygons, inner = laid(recut.layout, patch, rim)
    points = np.vstack([rim, inner])
    corners, sizes = np.concatenate(polygons), np.array(list(map(len, polygons)))
    middles = np.add.reduceat(points[corners], np.cumsum(sizes) - sizes) / sizes[:, None]
    source = topo.face[nearest_corners(topo, patch.faces, middles).sources[:, 0]]
    # Each new face takes its data from the island of UVs that its middle lies in.
    island = topo.joined_across(~topo.parted & ~topo.edges_of(~flagged(len(topo.sides), patch.faces)))
    nodes, own = recut.nodes.take(border[np.minimum(corners, len(border) - 1)]), np.repeat(island[source], sizes)
    apart = (corners >= len(border)) | (island[topo.face[nodes.sources[:, 0]]] != own)
    for each in np.unique(own[apart]).tolist():
        rows = np.flatnonzero(apart & (own == each))
        found = nearest_corners(topo, patch.faces[island[patch.faces] == each], points[corners[rows]])
        nodes.sources[rows], nodes.weights[rows] = found.sources, found.weights
    vertex = np.append(cuts.node_vertex[border], len(cuts.spot) + np.arange(len(inner)))[corners]
    return Inlay(patch.faces, Tiles(np.arange(len(corners)), sizes, source), nodes, vertex, inner)


def _outcome(
    job: Job, curves: _Curves, recut: Recut, stations: Stations, slides: Slides, faces: Faces, found: Outcome
) -> Outcome:
    cuts, topo = recut.cuts, job.layout.topo
    edge, share = stations.take(cuts.spot)
    inner = np.concatenate([np.zeros((0, 3)), *(inlay.points for inlay in recut.inlays)])
    node = np.zeros(len(cuts.spot) + len(inner), np.int64)
    node[faces.node_vertex] = np.arange(len(faces.node_vertex))
    inside = faces.nodes.take(node[len(cuts.spot) :])
    inside = Blend(topo.mesh.corner_vertex[inside.sources], inside.weights)
    sources = Blend.joined([Blend.along(topo.ends[edge, 0], topo.ends[edge, 1], share), inside])
    # A vertex that slides takes after an edge of its loop; or if it has none, as at a split seam, after a face.
    renewed, on_loops = np.full(len(topo.points), len(topo.sewn)), np.flatnonzero(slides.entry[topo.sewn] != NONE)
    renewed[topo.mesh.edges[on_loops]] = on_loops[:, None]
    renewed[edge[: len(renewed)] == NONE] = NONE

    def place(values: Floats) -> Floats:
        within = inside.mix(values)
        if len(inner):
            within += carried(topo, values, inside.sources, inner - inside.mix(topo.points))
        placed = curves.placed(values, stations)
        return np.concatenate([placed[: len(values)], placed[cuts.spot[len(values) :]], within])

    return replace(found, refined=as_stored(assemble(recut, faces, sources, renewed, place), job.back))


def _left(job: Job, groups: list[Group], unsafe: list[Group]) -> Outcome:
    """What was found on the loops that change, and what was left."""
    layout, topo = job.layout, job.layout.topo
    done, spoilt = (
        flagged(len(topo.ends), np.concatenate([topo.ends[:0, 0], *(m.family.edges for g in own for m in g.members)]))
        for own in (groups, unsafe)
    )
    whole = layout.regions.whole[layout.regions.label]
    reached = flagged(len(layout.regions), whole[topo.faces_at(done | spoilt)])[whole]
    missed = layout.regions.faces(*CURVED) & topo.chosen_faces & ~reached
    missed &= flagged(len(layout.regions), whole[topo.faces_at(topo.edges_of(layout.loose & missed))])[whole] | (
        not groups
    )
    left = Counter({IRREGULAR: len(np.unique(whole[missed])), UNSAFE: len(unsafe)})
    left[NOTHING_ROUND] = int(not groups and not missed.any())
    edges = topo.ends[spoilt | (topo.edges_of(missed) & layout.outline)]
    return replace(found_on(job.curves, done, done, job.method), left=+left, left_edges=edges)
