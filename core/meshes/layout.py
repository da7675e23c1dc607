"""The structure of a mesh: its regions, its grid, and what each face and edge is to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import TINY, Bools, Complexes, Ints, all_of, any_of, dot, frame, ragged
from . import costs
from .cells import Cells, bent_pairs, flat_pairs, poles, quads
from .facets import Facets, find_facets
from .graph import NONE, flagged
from .lofts import Lofted
from .mesh import Blend, Method
from .regions import CURVED, DOUBLY_ROUND, INEXACT, RULED, Regions, Shape
from .segment import segment
from .shading import Shading, read_shading
from .step import Step
from .topology import Topology

ALONG = 0.02  # the angle about its axis that a straight line of a cone may span
FOLDED = np.radians(150)  # sharp even in an organic shell
LOOSELY = 0.6
WHOLLY = 0.9  # the share of a region that cells must cover, for its triangles to be refined as quads
UNBENT = 1e-3  # radians between faces of a flat shape


@dataclass(frozen=True)
class Layout:
    topo: Topology
    facets: Facets
    shading: Shading
    regions: Regions
    step: Step
    cells: Cells
    lofted: Lofted
    # Per face.
    meant: Bools  # a side of a polygon that was meant
    flat: Bools  # part of a plane
    unrolled: Bools  # part of a ruled surface but no cell: triangulated afresh once its border is cut
    loose: Bools  # none of these, and no cell: a triangle or an n-gon that is filled with triangles
    gridded: Bools  # its surface is not exact, and its loops give it its shape
    free: Bools  # its surface is not exact, and its normals give it its shape
    # Per edge.
    beside: Ints  # (n, 2) faces, or NONE
    creases: Bools  # found in surfaces that are not exact
    spokes: Bools  # the straight lines of fans
    sharp: Bools  # a border, a crease, or bent by more than the corner angle
    kept: Bools  # no new triangulation may drop it
    inner: Bools  # it only serves to triangulate a quad, a plane or a ruled surface
    outline: Bools  # it bounds a surface

    @cached_property
    def machined(self) -> Bools:
        """Per face: part of a free surface as CAD kernels make them: loose triangles, unshaded, that meet others."""
        topo, label = self.topo, self.regions.label
        meeting = flagged(len(self.regions), label[topo.faces_at(self.outline & (topo.uses == 2))])[label]
        modelled = ~self.loose | (topo.sides > 3) | topo.faces_at(self.shading.organic)
        return self.free & meeting & (np.bincount(label, modelled - costs.MOSTLY)[label] < 0)

    @cached_property
    def scanned(self) -> Bools:
        """Per face: part of a dense scan or sculpt, which is left alone unless only a part of it is chosen."""
        label = self.regions.label
        return self.free & (np.bincount(label, self.loose & self.topo.chosen_faces)[label] > costs.SCAN)

    @cached_property
    def solid(self) -> Bools:
        """Per edge: whether a face at it bends against another, as those of wires and flat shapes do not."""
        return self.topo.edges_of(self.topo.faces_at(self.facets.bends > UNBENT))

    @cached_property
    def curved_rims(self) -> Bools:
        """Per edge: whether it bounds a curved exact surface."""
        return self.outline & self.topo.edges_of(self.regions.faces(*CURVED))

    @cached_property
    def charts(self) -> Complexes:
        """Per corner: its place as seen along its face's normal, in the unit disc.

        A free face whose corners do not go round their middle may fold in any view, and gets a regular polygon.
        """
        topo, face, firsts = self.topo, self.topo.face, self.topo.mesh.starts[:-1]
        spokes = topo.corners() - (np.add.reduceat(topo.corners(), firsts) / topo.sides[:, None])[face]
        x, y = (dot(spokes, each[face]) for each in frame(topo.normals))
        seen = (x + 1j * y) / np.maximum(np.maximum.reduceat(np.hypot(x, y), firsts), TINY)[face]
        turns = np.angle(seen[topo.after] * seen.conj())
        folding = self.free & ((np.minimum.reduceat(turns, firsts) <= 0) | (np.add.reduceat(turns, firsts) > 3 * np.pi))
        return np.where(folding[face], np.exp(2j * np.pi * ragged(topo.sides)[1] / topo.sides[face]), seen)

    def charted(self, nodes: Blend) -> Complexes:
        """The places of these blends of corners in their faces' charts."""
        return (self.charts[nodes.sources] * nodes.weights).sum(axis=1)

    def on_both_sides(self, faces: Bools) -> Bools:
        """(edges, 2): the mask of the faces at each edge; false where there is none."""
        return np.append(faces, False)[self.beside]


def read_layout(topo: Topology, method: Method) -> Layout:
    facets = find_facets(topo, method.fit_tolerance)
    shading = read_shading(topo, facets)
    sharp_turn = np.where(shading.organic & (method.corner_angle is None), FOLDED, method.sharp_turn)
    sharp = (topo.uses != 2) | (facets.bends > sharp_turn) | shading.hard
    regions, step, creases, meant, lofted, spokes = segment(topo, facets, shading, sharp, method)
    sharp = sharp | creases
    kept = _kept(topo, shading)
    flat, ruled = regions.faces(Shape.PLANE), regions.faces(*RULED)
    within = topo.shared(regions.label)
    cells = _cells(topo, facets, regions, sharp, kept | ~within, topo.faces_at(shading.organic))
    celled = cells.faces(topo)
    unrolled = ruled & ~celled & ~_at_an_apex(topo, regions)
    loose = ~(flat | celled | unrolled)

    inner = within & ~topo.edges_of(celled | loose) & ~(kept & topo.edges_of(unrolled))
    inner[topo.edge[topo.before[cells.sides[cells.paired, 0]]]] = True
    gridded = regions.faces(Shape.GRID, Shape.FAN) | (
        regions.faces(Shape.FREE) & (_regular(topo, regions, cells, sharp) | method.prescribed)
    )
    beside = np.append(topo.face, NONE)[np.stack([topo.half, np.append(topo.twin, NONE)[topo.half]], axis=1)]
    outline = (topo.uses > 0) & ~topo.shared(regions.whole[regions.label])
    return Layout(
        topo, facets, shading, regions, step, cells, lofted,
        meant, flat, unrolled, loose, gridded, regions.faces(*INEXACT) & ~gridded,
        beside, creases, spokes, sharp, kept, inner, outline,
    )  # fmt: skip


