"""Reads the structure of a mesh: its flats, its walls, its grid, and what each edge is to them."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, norm
from .balls import Balls, find_balls
from .cells import Cells, bent_pairs, flat_pairs, poles, quads
from .cones import wrapped
from .facets import Facets, find_facets, lone_facets
from .graph import NONE, flagged, spread
from .mesh import Method
from .topology import Topology
from .walls import Walls, find_walls, mixed_walls


@dataclass(frozen=True)
class Layout:
    topo: Topology
    facets: Facets
    walls: Walls
    balls: Balls
    cells: Cells
    # Per face.
    flat: Bools  # part of an n-gon or a plane in its own right, not of a curved surface
    unrolled: Bools  # part of a wall but no cell: triangulated afresh once its border is cut
    loose: Bools  # a triangle that is part of no cell, flat or wall
    # Per edge.
    sharp: Bools  # a border, a marked edge, or bent by more than the corner angle
    kept: Bools  # no new triangulation may drop it
    inner: Bools  # it only serves to triangulate a quad, a flat or a wall
    outline: Bools  # it bounds a flat, a wall or a ball
    ruling: Bools  # a straight line of a wall
    machined: Bools  # it is part of a triangulated CAD surface, where only clear evidence makes a curve


def read_layout(topo: Topology, method: Method) -> Layout:
    facets = find_facets(topo, method.fit_tolerance)
    sharp = (topo.uses != 2) | (facets.bends > method.sharp_turn) | topo.any_side(topo.mesh.sharp)
    kept = _kept(topo)
    cells = quads(topo) + flat_pairs(topo, facets, kept, sharp)
    balls, walls = _surfaces(topo, facets, cells, sharp, method.fit_tolerance)
    layout = _layout(topo, facets, walls, balls, cells, sharp, kept, np.zeros(len(topo.sides), bool))
    scan = _scans(layout)
    if not scan.any():
        return layout
    walls = replace(walls, label=np.where(scan, NONE, walls.label))
    balls = replace(balls, label=np.where(scan, NONE, balls.label))
    cells = cells.take(~(cells.paired & cells.within(topo, scan)))
    return _layout(topo, facets, walls, balls, cells, sharp, kept, scan)


def _surfaces(topo: Topology, facets: Facets, cells: Cells, sharp: Bools, fit_tolerance: float) -> tuple[Balls, Walls]:
    """Regular grids need no surface, so the search starts only where the grid fails or meets a sharp edge."""
    odd = ~cells.faces(topo)
    single = odd & (topo.sides == 3) & (facets.sizes == 1)
    # Rectangles that meet along their sides always lie on a sphere, and belong to flats and cylinders.
    a, b, c, d = topo.points[topo.vertex[cells.corners.T]]
    boxy = cells.take(norm(a + c - b - d) <= facets.tolerance[topo.face[cells.sides[:, 0]]]).faces(topo)
    balls = find_balls(topo, (~odd & ~boxy) | single, sharp, _off_grid(topo, cells, single), fit_tolerance)
    on_ball = balls.label != NONE
    seeds = (odd | ((topo.sides == 3) & topo.faces_at(sharp))) & ~on_ball
    return balls, find_walls(topo, facets, sharp | topo.edges_of(on_ball), seeds, fit_tolerance)


def _layout(
    topo: Topology, facets: Facets, walls: Walls, balls: Balls, cells: Cells, sharp: Bools, kept: Bools, scan: Bools
) -> Layout:
    in_wall, on_ball, ruling = walls.label != NONE, balls.label != NONE, _rulings(topo, walls)
    cells = _without_misfits(topo, cells, walls, ruling)
    odd = ~cells.faces(topo)
    unrolled, free = odd & in_wall, odd & ~in_wall & (topo.sides == 3) & (facets.sizes == 1)
    machined = topo.edges_of((topo.sides == 3) & ~odd | unrolled)

    cells += poles(topo, free & ~scan, sharp)
    cells += bent_pairs(topo, facets, free & ~scan & ~on_ball & ~cells.faces(topo), kept | sharp, cells)
    cells += poles(topo, free & ~scan & ~cells.faces(topo), sharp)
    celled = cells.faces(topo)
    loose = free & ~celled

    flat = ~in_wall & ((odd & ~free) | lone_facets(topo, facets, sharp))
    within = topo.shared(np.where(in_wall, len(topo.sides) + walls.label, facets.label))
    inner = within & ~topo.edges_of(celled) & ~ruling & ~(kept & topo.edges_of(unrolled))
    inner[topo.edge[topo.before[cells.sides[cells.paired, 0]]]] = True
    outline = (topo.edges_of((flat & ~scan) | in_wall) & ~within) | (topo.edges_of(on_ball) & ~topo.shared(balls.label))
    machined |= topo.edges_of(loose) & ~topo.edges_of(celled)
    ruling &= topo.edges_of(mixed_walls(walls, unrolled))
    return Layout(
        topo, facets, walls, balls, cells, flat, unrolled, loose, sharp, kept, inner, outline, ruling, machined
    )


def _scans(layout: Layout) -> Bools:
    """The smooth shells that are mostly loose triangles. What looks like a quad, a wall or a ball there is chance."""
    topo, shapeless = layout.topo, layout.loose & (layout.balls.label == NONE)
    if not shapeless.any():
        return shapeless
    shell = topo.joined_across(~layout.sharp)
    return (np.bincount(shell, topo.areas * np.where(shapeless, 1, -1)) > 0)[shell]


def _off_grid(topo: Topology, cells: Cells, single: Bools) -> Bools:
    """Per vertex: whether anything but four cells meets there."""
    count = len(topo.points)
    in_cells = np.bincount(topo.vertex[cells.corners.ravel()], minlength=count)
    return (in_cells != 4) | flagged(count, topo.vertex[single[topo.face]])


def _without_misfits(topo: Topology, cells: Cells, walls: Walls, ruling: Bools) -> Cells:
    """On an irregular wall a cell needs two sides that run straight along it, and a pair needs cells all the way."""
    triangles, along = (walls.label != NONE) & (topo.sides == 3), ruling[topo.edge[cells.sides]]
    irregular = triangles | mixed_walls(walls, ~cells.faces(topo))
    cells = cells.take(along[:, 0::2].all(axis=1) | along[:, 1::2].all(axis=1) | ~cells.within(topo, irregular))
    column = topo.joined_across(topo.shared(walls.label) & topo.edges_of(irregular) & ~ruling)
    return cells.take(~cells.within(topo, triangles & spread(column, ~cells.faces(topo))))


def sweeps(topo: Topology, walls: Walls, halves: Ints) -> tuple[Floats, Floats, Floats]:
    """For half-edges of walls: the angle swept about the axis, the radius, and the ends' miss in tolerances."""
    wall, points = walls.label[topo.face[halves]], topo.points[topo.ends[topo.edge[halves]]]
    cones = walls.cones.take(wall)
    angles = cones.unrolled(points)[..., 0]
    radii = norm(cones.split(points)[1]).max(axis=1)
    misses = np.abs(cones.distances(points)).max(axis=1) / walls.tolerances[wall]
    return np.abs(wrapped(angles[:, 1] - angles[:, 0])), radii, misses


