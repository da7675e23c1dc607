"""Reads from a cubic segment's handles the arc of a circle or an ellipse that it stands for.

Drawing programs write an arc of sweep θ as the cubic whose handles are (4/3) tan(θ/4) radii long, and an ellipse as the
stretched image of that. The numbers are often rounded, so the handles' lengths serve as a test, and the arc itself
comes from the knots and the tangents wherever they suffice.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Bools, Floats, Ints, angle_between, dot, norm, unit
from .bezier import noise
from .plan import Piece

ROUGH = 0.012  # a quarter's handle is 0.5523 radii long; files have anything from 0.55 to 0.556
FINE = 1e-4
SMALLEST_SWEEP = np.radians(2)
WIDEST_EVEN = 2.2  # radians: no exporter draws more of an ellipse with one segment
WIDEST_CIRCULAR = 1.01 * np.pi  # or more than half a circle
QUARTER_WITHIN = 0.01  # radians
ALIKE = 1e-3  # the share by which the axes of a circle may differ, and by which tangents in a plane may miss each other


@dataclass(frozen=True)
class Arcs:
    """For each segment, the arc between its knots. Where `sweep` is 0 there is none.

    sweep: in the angle of the circle that the ellipse is an image of.
    rise: the vector from the middle of the chord to the middle of the arc.
    """

    middle: Floats
    half_chord: Floats
    sweep: Floats
    rise: Floats

    def points(self, segments: Ints, t: Floats) -> Floats:
        """The points of these segments' arcs at the parameters t from 0 to 1, as (m, k, d)."""
        half = self.sweep[segments, None] / 2
        angle = (2 * t - 1) * half
        along, up = np.sin(angle) / np.sin(half), 1 - (np.sin(angle / 2) / np.sin(half / 2)) ** 2
        frame = np.stack([self.middle[segments], self.half_chord[segments], self.rise[segments]], axis=1)
        return np.stack([np.ones_like(up), along, up], axis=-1) @ frame

    def ellipses(self) -> tuple[Floats, Floats]:
        """Each arc's centre (m, d), and two conjugate radii (m, 2, d)."""
        half = np.maximum(self.sweep, SMALLEST_SWEEP)[:, None] / 2
        outward = self.rise / (1 - np.cos(half))
        return self.middle + self.rise - outward, np.stack([outward, self.half_chord / np.sin(half)], axis=1)

    def continued(self, following: Ints, tolerance: float = 1e-3) -> Bools:
        """Whether each arc and the one that follows it lie on the same ellipse."""
        centre, radii = self.ellipses()
        form = radii.swapaxes(1, 2) @ radii  # the same for every pair of conjugate radii
        size = np.trace(form, axis1=1, axis2=2)
        same_centre = norm(centre[following] - centre) <= tolerance * np.sqrt(size)
        same_form = np.abs(form[following] - form).max(axis=(1, 2)) <= tolerance * size
        both = (self.sweep > 0) & (self.sweep[following] > 0) & (following != np.arange(len(following)))
        return both & same_centre & same_form

    def transformed(self, matrix: Floats) -> "Arcs":
        """The arcs under a 4 by 4 matrix."""
        linear = matrix[:3, :3].T
        return Arcs(self.middle @ linear + matrix[:3, 3], self.half_chord @ linear, self.sweep, self.rise @ linear)