def _cells(topo: Topology, facets: Facets, regions: Regions, sharp: Bools, parting: Bools, organic: Bools) -> Cells:
    triangles = (topo.sides == 3).any()
    cells = quads(topo) + flat_pairs(topo, facets, parting, sharp) if triangles else quads(topo)
    ledges = sharp & (facets.bends > costs.STEEPEST_TRIANGLE) & topo.shared(regions.label)
    ledged = topo.faces_at(ledges) & regions.faces(*RULED)  # they are triangulated afresh with the ledge that they took
    cells = cells.take(_aligned(topo, regions, cells) & ~cells.within(topo, ledged))
    if not triangles:
        return cells
    free = ~cells.faces(topo) & (topo.sides == 3) & ~regions.faces(Shape.PLANE, Shape.FAN, *RULED)
    borders = sharp | ~topo.shared(regions.label)
    cells += poles(topo, free, borders, fewest=5)  # a smaller fan may be the end of a strip of pairs
    cells += bent_pairs(topo, facets, free & ~cells.faces(topo), parting | sharp, cells, organic)
    cells += poles(topo, free & ~cells.faces(topo), borders)

    # Where triangles pair only here and there, they do so by chance.
    whole = regions.whole[regions.label]
    share = np.bincount(whole, cells.faces(topo) - WHOLLY, len(regions))[whole]
    patchy = (share < 0) & ~regions.faces(Shape.PLANE, Shape.GRID, *RULED) & (topo.sides == 3)
    with_quads = flagged(len(regions), whole[topo.sides == 4])[whole]
    return cells.take(
        ~cells.within(
            topo,
            patchy
            & ~with_quads
            & ~(organic & regions.faces(Shape.FREE) & (share > np.bincount(whole)[whole] * (LOOSELY - WHOLLY))),
        )
    )


def _aligned(topo: Topology, regions: Regions, cells: Cells) -> Bools:
    """Per cell: false if it lies on a ruled surface, and no two of its sides run straight along that."""
    face, aligned = topo.face[cells.sides[:, 0]], np.ones(len(cells.sides), bool)
    ruled = regions.faces(Shape.CYLINDER, Shape.CONE)[face]
    region = regions.label[face[ruled]]
    surfaces, corners = regions.surfaces.take(region), topo.points[topo.vertex[cells.sides[ruled]]]
    outward = surfaces.section(corners)[1]
    along = np.linalg.norm(outward - np.roll(outward, -1, axis=1), axis=2) <= ALONG
    polar = ~surfaces.off_axis(corners, regions.tolerance[region])
    along |= polar | np.roll(polar, -1, axis=1)
    aligned[ruled] = all_of(along[:, 0::2]) | all_of(along[:, 1::2])
    return aligned


def _at_an_apex(topo: Topology, regions: Regions) -> Bools:
    corners = np.flatnonzero(regions.faces(Shape.CONE)[topo.face])
    region = regions.label[topo.face[corners]]
    aside = regions.surfaces.take(region).off_axis(topo.points[topo.vertex[corners], None], regions.tolerance[region])
    return flagged(len(topo.sides), topo.face[corners[~aside[:, 0]]])


def _regular(topo: Topology, regions: Regions, cells: Cells, sharp: Bools) -> Bools:
    """Per face: whether its region is all cells, with four of them or a pole at every inner vertex.

    One that runs into a surface which bends both ways is a patch in that, and has to take its tangents.
    """
    count = len(topo.points)
    valence = np.bincount(topo.vertex[cells.corners.ravel()], minlength=count)
    excused = flagged(
        count, np.append(topo.ends[sharp | ~topo.shared(regions.label)], topo.vertex[cells.sides[cells.polar, 3]])
    )
    doubly = topo.edges_of(regions.faces(*DOUBLY_ROUND, Shape.REVOLVED)) & ~sharp
    odd = (
        ~cells.faces(topo)
        | topo.faces_at(doubly)
        | flagged(len(topo.sides), topo.face[((valence != 4) & ~excused)[topo.vertex]])
    )
    return ~flagged(len(regions), regions.label[odd])[regions.label]


def _kept(topo: Topology, shading: Shading) -> Bools:
    mesh, hinges = topo.mesh, topo.hinges
    faces = topo.face[hinges], topo.face[topo.twin[hinges]]
    jumps = any_of(mesh.face_data[faces[0]] != mesh.face_data[faces[1]]) | topo.parted[topo.edge[hinges]]
    # A seam stays open. A heap of separate triangles has no seams to speak of, nor has a file that splits by normals.
    seam = np.bincount(topo.sewn) > 1
    joined = topo.faces_at(~seam & (topo.uses > 1)) | (topo.sides > 3)
    jumps |= seam[topo.edge[hinges]] & (joined[faces[0]] | joined[faces[1]]) & (mesh.normals.shape[1] == 0)
    marked = topo.any_side(mesh.marked | mesh.hidden_edges) | shading.hard | topo.drawn
    return flagged(len(topo.ends), topo.edge[hinges[jumps]]) | marked | (topo.uses != 2)
