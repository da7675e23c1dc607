"""A mesh as it has been read: its surfaces, its curves, and how far the selection reaches. Every edit starts here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, any_of
from ..progress import stage
from .facets import bends_between
from .flips import flipped_back, flipped_faces, with_flips
from .graph import flagged
from .layout import Layout, read_layout
from .mesh import Mesh, Method, Outcome, Reader
from .place.edges import EdgeCurves, edge_curves
from .place.strays import Strays, find_strays
from .rebuild.rings import Rings, find_rings
from .topology import Topology, topology


class Size(NamedTuple):
    """About how large a result will be."""

    vertices: float = 0
    faces: float = 0
    images: int = 1  # under mirrors, the work is done on this many times as much


class Pending(NamedTuple):
    """A mesh that has been read. Nothing of the result's size is allocated before `build` is called."""

    size: Size
    build: Callable[[], Outcome]


@dataclass(frozen=True)
class Job:
    rings: Rings
    curves: EdgeCurves
    strays: Strays
    reached: Bools  # per vertex: the selection carries to it
    method: Method
    back: Floats | None  # the matrix from the points that were read to the stored ones, where they differ
    flipped: Bools  # per face: it was read the other way round

    @property
    def layout(self) -> Layout:
        return self.curves.layout

    @property
    def moving(self) -> Bools:
        """Per vertex: a stray that is to go to its surface."""
        return self.strays.movable & self.reached & self.method.move_strays

    def as_given(self, pending: Pending) -> Pending:
        """An edit of the mesh that was read, as one of the mesh that was given."""
        starts, flipped = self.layout.topo.mesh.starts, self.flipped
        return pending._replace(build=lambda: flipped_back(pending.build(), starts, flipped))

    def moved(self, moving: Bools) -> Floats:
        """The old points, with these strays on their surfaces."""
        return _moved(self.layout.topo, self.strays, moving)

    def bent(self, moving: Bools) -> Bools:
        """Per edge: whether it can follow a curve."""
        return self.curves.curved & ~any_of((self.strays.astray & ~moving)[self.layout.topo.ends])


def read_job(mesh: Mesh, method: Method) -> Job:
    topo, method, back = _roundest_view(mesh, method)
    if (flipped := flipped_faces(topo)).any():
        topo = topology(with_flips(topo.mesh, flipped))
    with stage(0, 0.75):
        layout = read_layout(topo, method)
    rings, strays = find_rings(layout, method.carry_across), find_strays(layout)
    rings = replace(rings, active=rings.active & ~topo.edges_of(layout.scanned))
    reached = flagged(len(topo.points), topo.ends[rings.active])
    reached &= ~flagged(len(reached), topo.ends[topo.any_side(mesh.hidden_edges)])
    points = _moved(topo, strays, strays.movable & reached & method.move_strays)
    with stage(0.8, 1):
        curves = edge_curves(layout, rings.label, rings.active, points, strays.astray, method)
    return Job(rings, curves, strays, reached, method, back, flipped)


def _moved(topo: Topology, strays: Strays, moving: Bools) -> Floats:
    return np.where(moving[topo.home, None], strays.targets[topo.home], topo.points)


def _roundest_view(mesh: Mesh, method: Method) -> tuple[Topology, Method, Floats | None]:
    """The mesh as it is stored or as it is shown, whichever has fewer sharp edges; and the way back from the latter."""
    stored, stretch = topology(mesh), method.stretch
    if stretch is None:
        return stored, method, None
    scale = float(np.linalg.norm(stretch, 2))
    shown, back = topology(replace(mesh, points=mesh.points @ stretch.T / scale)), np.linalg.inv(stretch.T / scale)
    sharp = [(bends_between(topo, topo.normals) > method.sharp_turn).sum() for topo in (stored, shown)]
    if sharp[0] <= sharp[1]:
        return stored, method, None

    def stored_view(read: Reader) -> Reader:
        return lambda paths, cornered: read([p._replace(points=p.points @ back) for p in paths], cornered)

    readers = {name: stored_view(getattr(method, name)) for name in ("read", "read_profiles", "read_outlines")}
    return shown, replace(method, metric=back @ method.metric, **readers), back