def read_arcs(controls: Floats, following: Ints) -> Arcs:
    """The arcs that (m, 4, d) segments stand for; segment `following[i]` starts where segment i ends."""
    middle, half_chord = (controls[:, 0] + controls[:, 3]) / 2, (controls[:, 3] - controls[:, 0]) / 2
    handles = controls[:, 1:3] - controls[:, ::3]
    blur = np.minimum(noise(controls) / np.maximum(norm(handles).min(axis=1), 1e-150), ROUGH / 2)
    circle_sweep, circle_rise, skew, circle_miss = _as_circle(half_chord, handles)
    apex, shares, flat = _tangent_triangle(half_chord, handles)

    # A cubic whose handles reach equally far toward the apex is an elliptic arc, of a sweep that the share tells.
    cosine = np.clip(1.5 * shares.mean(axis=1), 0, 1)
    cosine = cosine / (2 - cosine)
    sweep = 2 * np.arccos(cosine)
    even = flat & (np.abs(shares[:, 0] - shares[:, 1]) < FINE + blur) & (sweep > SMALLEST_SWEEP) & (sweep < WIDEST_EVEN)
    ellipse = Arcs(middle, half_chord, sweep * even, apex * (cosine / (1 + cosine))[:, None])
    # Any symmetric segment is such an arc, so it takes a neighbour on the same ellipse to show that one was meant.
    confirmed = ellipse.continued(following)
    confirmed[following[confirmed]] = True

    circular = (circle_miss < ROUGH) & (circle_sweep > SMALLEST_SWEEP)
    quarter = flat & (np.abs(shares / _handle_length(np.pi / 2) - 1).max(axis=1) < ROUGH)
    readings = [  # the best evidence first
        (circular & (skew < FINE + blur), circle_sweep, circle_rise),
        (confirmed & ~(quarter & (np.abs(sweep - np.pi / 2) < QUARTER_WITHIN)), ellipse.sweep, ellipse.rise),
        (quarter, np.full_like(sweep, np.pi / 2), apex * (np.sqrt(2) - 1)),
        (circular & (skew < ROUGH), circle_sweep, circle_rise),
    ]
    fits, sweeps, rises = (list(column) for column in zip(*readings))
    return Arcs(middle, half_chord, np.select(fits, sweeps), np.select([fit[:, None] for fit in fits], rises))


def arc_piece(start: int, stop: int, centre: Floats, radii: Floats, sweep: float, whole: bool) -> Piece:
    """The piece for arcs in space that share an ellipse, with a centre and conjugate radii from `Arcs.ellipses`."""
    _, axes, directions = np.linalg.svd(radii)
    round_ = axes[0] - axes[1] < ALIKE * axes[0]
    name = (("elliptic arc", "ellipse"), ("arc", "circle"))[int(round_)][int(whole)]
    normal = directions[2] * np.sign(dot(directions[2], np.cross(*radii)))
    size = {"radius": float(axes.mean())} if round_ else {"axes": axes}
    extent = {} if whole else {"sweep": sweep}
    return Piece(start, stop, name, measurements={"centre": centre, "normal": normal, **size, **extent}, cyclic=whole)


def _handle_length(sweep: Floats | float) -> Floats:
    return 4 / 3 * np.tan(np.asarray(sweep) / 4)


def _as_circle(half_chord: Floats, handles: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The sweep and rise of the circular arc along the handles, and by what shares their angles and lengths miss it."""
    along = unit(half_chord)
    headings = unit(handles)
    mirrored = headings[:, 1] - 2 * dot(headings[:, 1], along)[:, None] * along
    tangent = unit(headings[:, 0] + mirrored)
    sweep = np.minimum(2 * angle_between(tangent, along), 1.01 * np.pi)  # one cubic cannot stand for more
    rise = unit(tangent - dot(tangent, along)[:, None] * along) * (norm(half_chord) * np.tan(sweep / 4))[:, None]
    safe = np.maximum(sweep, SMALLEST_SWEEP)
    expected = np.maximum(_handle_length(safe) * norm(half_chord) / np.sin(safe / 2), 1e-150)
    miss = np.abs(norm(handles) / expected[:, None] - 1).max(axis=1)
    miss[sweep >= WIDEST_CIRCULAR] = np.inf
    return sweep, rise, angle_between(headings[:, 0], mirrored) / safe, miss


def _tangent_triangle(half_chord: Floats, handles: Floats) -> tuple[Floats, Floats, Bools]:
    """Where the tangents meet, seen from the chord's middle; each handle's share of the way there; whether they do."""
    sides = handles * np.array([1, -1])[:, None]
    reach = (2 * half_chord[:, None] @ np.linalg.pinv(sides, 1e-6))[:, 0]
    miss = norm((reach[:, :, None] * sides).sum(axis=1) - 2 * half_chord)
    meet = (reach > 1).all(axis=1) & (miss < ALIKE * norm(half_chord) + TINY)
    return (reach[:, :, None] * handles).mean(axis=1), 1 / np.maximum(reach, 1), meet