def _rulings(topo: Topology, walls: Walls) -> Bools:
    halves = np.flatnonzero(walls.label[topo.face] != NONE)
    angles, radii, misses = sweeps(topo, walls, halves)
    # An edge that is only nearly straight along the wall sags by less than the tolerance.
    tolerance = walls.tolerances[walls.label[topo.face[halves]]]
    straight = (misses <= 1) & (angles * radii < np.minimum(20 * tolerance, 0.05 * topo.lengths[topo.edge[halves]]))
    return flagged(len(topo.ends), topo.edge[halves[straight]])


def drawn_edges(topo: Topology) -> Bools:
    """The edges that were chosen as lines, not merely as parts of chosen faces."""
    return topo.any_side(topo.mesh.chosen) & ~topo.edges_of(chosen_faces(topo))


def chosen_faces(topo: Topology) -> Bools:
    return ~topo.faces_at(~topo.any_side(topo.mesh.chosen))


def _kept(topo: Topology) -> Bools:
    mesh, hinges = topo.mesh, topo.hinges
    twins = topo.twin[hinges]
    faces = topo.face[hinges], topo.face[twins]
    jumps = (mesh.face_data[faces[0]] != mesh.face_data[faces[1]]).any(axis=1) | ~topo.opposed(hinges)
    for a, b in ((hinges, topo.after[twins]), (topo.after[hinges], twins)):
        jumps |= (np.abs(mesh.corner_data[a] - mesh.corner_data[b]) > 1e-5).any(axis=1)
    # A seam stays open. A heap of separate triangles has no seams to speak of.
    seam = np.bincount(topo.sewn) > 1
    joined = topo.faces_at(~seam & (topo.uses > 1)) | (topo.sides > 3)
    jumps |= seam[topo.edge[hinges]] & (joined[faces[0]] | joined[faces[1]])
    marked = topo.any_side(mesh.marked | mesh.sharp | mesh.hidden_edges) | drawn_edges(topo)
    return flagged(len(topo.ends), topo.edge[hinges[jumps]]) | marked | (topo.uses != 2)
