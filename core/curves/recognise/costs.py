"""What each reading costs: minus the logarithm of its probability, in nats.

A polyline is a row of numbers, a turn and a log length ratio at each point. A reading pays for every one of them. A
free number costs about 1. One that the reading predicts to within δ costs log δ, which is a large saving. The prices
below are the odds of each choice that a reading makes, tuned on real icons, fonts and drawings; docs/recognition.md
explains them. Angles are in radians, and lengths are shares of the polyline's diagonal.
"""

from enum import IntEnum, auto
from math import log, sqrt, tau

import numpy as np

from ...arrays import Floats

Numbers = Floats | float


class Sort(IntEnum):
    """What a piece is read as. A bare piece has just enough points to be fixed, and none to confirm it."""

    LINE = 0
    DIVIDED_LINE = auto()
    REGULAR_POLYGON = auto()
    EVEN_ARC = auto()
    SHORT_ARC = auto()  # two equal edges, which any mirrored corner has too
    UNEVEN_ARC = auto()
    BARE_ARC = auto()
    QUADRATIC = auto()
    BARE_QUADRATIC = auto()
    CUBIC = auto()
    BARE_CUBIC = auto()
    ELLIPSE = auto()
    BARE_ELLIPSE = auto()  # three edges, which any trapezoid has too
    SHAPE = auto()  # any whole shape, such as a helix, between other pieces
    FREE_EDGE = auto()
    FREE_PAIR = auto()  # two edges of a cubic, which only the tangents of its neighbours can fix


STRAIGHT = (Sort.LINE, Sort.DIVIDED_LINE, Sort.REGULAR_POLYGON)
FREE = (Sort.FREE_EDGE, Sort.FREE_PAIR)
BARE = (Sort.SHORT_ARC, Sort.BARE_ARC, Sort.BARE_QUADRATIC, Sort.BARE_CUBIC, Sort.BARE_ELLIPSE)
BEZIER = (Sort.QUADRATIC, Sort.BARE_QUADRATIC, Sort.CUBIC, Sort.BARE_CUBIC)

# The price of a piece of each sort. A free one pays for its ends as well.
PIECE = {
    Sort.LINE: 0.2,
    Sort.DIVIDED_LINE: 3.5,
    Sort.REGULAR_POLYGON: 2.9,
    Sort.EVEN_ARC: 1.5,
    Sort.SHORT_ARC: 1.3,
    Sort.UNEVEN_ARC: 3.8,
    Sort.BARE_ARC: 6.5,
    Sort.QUADRATIC: 3.2,
    Sort.BARE_QUADRATIC: 3.7,
    Sort.CUBIC: 2.5,
    Sort.BARE_CUBIC: 5.6,
    Sort.ELLIPSE: 6.4,
    Sort.BARE_ELLIPSE: 7.0,
    Sort.SHAPE: 6.0,
    Sort.FREE_PAIR: 0.0,
    Sort.FREE_EDGE: 0.8,
}
FREE_NUMBER = 1.0
ANY_ANGLE = log(tau)

# Evidence. Drawings are full of exact coincidences, so what a number saves past FINEST counts only by this share.
FINEST = -11.6
PAST_FINEST = 0.23
SYMMETRY = 4.1  # the most that is earned by a number which mirror symmetry predicts as well
SQUARE_EDGE = 2.3  # earned by a line that is parallel or at right angles to the longest edge
ROUND_HANDLES, HANDLE_SPREAD = 2.3, 0.01  # a cubic stands for an arc: its handles have the usual length, to this share
ROUND_SWEEP, OTHER_SWEEP = 2.0, 0.7  # an arc sweeps whole quarter turns, or does not

# Noise.
HIDDEN_NOISE = 2.3  # more noise than the digits of the coordinates show
OWN_NOISE = 5.5  # a piece that is noisier than the rest of its outline
PAST_TOLERANCE = 1.0  # on top of that, where it is past the fit tolerance

# Junctions of two pieces, by the kink between their tangents.
TANGENT = 0.2
SAME_SPEED = 0.2  # on top of that: two Bézier runs have equal handles, as at TrueType's implied points
NEARLY_TANGENT = 2.0  # the designer's numbers were rounded: the kink has any magnitude in this range
NEAR_KINKS = (2e-3, 0.06)
RIGHT_ANGLE = 1.4
DIAGONAL = 4.3  # 45° or 135°
BARE_ROUND = 4.0  # the most that such an angle earns beside a bare piece, whose tangent is a guess
CORNER = 0.3
BARE_CORNER = 0.6  # where a bare piece ends at a corner or an open end, with no tangent to bear it out
SHALLOW_CORNER, SHALLOW_KINK = 1.0, 0.39  # on top of that, for kinks below about this angle
# Junctions with a free edge, which has no tangent of its own.
FREE_END = 2.4  # a free stretch begins or ends
FREE_KINK = 0.45  # the usual angle between a free edge and the tangent that it takes over, over the step angle

# The usual log ratio of the edges at a point.
RATIO_IN_PIECE = 0.25
RATIO_SMOOTH = 0.5
RATIO_CORNER = 1.4
LINE_LONGER, RATIO_LINE = 1.0, 1.2  # a line beside a curve: the mean and the spread

