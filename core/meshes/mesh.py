"""What goes into mesh refinement and what comes out, as plain data."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, blocks
from ..curves.api import FIT_TOLERANCE
from ..curves.plan import Measurements, Plan
from ..curves.plans import Plans
from ..curves.recognise.stretch import AUTO, SMOOTH

CORNER_ANGLE = np.radians(70.0)


@dataclass(frozen=True)
class Mesh:
    """A polygon mesh. Face i has the corners starts[i] to starts[i + 1]; a corner's edge leads to the next corner."""

    points: Floats
    edges: Ints
    starts: Ints
    corner_vertex: Ints
    corner_edge: Ints
    chosen: Bools  # per edge: to be refined
    sharp: Bools  # per edge: marked so for shading
    creased: Bools  # per edge: loops that cross it have a corner there
    marked: Bools  # per edge: it carries data, so no new triangulation may drop it
    tension: Floats  # per edge: its own v, or NaN
    pointed: Bools  # per vertex: loops have a corner there
    mirrored: Bools  # per vertex: it lies on the plane of a mirror
    hidden_edges: Bools  # never cut
    hidden_faces: Bools  # no refinement is carried across them
    flat_faces: Bools  # shaded flat
    normals: Floats  # per corner: its custom normal, or zeros where that says nothing; or no columns
    # One row per face and per corner. Edges where these jump are kept, like marked ones.
    face_data: Floats
    corner_data: Floats


class Path(NamedTuple):
    """A polyline through a mesh."""

    points: Floats
    closed: bool
    corners: tuple[int, ...]
    tension: Floats | None
    requested: Bools | None = None  # per edge: it was picked by hand, or is parallel to one that was


# Each path's plan, with or without the default corner angle.
Reader = Callable[[Sequence[Path], bool], list[Plan]]


@dataclass(frozen=True)
class Method:
    """How to read a mesh, and the services that the caller supplies."""

    read: Reader
    read_profiles: Reader  # the same, with no measurements
    read_outlines: Reader  # and where the paths inform each other, as the letters of a text do
    # The constrained Delaunay triangles of (n, 2) points and (m, 2) edges, anticlockwise; -1 where edges cross.
    triangulate: Callable[[Floats, Ints], Ints]
    # The (n, 2) pairs of faces that cut through each other, from points, corners and the faces' starts.
    collide: Callable[[Floats, Ints, Ints], Ints]
    move_strays: bool = False
    prescribed: bool = False  # the caller has chosen the scheme
    every_loop: bool = True  # False where nothing but new positions is wanted: no shape keys, and no list of the loops
    read_as: str = AUTO
    carry_across: bool = True
    corner_angle: float | None = None  # None: CORNER_ANGLE, and doubtful kinks stay sharp too
    fit_tolerance: float = FIT_TOLERANCE
    stretch: Floats | None = None  # the 3 by 3 matrix under which the mesh is shown, where that changes its angles
    metric: Floats = field(default_factory=lambda: np.eye(3))  # points times this are as long as they are shown

    @property
    def doubting(self) -> bool:
        """Whether a curve between flat faces needs evidence."""
        return not self.prescribed and self.read_as != SMOOTH

    @property
    def sharp_turn(self) -> float:
        return CORNER_ANGLE if self.corner_angle is None else self.corner_angle


@dataclass(frozen=True)
class Fineness:
    """How far to refine. It has no say in the reading."""

    of_loops: Callable[[Plans, Floats], Ints]  # for polylines end to end: the levels that each point's edge asks for
    levels: int = 2
    distance: float | None = None  # in the mesh's own units
    angle: float | None = None
    automatic: bool = False  # `angle` is a default, which a surface of no proven shape need not reach
    cut_straight: bool = False
    sketching: bool = False  # the outcome is to carry a sketch

    @property
    def adaptive(self) -> bool:
        return self.distance is not None or self.angle is not None


