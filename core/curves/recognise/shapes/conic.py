"""Lines, circles and conics at any spacing.

A conic Q = 0 has a natural parameter: the time of the flow x′ = J ∇Q. That flow is linear, so the curve lies in the
space [0, λ, −λ], where λ² passes through 0 without a jump from ellipse to parabola to hyperbola.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....arrays import TINY, Bools, Floats, dot, edge_vectors, norm, running_sum, thinned, turns
from ...plan import LINE, Piece
from ...polyline import stretches
from .. import costs
from .batch import SAMPLE, Batch, Fit, null_vector, sample

STANDS_OUT = 1.5  # an edge is considered as a flat from this many times the sweep of the others
USUAL_SCATTER, MANY_STEPS = 0.4, 7  # of the log sweeps, until there are so many to show their own
EXACTLY = 0.01  # sweeps that agree to this are the same
ABSORBED = 10.0
ALIKE = 3.0  # the ratio of sweeps up to which three edges make an arc by convention
WIDEST_REGULAR = 2.1  # radians: a regular polygon that turns by more than a triangle is a star
TELLING_POINTS = 8, 24  # of a short stretch and of a long one, which tell most that are no conic at little cost
LONG_STRETCH = 64
WIDEST_EDGE, WIDEST_PAIR = 5.5, 6.2  # radians; wider ones leave no point to say how far they swing
TURN_SLACK = 1e-3  # radians past a half or a whole turn, which noise explains
WIDEST_UNVOUCHED = 0.95 * np.pi  # an edge of a conic that may go round more than once
VOUCHING_POINTS = {True: 5, False: 8}  # that prove a wider edge on a circle, and on another conic
PARABOLIC = 200  # a conic is about its height times its sweep squared, over this, from the nearest parabola
NEAR_MIRROR, BY_EYE = 1e3, 2e-3  # a mirror that is as rough as so many residuals explains a fit; up to this of the size
REAL_EDGE, REAL_TURN = 0.02, 0.3  # of the stretch's size, and in radians: enough to tell a pair of lines by


def lines(batch: Batch) -> list[Fit]:
    rows = np.flatnonzero((batch.off[:, 0] <= batch.limit) | (batch.count == 2))
    pieces = [(Piece(0, batch.edges, LINE, (0, 0)),)] * len(rows)
    return batch.fits(rows, batch.off[rows, 0], 2 * (batch.count - 2), pieces, True) if pieces else []


def circles(batch: Batch) -> list[Fit]:
    if batch.closed and batch.count == 3:
        return []
    fits = _fit(batch, circular=True)
    if batch.closed and batch.count == 4:  # a rectangle is concyclic, but as a parallelogram it is an even ellipse
        skew = norm(np.array([1, -1, 1, -1]) @ batch.points) / 4
        return [fit for fit in fits if skew[fit.row] > max(batch.tolerance[fit.row], 4 * fit.residual)]
    return fits


def conics(batch: Batch) -> list[Fit]:
    return _fit(batch, circular=False) if batch.count > 5 else []


def _flats(steps: Floats, closed: bool) -> Bools:
    """Which edges, of points that all lie on one conic, are straight cuts across it, as in a D shape.

    Those are lone edges whose sweep is dearer, beside that of the others, than a flat is. `steps` is (batch, edges),
    in radians on an ellipse.
    """
    found = np.zeros(steps.shape, bool)
    for row in np.flatnonzero(steps.max(axis=1) > STANDS_OUT * steps.min(axis=1)).tolist():
        ordered = np.sort(steps[row])[::-1]
        for last in np.flatnonzero(ordered[:-1] > STANDS_OUT * ordered[1:]).tolist():
            long, others = steps[row] >= ordered[last], ordered[last + 1 :]
            if (long & np.roll(long, 1)).any() or (not closed and (long[0] or long[-1])):
                break
            ratio, scatter = (
                ordered[last] / others[0],
                float(np.log(others).std()) if len(others) > 2 else USUAL_SCATTER,
            )
            # A few steps may be alike by chance, but not exactly so.
            spread = max(scatter, costs.EVEN_STEPS if scatter < EXACTLY or len(others) >= MANY_STEPS else USUAL_SCATTER)
            as_arc = costs.heavy(np.log(ratio), spread) - costs.heavy(0 * ratio, spread)
            if scatter < EXACTLY and abs(ratio - round(ratio)) < 2 * EXACTLY:
                as_arc = min(as_arc, costs.SKIPPED_POINT * (round(ratio) - 1))
            if as_arc > (costs.FLAT_HALF_TURN if abs(ordered[last] - np.pi) < EXACTLY else costs.FLAT):
                found[row] = long
    return found


def conic_piece(
    name: str, square: float, steps: Floats, slack: Floats | float, closed: bool, linear: bool = False
) -> Piece:
    """The piece in the space [0, λ, −λ] for λ² = `square`, with the mean step as its unit. `linear` adds a 0.

    Its knots count as even if no step differs from the mean by more than its share `slack`.
    """
    mean = float(steps.sum()) / len(steps)
    rate = complex(square) ** 0.5 * mean
    rate = complex(rate.real, 0) if square > 0 else complex(0, rate.imag)
    if (closed or len(steps) > 2) and (np.abs(steps / mean - 1) <= slack).all():
        return Piece(0, len(steps), name, (0, 0, rate, -rate), cyclic=closed)
    return Piece(0, len(steps), name, (0,) * (1 + linear) + (rate, -rate), running_sum(steps) / mean, cyclic=closed)


def even_conic(name: str, edges: int, rate: float) -> Piece:
    """An open piece of a circle or an ellipse, in steps of this angle."""
    if edges > 2:
        return Piece(0, edges, name, (0, 0, 1j * rate, -1j * rate))
    return Piece(0, edges, name, (0, 1j * rate, -1j * rate), np.arange(edges + 1.0))


def sweeps(lengths: Floats, curvature: Floats | float) -> Floats:
    """The angles that edges of these lengths take up on a circle."""
    return 2 * np.arcsin(np.minimum(lengths * curvature / 2, 1))


def arc_through(points: Floats, curvature: float, closed: bool = False) -> Piece:
    """The piece for points at any spacing on a circle. If it is `closed`, the last point repeats the first."""
    steps = sweeps(norm(np.diff(points, axis=0)), max(curvature, 1e-9))
    return conic_piece(
        "circle" if closed else "arc", -1, steps * (2 * np.pi / steps.sum() if closed else 1), -1, closed
    )


class _Conics(NamedTuple):
    """The conics Q = 0 that come nearest to (batch, n, 2) centred points."""

    distance: Floats  # of each point
    slope_x: Floats  # the gradient of Q there
    slope_y: Floats
    square: Floats  # (batch, 1): λ²


def _nearest(plane: Floats, circular: bool) -> _Conics:
    scale = np.maximum(np.abs(plane).max(axis=1), TINY)
    x, y = plane[..., 0], plane[..., 1]
    wide, high = scale[:, :1], np.maximum(scale[:, 1:], 1e-12 * scale[:, :1])
    u, v = (x / wide)[:, sample(x.shape[1])], (y / high)[:, sample(x.shape[1])]
    quadratic = [u * u + (v * high / wide) ** 2] if circular else [u * u, u * v, v * v]
    *second, d, e, f = null_vector(np.stack([*quadratic, u, v, np.ones_like(u)], axis=2)).T[..., None]
    if circular:
        a, b, c = second[0] / wide**2, 0 * d, second[0] / wide**2
    else:
        a, b, c = second[0] / wide**2, second[1] / (wide * high), second[2] / high**2
    slope_x, slope_y = 2 * a * x + b * y + d / wide, b * x + 2 * c * y + e / high
    value = ((slope_x + d / wide) * x + (slope_y + e / high) * y) / 2 + f
    distance = np.abs(value) / np.maximum(np.hypot(slope_x, slope_y), TINY)
    return _Conics(distance, slope_x, slope_y, b * b - 4 * a * c)


def _times(conics: _Conics, plane: Floats, closed: bool, circular: bool) -> Floats:
    """The time along each edge, with λ² scaled to ±1. An edge that the conic does not join takes an infinite time.

    Along the flow, a chord is the sum of the velocities at its ends, times tanh(λt / 2) / λ.
    """
    _, slope_x, slope_y, square = conics
    rate = np.maximum(np.sqrt(np.abs(square)), 1e-12)
    velocity = np.stack([-slope_y, slope_x], axis=2) / rate[..., None]
    chords = edge_vectors(plane, closed)
    along = dot(2 * velocity[:, : chords.shape[1]] + edge_vectors(velocity, closed), chords)
    length = dot(chords, chords)
    forward, backward = 2 * np.arctan2(length, along), 2 * np.arctan2(length, -along)
    turn_back = backward.sum(axis=1, keepdims=True) < forward.sum(axis=1, keepdims=True)
    along = np.where(turn_back, -along, along)
    joined = along > length
    hyperbolic = np.where(joined, 2 * np.arctanh(length / np.where(joined, along, np.inf)), np.inf)
    times = np.where(square > 0, hyperbolic, 2 * np.arctan2(length, along))
    if not circular:  # two parallel lines are nearly an ellipse, whose ends lie far away
        bulge = norm(edge_vectors(velocity, closed)) * np.tan(np.minimum(times, 6) / 4) / 2
        times = np.where((square < 0) & (bulge > 4 * np.abs(plane[..., :1]).max(axis=1)), np.inf, times)
    return times


def _turn_one_way(batch: Batch) -> Bools:
    """Per stretch: whether its points do, as far as their noise can tell. Those of a conic must."""
    x, y = (np.diff(batch.principal[:, : SAMPLE + 1, axis]) for axis in (0, 1))
    areas, lengths = x[:, :-1] * y[:, 1:] - y[:, :-1] * x[:, 1:], np.sqrt(x * x + y * y)
    doubt = 4 * batch.limit[:, None] * (lengths[:, :-1] + lengths[:, 1:])
    return ((areas - doubt).max(axis=1) <= 0) | ((areas + doubt).min(axis=1) >= 0)


def _fit(batch: Batch, circular: bool) -> list[Fit]:
    off_line, off_plane, _ = batch.off.T
    rows = np.flatnonzero((off_plane <= batch.limit) & (off_line > batch.rounding / 4))
    rows = rows[_turn_one_way(batch)[rows]] if batch.count > 4 and len(rows) else rows
    if batch.count > TELLING_POINTS[0] and len(rows):
        few = batch.principal[rows[:, None], thinned(batch.count, TELLING_POINTS[batch.count >= LONG_STRETCH]), :2]
        rows = rows[_nearest(few, circular).distance.max(axis=1) <= 4 * batch.limit[rows]]
    if not len(rows):
        return []
    batch = batch[rows]
    nearest = _nearest(batch.principal[..., :2], circular)
    residual = np.hypot(nearest.distance, batch.off_plane).max(axis=1)
    if not (residual <= batch.limit).any():
        return []
    square = np.where(nearest.square[:, 0] > 0, 1.0, -1.0)
    steps = _times(nearest, batch.principal[..., :2], batch.closed, circular)
    good = (residual <= batch.limit) & np.isfinite(steps).all(axis=1) & (steps.min(axis=1) > 0)
    if not good.any():
        return []
    steps = np.where(good[:, None], steps, 1.0)
    noise = np.maximum(residual, batch.rounding)
    flats = _flats(steps, batch.closed)
    widest = np.sort(steps * ~flats, axis=1)[:, -2:]
    good &= (widest[:, 1] < WIDEST_EDGE) & (widest.sum(axis=1) < WIDEST_PAIR)
    good &= _plausible(batch, square, steps, noise, circular)

    batch = batch[np.flatnonzero(good)]
    rows, residual, square, steps, noise, flats = (x[good] for x in (rows, residual, square, steps, noise, flats))
    # By how much of itself a step may differ from the mean, where the points are even but for their noise.
    # Few points may lie nearer to their conic than that noise is.
    likely = np.maximum(noise, np.minimum(ABSORBED * residual, batch.tolerance) * (residual > batch.rounding))
    slack = 4 * likely[:, None] / norm(edge_vectors(batch.points, batch.closed))
    parabolic = steps.sum(axis=1) ** 2 * batch.off[:, 0] / PARABOLIC <= noise
    fits = []
    for at, cut in enumerate(flats.sum(axis=1).tolist()):
        name = "arc" if circular else "parabola" if parabolic[at] else "hyperbola" if square[at] > 0 else "elliptic arc"
        if cut:
            pieces = _between_flats(name, square[at], steps[at], slack[at], flats[at], batch.closed)
            if not circular and max(piece.stop - piece.start for piece in pieces) < 4:
                continue  # what the flats leave could be any conic
        else:
            name = name if not batch.closed else "circle" if circular else "ellipse"
            pieces = (conic_piece(name, square[at], steps[at], slack[at], batch.closed),)
        regular = circular and cut < 2 and _is_regular(pieces, steps[at][~flats[at]])
        surplus = (
            2 * batch.count - 4 if regular and pieces[0].cyclic else _surplus(batch, at, noise[at], pieces, circular)
        )
        fits.append((at, surplus, pieces, regular))
    if not fits:
        return []
    kept, surplus, pieces, regular = zip(*fits)
    found = batch.fits(np.array(kept), residual[list(kept)], np.array(surplus), pieces, regular)
    return [fit._replace(row=int(rows[fit.row])) for fit in found]


def _is_regular(pieces: tuple[Piece, ...], steps: Floats) -> bool:
    """Even steps, or so few that a fair curve through the points would be much the same arc."""
    arcs = [piece for piece in pieces if piece.name != LINE]
    if len(steps) == 2:
        return len(pieces) == 1
    few = len(steps) == 3 and len(pieces) == 1 and not pieces[0].cyclic
    alike = (len(arcs) == 1 and (arcs[0].knots is None or np.ptp(steps) < EXACTLY * steps.max())) or (
        few and steps.max() < ALIKE * steps.min()
    )
    return bool(alike and steps.max() < WIDEST_REGULAR)


def _surplus(batch: Batch, row: int, noise: float, pieces: tuple[Piece, ...], circular: bool) -> int:
    """Six mirrored points always lie on a conic, and four on a circle, so only points that differ count.

    Nearly mirrored ones lie nearly on a conic, so a rough fit through few points has to be far finer than their mirror.
    """
    if not circular and batch.count <= VOUCHING_POINTS[False] and noise > batch.rounding[row]:
        noise = max(noise, min(NEAR_MIRROR * noise, BY_EYE))
    symmetry = batch.symmetry(row, noise)
    freedoms = {1: 3, 2: 2}.get(symmetry.copies, 1) if circular else {1: 5, 2: 3, 4: 2}.get(symmetry.copies, 1)
    on_conic = max(symmetry.orbits - freedoms, 0) * symmetry.copies
    even = sum(piece.stop - piece.start - 1 for piece in pieces if piece.knots is None)
    # A path of two arcs around a loop is credited with a tangent that it could not miss. This makes up for it.
    closing = min(on_conic, 1) * batch.closed
    return min(on_conic, batch.count - (3 if circular else 5)) + even // symmetry.copies * symmetry.copies + closing


def _between_flats(
    name: str, square: float, steps: Floats, slack: Floats, flats: Bools, closed: bool
) -> tuple[Piece, ...]:
    ends = sorted({(edge + end) % len(steps) for edge in np.flatnonzero(flats).tolist() for end in (0, 1)})
    pieces = []
    for start, stop in stretches(len(steps) + (not closed), closed, ends):
        own = np.arange(start, stop) % len(steps)
        if len(own) == 1:
            pieces.append(Piece(start, stop, LINE, (0, 0)))
        else:
            pieces.append(replace(conic_piece(name, square, steps[own], slack[own], False), start=start, stop=stop))
    return tuple(pieces)


def _plausible(batch: Batch, square: Floats, steps: Floats, noise: Floats, circular: bool) -> Bools:
    """Whether the points run along the conic in order, with no wide swing that few points cannot vouch for."""
    longest, once_round = steps.max(axis=1), steps.sum(axis=1) < 2 * np.pi + TURN_SLACK
    vouched = once_round & (square < 0) & (batch.count >= VOUCHING_POINTS[circular])
    good = (longest <= np.where(once_round, np.pi + TURN_SLACK, WIDEST_UNVOUCHED)) | vouched
    if circular:
        return good
    # A pair of lines is a conic too. It shows as a point that does not bend, in a stretch that has a real turn.
    angles = turns(batch.points, False)[:, 1:-1]
    lengths = norm(np.diff(batch.points, axis=1))
    rise = np.sin(angles) * lengths[:, :-1] * lengths[:, 1:] / (lengths[:, :-1] + lengths[:, 1:])
    unbent = (rise <= 4 * noise[:, None]) & (np.minimum(lengths[:, :-1], lengths[:, 1:]) > REAL_EDGE)
    return good & ~(unbent.any(axis=1) & (angles.max(axis=1) > REAL_TURN))