# Coarseness. Exporters divide curves by an angle or by a sag; what is coarser by both was more likely meant as it is.
STEP_ANGLE, STEP_SAG = 0.58, 0.003  # until an outline shows its own
WIDEST_STEP = 0.8  # no habit makes a wider one usual
COARSE, COARSE_WIDTH = 8.2, 0.7  # the most that it costs, and the excess at which it costs half of that
BULGE, BULGE_SAG = 1.5, 0.016  # bending long edges does most harm: per nat of sag beyond this
# Among outlines, a regular loop that turns by more than this is a polygon; and by this, if an outline is asked for.
MEANT_POLYGON, ASKED_POLYGON = np.radians([48, 38])

# Habits: what the sure pieces of an outline, or of its object, say about the doubtful ones.
SURE = -2.3  # a piece is sure if it costs less than this, with half of each of its junctions
HABIT_WEIGHT = 3.0  # the prices above count as this many pieces
HABIT_MARGIN = 1.2  # a doubtful piece may be this much coarser than the sure ones
WARY = 2.0  # on every bare piece and free edge, where the caller asks for an outline

# One smooth curve, as a person sets its points or as something samples it.
ROUGH_TURN = 0.65
HAIRPIN = 3.0  # now and then a turn is of any size
ROUGH_RATIOS = (0.55, 1.8)  # the spreads of ordinary and of wild spacing
WILD_SPACING = 2.0
SCRIBBLE = 30.0  # all its turns are of any size
ROUGH_SHARE = 0.23  # how often a well-sampled curve does what the points before did not announce

# An outline of pieces, against one smooth curve.
OPEN_OUTLINE, CLOSED_OUTLINE = 8.2, 2.2
OUTLINE_POINT = 0.3  # and for each of its points: many cheap pieces can be made to fit any points
AMONG_OUTLINES = -4.0  # in their place, where the polylines beside it are outlines
SHARP_TURN, SHARP_AMONG = np.radians(80), 4.0  # there, a smooth curve pays this much more for each such turn
CLEAR_OUTLINE = 12.0  # by how much an outline must win to speak for the polylines beside it

# Whole shapes.
WHOLE_SHAPE = 3.0
PER_EXPONENT = 1.0
FAST_HARMONIC = 4.0  # one with under three points to a period
PLAIN_SHAPE = 50.0  # an exact fit that earns this much needs no search
NOISY_SHAPE = 15.0  # and one beyond the fit tolerance must earn this to count; twice that if it has no name
FLAT, FLAT_HALF_TURN = 4.0, 2.0  # a long edge among points on one conic is a straight cut: any, or a diameter
SKIPPED_POINT = 1.5  # or it is where an even circle lacks a point or two
EVEN_STEPS = 0.15  # the least spread of log sweeps against which such an edge is judged

ROOT_TAU = sqrt(tau)


def predicted(spread: Numbers, grid: Numbers = 0.0) -> Floats:
    """The cost of a number that is predicted with this standard deviation, before its actual error.

    On a grid, only values a grid step apart can occur, and no reading can do better than to name the right one.
    """
    return discounted(np.log(np.maximum(ROOT_TAU * spread, grid)))


def discounted(cost: Floats) -> Floats:
    """The cost of a number, with what it saves past FINEST counted in part."""
    return np.maximum(cost, PAST_FINEST * cost + (1 - PAST_FINEST) * FINEST)


def normal(value: Floats, spread: Numbers) -> Floats:
    """The cost of a value from a normal distribution about 0."""
    return np.log(ROOT_TAU * spread) + (value / spread) ** 2 / 2


def heavy(value: Floats, spread: Numbers) -> Floats:
    """The cost of a value from a distribution about 0 that has outliers: Student's, with 3 degrees of freedom."""
    return np.log(2.72 * spread) + 2 * np.log(1 + (value / spread) ** 2 / 3)


def heavy_density(value: Floats, spread: Floats) -> Floats:
    """The density whose cost `heavy` is."""
    return (1 / (1 + (value / spread) ** 2 / 3)) ** 2 / (2.72 * spread)


def fitted(freedoms: Numbers, surplus: Numbers) -> Floats:
    """What fitting adds, since the first points fix the freedoms less well than all points do (Occam's factor)."""
    return freedoms / 2 * np.log1p(surplus)


def coarseness(step: Numbers, sag: Numbers, usual_step: Numbers, usual_sag: Numbers) -> Floats:
    """The cost of a curve whose edges turn by `step` and lie `sag` inside it."""
    ratio = np.maximum(np.minimum(step / usual_step, np.sqrt(sag / usual_sag)), step / WIDEST_STEP)
    excess = np.maximum(ratio - 1, 0) / COARSE_WIDTH
    return COARSE * excess**2 / (1 + excess**2)


def bulge(sag: Numbers) -> Floats:
    """The cost of leaving an edge by `sag`."""
    return BULGE / 2 * np.log1p((sag / BULGE_SAG) ** 2)
