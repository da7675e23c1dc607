"""Circular helices at any spacing.

Seen along its axis a helix is a circle, and its height is linear in the angle. Both are linear fits, which leaves only
the direction of the axis to search for.
"""

import numpy as np

from ....arrays import TINY, Bools, Floats, by_number, cross, dot, frame, norm, running_sum, unit
from .batch import Batch, Fit, strides_for
from .conic import conic_piece

NUDGE = 1e-7  # the step of the finite differences, in radians
WIDEST_STEP = 0.97 * np.pi  # at a half turn, the points do not tell which way it winds
SPATIAL = 1 / 20  # of an edge: so far from a plane, no other reading takes the points as flat


def helices(batch: Batch) -> list[Fit]:
    if batch.closed or batch.count < 5:
        return []
    rows = np.flatnonzero((batch.off[:, 1] > batch.rounding) & (batch.off[:, 2] <= batch.limit))
    strides, fits = strides_for(batch.principal[rows]), []
    for members in by_number(strides):
        some = rows[members]
        thin = np.asfortranarray(batch.principal[some, :: strides[members[0]]][:, :64])
        steady = _winds_steadily(thin, batch.known[some])  # too dear to try at a noise that is only a guess
        if steady.any():
            axes, misfit = _search(np.ascontiguousarray(thin[steady]))
            near = misfit <= 4 * batch.limit[some[steady]]
            fits += _fits(batch, some[steady][near], axes[near])
    return fits


def _winds_steadily(points: Floats, limit: Floats) -> Bools:
    """A quick test that every helix passes: it bends alike everywhere, and twists one way."""
    chords = np.diff(points, axis=1)
    lengths, binormals = norm(chords), cross(chords[:, :-1], chords[:, 1:])
    spans = norm(chords[:, :-1] + chords[:, 1:]) + TINY
    bend, blur = norm(binormals) / spans, 4 * limit[:, None]
    pairs = lengths[:, :-1] * lengths[:, 1:]
    twist, doubt = dot(binormals[:, :-1], chords[:, 2:]), 2 * blur * spans[:, :-1] * spans[:, 1:]
    one_way = (twist > -doubt).all(axis=1) | (twist < doubt).all(axis=1)
    return one_way & (((bend - blur) / pairs).max(axis=1) < 2 * ((bend + blur) / pairs).min(axis=1))


def _search(points: Floats) -> tuple[Floats, Floats]:
    """The best axis from four starts: the principal axes, and the direction to which all edges lean alike."""
    swings = np.diff(unit(np.diff(points, axis=1)), axis=1)
    leaning = np.linalg.eigh(swings.swapaxes(1, 2) @ swings)[1][:, None, :, 0]
    starts = np.concatenate([leaning, np.broadcast_to(np.eye(3), (len(points), 3, 3))], axis=1)
    axes, misfit = _descend(np.repeat(points, 4, axis=0), starts.reshape(-1, 3), 4)
    best = 4 * np.arange(len(points)) + misfit.reshape(-1, 4).argmin(axis=1)
    return _descend(points, axes[best], 4)


def _descend(points: Floats, axes: Floats, rounds: int) -> tuple[Floats, Floats]:
    """Gauss-Newton steps on the axes. Returns them, and the largest distance of a point from each helix."""
    errors = _unroll(points, axes)[0]
    for _ in range(rounds):
        across = frame(axes)
        slopes = np.stack([_unroll(points, unit(axes + NUDGE * way))[0] - errors for way in across], axis=1) / NUDGE
        slopes = slopes.reshape(len(points), 2, -1)
        normal = slopes @ slopes.swapaxes(1, 2)
        normal += np.eye(2) * (1e-14 * np.einsum("bii->b", normal)[:, None, None] + 1e-30)
        move = -np.linalg.solve(normal, slopes @ errors.reshape(len(points), -1, 1))
        move /= np.maximum(1, 2 * norm(move[..., 0]))[:, None, None]
        axes = unit(axes + move[:, 0] * across[0] + move[:, 1] * across[1])
        errors = _unroll(points, axes)[0]
    return axes, norm(errors).max(axis=1)


def _unroll(points: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """Per point: its two distances from the best helix about that axis, outward and across, and its angle along it."""
    x, y, z = ((points - points.mean(axis=1, keepdims=True)) @ np.stack([*frame(axes), axes], axis=2)).transpose(
        2, 0, 1
    )
    xx, xy, yy, square = dot(x, x), dot(x, y), dot(y, y), (x * x + y * y) / 2
    determinant = xx * yy - xy * xy + 1e-60
    centre = (
        yy * dot(x, square) - xy * dot(y, square) + 1j * (xx * dot(y, square) - xy * dot(x, square))
    ) / determinant
    spokes = x + 1j * y - centre[:, None]
    radius = np.abs(spokes).mean(axis=1, keepdims=True) + 1e-30
    angles = running_sum(np.angle(spokes[:, 1:] * spokes[:, :-1].conj()))
    angles -= angles.mean(axis=1, keepdims=True)
    rise = (dot(angles, z) / (dot(angles, angles) + 1e-60))[:, None]
    above, speed = z - rise * angles, np.hypot(radius, rise)
    return np.stack([np.abs(spokes) - radius, above * radius / speed], axis=2), angles + above * rise / speed**2


def _fits(batch: Batch, rows: Floats, axes: Floats) -> list[Fit]:
    if not len(rows):
        return []
    points, fits = batch.principal[rows], []
    axes, misfit = _descend(points, axes, 2)
    steps = np.diff(_unroll(points, axes)[1], axis=1)
    steps *= np.sign(steps[:, :1])
    for row, residual, own, lengths in zip(rows.tolist(), misfit.tolist(), steps, norm(np.diff(points, axis=1))):
        if residual <= batch.limit[row] and own.min() > 0 and own.max() < WIDEST_STEP:
            piece = conic_piece("helix", -1, own, 4 * max(residual, batch.rounding[row]) / lengths, False, linear=True)
            spatial = batch.off[row, 1] > SPATIAL * batch.length[row]
            surplus = batch.count - 4 + spatial * (batch.count - 3) + (piece.knots is None) * (batch.edges - 1)
            fits += batch.fits(np.array([row]), np.array([residual]), int(surplus), [(piece,)])
    return fits
