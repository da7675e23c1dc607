"""What counts as evidence for a surface, and what speaks against one."""

from numpy import radians

# ---- Lying on a surface
ROUNDINGS = 2.5  # a point may be off by so many times the noise of the coordinates
HIDDEN_NOISE = 1e-6  # of a part's size: rounding that a turn or a scale has hidden from its digits
SAG_SHARE = 1e3  # or by the fit tolerance of its part's size; but by no more than so many fit tolerances of the sag
MOST_OF_THE_SAG = 0.3
# A CAD kernel puts the vertices of a border only near its surfaces. So much more is allowed once a seed fits, and for
# the seeds themselves once no more do.
LOOSER = 12
STEEPEST_FACET = radians(45)  # against the surface's normal; a cap has all its corners on a sphere, too
STEEPEST_TRIANGLE = radians(70)  # a sliver along a curve lies in the plane of that curve
WIDER = radians(3)  # than half the corner angle, a facet may not spread from its middle
PROFILE_SLACK = 5  # tolerances of a flat, for the points of a profile
ON_THE_WALL = 0.1  # of its sags: how far a vertex may be off an extrusion whose profile is a guess
CROWDED = 0.2  # of the edges near it: a shorter one adds only noise to a profile
APART = 4  # tolerances by which two circles about one axis, or two cones, may differ and still be one
RULING_SLACK = 4  # tolerances by which a cut facet may miss the straight lines of its surface
LEVEL = 0.01  # radians between the normal of a ledge and the axis of its rim
SAME_WIDTH = 0.03  # facets whose angles differ by less than this share are steps of one division

# ---- Evidence: each point beyond a surface's freedoms saves log(sag / miss)
LEAST_SAVING = 7.0
LEAST_SHARPNESS = 8.0  # the sag over the miss; a small enough piece of any smooth surface is nearly a torus
DOUBLY_SHARP = 60.0  # the same, for a surface that bends both ways
ISLAND_SAVING, EXACT_SHARPNESS = 80.0, 300.0  # for a surface in the midst of a free one
LOOSE_RULED, LOOSE_POINTS = 12, 30  # that a cylinder or cone, and any other surface, needs if it fits less sharply
MERIDIANS = 5  # three points make a circle, and symmetry gives a fourth
SHADED_MERIDIANS = 7
UNEVEN_MERIDIANS = 9  # more than the eight corners of a chamfered square
MIRRORED_PAIRS = 4  # as many as a cone has freedoms when its axis is in the mirror
COLUMNS = 1.8  # steps; in a narrower one, a single facet makes up most of the curve
PARALLELS = 5
HALVED = 0.003  # any three circles about one axis lie on a torus, so its two rows have to be as wide to this share
FEW_FACES = 6  # a surface of no more, beside a free one, is part of that
BLEND_COLUMN = 12  # faces between two sections of a blend, which nearly lie on a cylinder
BLEND_STRETCH = 60  # and those of a few such columns, which nearly lie on a torus
SPHERE_ORBITS = 3  # two sets of points with one symmetry, as around the face of a bevelled cube, lie on a sphere
SPHERE_POINTS = 9, 14  # in a patch with no inner vertex; a longer one is a band between two circles
FINE_GRID = radians(17)  # half the diagonal of a quad that is too small to be a wall between two chamfers
FINE_TORUS = radians(25)
INNER = 0.1  # the least share of a torus's points that are not on its border
MOSTLY, SOME = 0.5, 0.3
LONE_FLAT = 1.1  # a facet that is this much wider than its even neighbours was milled
WHOLE_RING = 3.0  # the worth of a point in one: the columns of a bevelled cylinder are cylinders too
LEAST_OWN = 0.3, 0.75  # of its facets or its area: what better ones must leave to a certain candidate, and to another

# ---- Lofts
LOFT_SAVING = 10.0  # of all its panels together
NEAR_A_LOFT = 3.0  # the sharpness of a panel that goes on from a proven one
BENT_RIM = radians(8)  # the least bend along a rim between two lofts
WIDE_LOFT = 0.1  # and their least share of the area of their part
CHANCE_FACES = 12  # so many triangles of a loft may form a flat, or a cone
RIBBON_EDGES = 3  # at least, on each rim of a panel without inner vertices
FAN_FACES = 3  # of a wide fan; with two, a modeller halves a ring
FAN_SWEEP = radians(47)  # and of its rim: more than at a corner of an octagon, which may stand for a circle

# ---- The file's own step
KINK = radians(31)  # twelve sides make a circle in any file, and a sharper turn needs a reason to be smooth
COARSER = 1.25  # by this factor in angle, chord and sag, a polygon was meant
FAR_COARSER = 2.0  # by this in angle and sag, a corner was; exporters keep less to their step on free curves
OCTAGON = radians(45)
HEXAGON = radians(59)  # from here on, only a like chord shows that the exporter made it

# ---- Corners that a smooth curve would also explain
UNLIKE = 2.5  # the ratio of lengths past which a kink is a corner
LONG = 2.0  # and past which the longer edge is straight, however gently it turns
LEAP = 8.0  # and past which the edges on either side have to be enough for a curve of their own
# A point that turns so many times more than those beside it is a corner: if it is past the file's step, and if not.
LONE_TURN, PAST_THE_STEP, LEAST_CORNER = (2.0, 3.0), 1.5, radians(3)
ROUND_ANGLE, ROUND_WITHIN = radians(5), radians(0.005)  # designers type multiples of this; samples never hit them
# The turn into a curve's last edge over the turn before. A flat along its tangent gives a half, and one at a kink more.
TURNING_ON = 0.62, 2.5
CHAMFER_EDGES = 6  # kinks in a line, to show the edge of a chamfer among triangles
CREASE_EDGES = 3  # and to show a crease that is alone in a free surface
SLIVERED_KINK = radians(20)  # the least bend in such a line, since the slivers of a narrow band lean either way
FEWEST_FREE_EDGES = 4
FEWEST_FREE_FACETS = 5  # a pyramid has four
SCULPTED = 0.15  # the share of an organic shell that no exact surface explains, if it is to be smoothed as one
CORNER_FACETS = 30  # where three bevels meet
SCAN = 50_000  # loose triangles in one free surface, which more would not improve
CREASE = 3.0  # in a free surface, an edge that bends by so many times the usual is a crease