@dataclass(frozen=True)
class Blend:
    """New values, each a weighted mean of up to four old ones."""

    sources: Ints  # (n, 4)
    weights: Floats  # (n, 4)

    def __post_init__(self) -> None:
        """A mesh has several blends of its own size, and Blender's data have no more digits than these types."""
        object.__setattr__(self, "sources", self.sources.astype(np.int32, copy=False))
        object.__setattr__(self, "weights", self.weights.astype(np.float32, copy=False))

    @staticmethod
    def along(first: Ints, second: Ints, share: Floats) -> "Blend":
        """Values that lie `share` of the way from the first source to the second."""
        blend = Blend(np.empty((len(first), 4), np.int32), np.zeros((len(first), 4), np.float32))
        for column, source in enumerate((first, second, first, first)):
            blend.sources[:, column] = source
        blend.weights[:, 0] = 1 - share
        blend.weights[:, 1] = 1 - blend.weights[:, 0]  # so that they sum to 1 exactly
        return blend

    @staticmethod
    def joined(blends: Sequence["Blend"]) -> "Blend":
        if len(filled := [blend for blend in blends if len(blend.sources)]) == 1:
            return filled[0]
        return Blend(np.concatenate([b.sources for b in blends]), np.concatenate([b.weights for b in blends]))

    def take(self, rows: Ints | Bools) -> "Blend":
        if rows.dtype == bool:
            return self if rows.all() else self.take(np.flatnonzero(rows))
        return Blend(self.sources.take(rows, axis=0), self.weights.take(rows, axis=0))

    def mix(self, values: Floats) -> Floats:
        """(old, columns) to (new, columns)."""
        mixed = np.empty((len(self.sources), values.shape[1]), np.result_type(values, np.float32))
        for rows in blocks(len(mixed)):
            mixed[rows] = (self.weights[rows, None].astype(float) @ values.take(self.sources[rows], axis=0))[:, 0]
        return mixed

    def nearest(self) -> Ints:
        """The heaviest source of each value, for data that cannot be mixed."""
        return self.sources[np.arange(len(self.sources)), self.weights.argmax(axis=1)]


@dataclass(frozen=True)
class Refined:
    """A refined mesh and where each of its parts came from. The old vertices that are `kept` come first."""

    # Old positions, with any number of columns, to all the new ones. Shape keys go through the same weights.
    place: Callable[[Floats], Floats]
    new_points: Blend  # the new vertices, from the old ones
    point_edge: Ints  # per new vertex: the old edge it cuts, or -1
    point_face: Ints  # per new vertex: the old face it lies inside, or -1
    edges: Ints
    edge_source: Ints  # the old edge that it is part of, or -1
    edge_face: Ints  # where there is none: the old face it lies inside
    starts: Ints
    corner_vertex: Ints
    corner_edge: Ints
    face_source: Ints
    nodes: Blend  # the distinct corners, from the old ones
    corner_node: Ints
    levels: Ints  # per old edge
    kept: Ints
    heirs: Ints  # per old vertex: the one that it has become, or -1


class Surface(NamedTuple):
    """A surface as a user would name and measure it."""

    name: str
    measurements: Measurements
    face: int  # the first of its old faces


class Sketch(NamedTuple):
    """The reading, for drawing over the old mesh."""

    names: list[str]
    name: Ints  # per old edge: the number of its name, or -1 for one that is not drawn
    corners: Ints  # vertices
    labels: list[tuple[int, Measurements]]  # an edge of each surface or curve


@dataclass(frozen=True)
class Outcome:
    refined: Refined | None = None  # None where nothing changes
    surfaces: tuple[Surface, ...] = ()
    plans: tuple[Plan, ...] = ()  # the curves that are part of no such surface
    rims: tuple[Plan, ...] = ()  # and those that are
    left: Counter[str] = field(default_factory=Counter)  # what stayed as it was: the reason, to how often it applied
    left_edges: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))  # their old vertices
    departure: float = 0.0  # the largest distance of a new point from the old surface
    moves: Floats = field(default_factory=lambda: np.zeros(0))  # per old vertex: how far it moved; or empty
    dissolved: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # the old vertices that were doubles
    sketch: Sketch | None = None
