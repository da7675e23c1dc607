"""Which loops are resampled, and what each takes along."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Bools, Ints, all_of, any_of, turns
from ..graph import NONE, Rows, flagged, highest, spread, walks
from ..job import Job
from ..place.loops import join_ends
from ..regions import CURVED, RULED
from .families import Family, Parallels
from .patches import Patch, find_patches

ROUND_A_WALL = 0.05  # the least angle about its axis between the ends of a loop that runs round a wall
STUB = 0.05  # of the curved edges beside it: an edge that is shorter may be too short to show its bend


@dataclass(frozen=True)
class Member:
    family: Family
    # The edges of an earlier member that it gets as many steps as; None for one that was asked for itself.
    like: Ints | None = None


@dataclass
class Group:
    """Families that change together or not at all. The first was asked for."""

    members: list[Member]
    sided: bool  # its count is that of its edges, as on a surface, and not that of its points
    turn: float = 0.0  # in Object Mode, of an open loop on a surface
    patches: list[Patch] = field(default_factory=list)


class Leaders:
    def __init__(self, job: Job) -> None:
        layout, topo, regions = job.layout, job.layout.topo, job.layout.regions
        self.job, self.bent = job, _with_stubs(job, job.bent(job.moving)) & ~topo.any_side(topo.mesh.hidden_edges)
        self.walls = spread(regions.label % max(len(regions.label), 1), layout.unrolled) & regions.faces(*RULED)
        self.patches = find_patches(layout) if len(topo.sides) and job.method.carry_across else []
        self.patch_of = np.full(len(topo.sides) + 1, NONE)
        for number, patch in enumerate(self.patches):
            self.patch_of[patch.faces] = number
        patched = self.patch_of[:-1] != NONE
        self.walls &= ~patched & ~layout.loose
        self.parallels = Parallels(job, self.bent, self.walls | patched)
        self.inside = all_of(layout.on_both_sides(patched)) | (layout.inner & ~topo.drawn)
        self.inside |= all_of(layout.on_both_sides(self.walls)) & ~layout.outline & ~topo.drawn
        # Faces of a curved surface that no new loops can be laid over.
        fanned = regions.faces(*RULED)
        self.irregular = layout.loose & ~fanned & ~patched & regions.faces(*CURVED) | (layout.machined & ~patched)
        crossing = (topo.parted | topo.any_side(topo.mesh.marked)) & (topo.uses == 2) & ~self.bent
        crossing &= ~all_of(layout.on_both_sides(layout.flat))
        self.seam_ends = flagged(len(topo.points), topo.ends[crossing])
        self.taken = np.zeros(len(topo.ends), bool)
        self.sliding, self.touched = np.zeros((2, len(topo.points)), bool)
        self.arcs, self.arcs_closed = self._strings(self.bent & ~self.inside, parted=True)
        self.arc_of = np.full(len(topo.ends), NONE)
        self.arc_of[self.arcs.items // 2] = np.repeat(np.arange(len(self.arcs_closed)), self.arcs.sizes)

    def groups(self) -> list[Group]:
        """Those of picked loops, of wires and flat outlines, and of the round surfaces that were chosen."""
        topo, solid = self.job.layout.topo, self.job.layout.solid
        flat = ~flagged(len(topo.points), topo.part[topo.ends[solid, 0]])[topo.edge_part]
        lines = topo.drawn | (topo.any_side(topo.mesh.chosen) & flat & (topo.uses == 1)) | self._rims_of_caps()
        strings, closed = self._strings(lines & (topo.lengths > 0), parted=False)
        beside_solids = solid.any() and topo.mesh.chosen.all()  # there, a flat polygon has no sides to change
        found = [
            self._group(strings.row(i), bool(closed[i]), picked=True)
            for i in np.argsort(-strings.sizes, kind="stable").tolist()
            if not beside_solids or (self.bent | topo.drawn)[strings.row(i) // 2].any()
        ]
        found += [self._group(self.arcs.row(i), bool(self.arcs_closed[i]), picked=False) for i in self._round_loops()]
        return [group for group in found if group]

    def _rims_of_caps(self) -> Bools:
        """Selecting the rim of a flat face selects the face too."""
        layout, topo = self.job.layout, self.job.layout.topo
        inside = layout.on_both_sides(topo.chosen_faces)
        within = inside[:, 0] & inside[:, 1]
        selection = topo.joined_across(within)
        bent = topo.chosen_faces & (~layout.flat | topo.faces_at(within & layout.outline))
        return topo.edges_of(topo.chosen_faces & ~spread(selection, bent)) & (inside.sum(axis=1) == 1)

    def _strings(self, edges: Bools, parted: bool) -> tuple[Rows, Bools]:
        """`parted`: they end where the surfaces beside them change."""
        partner = join_ends(self.job.layout, edges, self.job.method.sharp_turn if parted else np.pi)
        own, other, surfaces = np.arange(len(partner)) // 2, partner // 2, self.parallels.surfaces
        apart = ~edges[own] | ~edges[other] | (parted & any_of(surfaces[own] != surfaces[other]))
        return walks(np.where(apart, NONE, partner), edges)

    def _round_loops(self) -> list[int]:
        """Whole ones first and then the widest, since loops that cross them have to stay."""
        layout, topo, arcs = self.job.layout, self.job.layout.topo, self.arcs
        if len(arcs.items) == 0:
            return []

        def mostly(values: Bools) -> Bools:
            return 2 * np.add.reduceat(values[arcs.items // 2].astype(np.int64), arcs.starts[:-1]) > arcs.sizes

        round_ = topo.edges_of(layout.regions.faces(*CURVED)) | self.job.curves.loops.exact
        wanted = np.where(self.arcs_closed, mostly(round_), mostly(topo.edges_of(layout.regions.faces(*RULED))))
        wanted &= mostly(topo.edges_of(topo.chosen_faces))
        lengths = np.add.reduceat(topo.lengths[arcs.items // 2], arcs.starts[:-1])
        order = np.lexsort((-lengths, ~self.arcs_closed))
        return order[wanted[order]].tolist()

    def _group(self, leader: Ints, closed: bool, picked: bool) -> Group | None:
        topo = self.job.layout.topo
        if self.taken[leader // 2].any() or not (family := self.parallels.family(leader, closed)):
            return None
        if not picked and len(family.leader) < len(leader):
            return None
        group = Group([], sided=bool(topo.uses[leader // 2].any()))
        if not picked and not closed:
            bends = turns(topo.points[topo.ends.ravel()[np.append(leader, leader[-1] ^ 1)]], closed=False)
            group.turn = float(bends.sum()) * len(leader) / max(len(leader) - 1, 1)
        before, waiting = [mask.copy() for mask in (self.taken, self.sliding, self.touched)], [Member(family)]
        while waiting:
            member = waiting.pop(0)
            if self.taken[member.family.edges].any():
                continue
            if not self._claim(member.family, picked):
                self.taken, self.sliding, self.touched = before
                self.taken[np.concatenate([each.family.edges for each in (*group.members, member)])] = True
                return None
            group.members.append(member)
            waiting += self._followers(member.family, group) if self.job.method.carry_across else ()
        return group

    def _claim(self, family: Family, picked: bool) -> bool:
        """False if it crosses an earlier family, or runs beside faces that it cannot take along."""
        layout, ends = self.job.layout, self.job.layout.topo.ends.ravel()
        sliding, touched = ends[family.entries[~family.kept[family.place]]], layout.topo.ends[family.edges]
        if self.touched[sliding].any() or self.sliding[touched].any():
            if picked and not layout.topo.mesh.chosen.all():
                raise ValueError("the selected loops cross, and can be resampled only one way at a time. Select fewer.")
            return False
        beside = layout.beside[family.edges]
        if not picked and self.irregular[beside[beside != NONE]].any():
            return False
        self.taken[family.edges] = self.sliding[sliding] = self.touched[touched] = True
        return True

    def _followers(self, family: Family, group: Group) -> Iterator[Member]:
        """The other sides of the corner patches, and the other rims of the walls, that it runs along."""
        layout, topo = self.job.layout, self.job.layout.topo
        beside = layout.beside[family.edges]
        for patch in (self.patches[number] for number in np.unique(self.patch_of[beside]).tolist() if number != NONE):
            own = next((side for side in patch.sides if np.isin(topo.edge[side], family.edges).any()), None)
            if own is None or any(patch is known for known in group.patches):
                continue
            group.patches.append(patch)
            for side in patch.sides if patch.apex is None else ():
                if found := self.parallels.family(2 * topo.edge[side] + ~topo.forward[side], closed=False):
                    yield Member(found, topo.edge[own])
        for region in np.unique(layout.regions.label[beside[np.append(self.walls, False)[beside]]]).tolist():
            rims = self._rims(region)
            own = next((rim for rim in rims if np.isin(self.arcs.row(rim) // 2, family.edges).any()), NONE)
            for rim in rims if own != NONE else ():
                alike = self.arcs_closed[rim] == self.arcs_closed[own] and abs(rims[rim] - rims[own]) < ROUND_A_WALL
                if alike and (found := self.parallels.family(self.arcs.row(rim), bool(self.arcs_closed[rim]))):
                    yield Member(found, self.arcs.row(own) // 2)

    def _rims(self, region: int) -> dict[int, float]:
        """The loops that run round a wall, with the angle that each spans."""
        layout, topo = self.job.layout, self.job.layout.topo
        halves = np.flatnonzero(layout.regions.label[topo.face] == region)
        halves = halves[(self.arc_of[topo.edge[halves]] != NONE) & layout.outline[topo.edge[halves]]]
        surface = layout.regions.surfaces.take(np.array([region]))
        ends = topo.points[topo.vertex[np.stack([halves, topo.after[halves]])]]
        normals = surface.nearest(ends.reshape(1, -1, 3))[1][0].reshape(2, -1, 3)
        axis = surface.across[1][0] if surface.extruded[0] else surface.axis[0]
        flat = normals - (normals @ axis)[..., None] * axis
        angles = np.arctan2(np.cross(*flat) @ axis, (flat[0] * flat[1]).sum(axis=1))
        sweeps = np.abs(np.bincount(self.arc_of[topo.edge[halves]], angles, 1))
        return {rim: float(sweeps[rim]) for rim in np.flatnonzero(sweeps > ROUND_A_WALL).tolist()}


def _with_stubs(job: Job, bent: Bools) -> Bools:
    """With the bits of a round rim that a Boolean has cut off next to a vertex."""
    topo, rims = job.layout.topo, job.layout.curved_rims
    beside = highest(len(topo.points), topo.ends[rims & bent].ravel(), np.repeat(topo.lengths[rims & bent], 2))
    return bent | (rims & (topo.lengths < STUB * beside[topo.ends].min(axis=1)))
