"""Even samples of any space: a loop's few harmonics, or the recurrence that an open stretch's edges obey (Prony)."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Complexes, Floats, edge_vectors, groups, norm
from ...schemes.spaces import recurrence
from ..plan import Piece
from .batch import Batch, Fit, gain_needed, spread, strides_for
from .naming import TRIGONOMETRIC, name_of

MAX_HARMONICS = 8
MAX_ORDER = 12
# A repeating pattern, such as a gear's teeth, is a sum of harmonics too, but always has one that turns this fast.
PATTERN_TURN = 2 * np.pi / 3 - 1e-3


def even_samples(batch: Batch) -> list[Fit]:
    return _harmonics(batch) if batch.closed else _recurrences(batch)


def _space(exponents: Complexes) -> tuple[complex, ...]:
    """The edges' exponents, with a 0 for position, and a second one where that centres the mask."""
    return (0,) * (2 - len(exponents) % 2) + tuple(exponents.tolist())


def _harmonics(batch: Batch) -> list[Fit]:
    count = batch.count
    spectrum = np.fft.rfft(batch.points, axis=1)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=2) * (2 / count**2)
    power[:, 0] = 0
    most = min(MAX_HARMONICS, max(1, (count - 2) // 2))
    ranked = np.argsort(-power, axis=1)
    # rest[:, k]: the root mean square of what the k + 1 strongest harmonics leave.
    tail = np.cumsum(np.take_along_axis(power, ranked[:, ::-1], axis=1), axis=1)[:, ::-1]
    rest = np.sqrt(tail[:, 1 : most + 1])

    taken, best = np.zeros(len(batch), int), np.full(len(batch), np.inf)
    for k in range(1, most + 1):
        better = (rest[:, k - 1] <= batch.limit) & (rest[:, k - 1] * gain_needed(count - 2 * k - 1) < best)
        better &= (best > batch.rounding / 2) & ((taken == 0) | (3 * ranked[:, :k].max(axis=1) < count))
        taken[better], best[better] = k, rest[better, k - 1]

    rows = np.flatnonzero(taken)
    kept = np.zeros((len(rows), power.shape[1]), bool)
    np.put_along_axis(kept, ranked[rows, :most], np.arange(most) < taken[rows, None], axis=1)
    residuals = norm(np.fft.irfft(spectrum[rows] * ~kept[..., None], count, axis=1)).max(axis=1)
    fits = []
    for members in groups(present.tobytes() for present in kept):
        rates = np.flatnonzero(kept[members[0]]) * (2 * np.pi / count)
        space, plain = _space(np.concatenate([1j * rates, -1j * rates])), rates[-1] < PATTERN_TURN
        loop = Piece(0, count, "ellipse" if len(rates) == 1 else TRIGONOMETRIC, space, cyclic=True)
        for row, residual in zip(rows[members].tolist(), residuals[members].tolist()):
            if residual <= batch.limit[row] and (plain or _is_no_pattern(batch, row, rates)):
                # With more points, a circle has been found before.
                circular = count < 5 and np.ptp(norm(batch.points[row])) <= 2 * batch.limit[row]
                piece = replace(loop, name="circle") if circular else loop
                fits.append(Fit(row, residual, count - 2 * len(rates) - 1, (piece,)))
    return fits


def _is_no_pattern(batch: Batch, row: int, rates: Floats) -> bool:
    """Whether a loop has fewer harmonics than its symmetry alone would leave."""
    if rates[-1] > np.pi - 1e-9 or len(rates) == 1:
        return rates[-1] < np.pi - 1e-9
    lengths = norm(edge_vectors(batch.points[row], True))
    shifts = np.flatnonzero(batch.count % np.arange(1, batch.count + 1) == 0) + 1
    period = next(s for s in shifts if np.abs(np.roll(lengths, s) - lengths).max() <= 4 * batch.limit[row])
    return bool(len(rates) < (period if 2 * period < batch.count else period // 2))


def _recurrences(batch: Batch) -> list[Fit]:
    """Dense samples are read at a stride, at which the shape stands out from the rounding; failing that, one by one."""
    strides, rank, fits = strides_for(batch.points), batch.rank, []
    for rows in groups(zip(strides.tolist(), rank.tolist())):
        left = np.array(rows)
        for stride in sorted({int(strides[rows[0]]), 1}, reverse=True):
            found = _prony(batch[left], stride, int(rank[rows[0]])) if len(left) else []
            fits += [fit._replace(row=int(left[fit.row])) for fit in found]
            left = np.delete(left, [fit.row for fit in found])
    return fits


def _prony(batch: Batch, stride: int, rank: int) -> list[Fit]:
    edges = batch.edges // stride
    # More equations than unknowns, and enough points for the mask.
    orders = [order for order in range(1, MAX_ORDER + 1) if (edges - order) * rank > order]
    if not orders:
        return []
    chords = batch.points[:, stride:] - batch.points[:, :-stride]
    # What the highest order cannot fit, no lower one can.
    rows = np.flatnonzero(_solve(chords, orders[-1], stride)[1] <= 4 * batch.limit)
    fits: dict[int, Fit] = {}
    best = np.full(len(batch), np.inf)
    for order in orders:
        if not len(rows):
            break
        surplus = (edges - order) * rank - order
        polynomial, residual = _solve(chords[rows], order, stride)
        near = np.flatnonzero((residual <= batch.limit[rows]) & (residual * gain_needed(surplus) < best[rows]))
        exponents, sound = _exponents(polynomial[near])
        for at, found in zip(near[sound].tolist(), exponents[sound] / stride):
            row = int(rows[at])
            worst = float(residual[at])
            if stride > 1 or batch.count > 256:
                worst = max(worst, recurrence_misfit(batch.points[row], found))
            if worst <= batch.limit[row]:
                name = name_of(found, batch.points[row], max(worst, batch.rounding[row]))
                fits[row], best[row] = Fit(row, worst, surplus, (Piece(0, batch.edges, name, _space(found)),)), worst
        rows = rows[best[rows] > batch.rounding[rows]]
    return list(fits.values())


def _solve(chords: Floats, order: int, stride: int) -> tuple[Floats, Floats]:
    """The monic recurrence that fits best, lowest power first, and the noise in the points that its misfit implies."""
    starts = np.arange(chords.shape[1] - order * stride)
    windows = chords[:, starts[spread(len(starts))][:, None] + stride * np.arange(order + 1)]
    triangle = np.asarray(np.linalg.qr(windows.swapaxes(2, 3).reshape(len(chords), -1, order + 1), mode="r"))
    square, target = triangle[:, :order, :order].copy(), triangle[:, :order, order:]
    diagonal = np.einsum("bii->bi", square)
    diagonal[np.abs(diagonal) < 1e-17] = 1e-17
    polynomial = np.hstack([-np.linalg.solve(square, target)[..., 0], np.ones((len(chords), 1))])
    return polynomial, norm(np.einsum("bk,bwkd->bwd", polynomial, windows)).max(axis=1) / _noise_gain(polynomial)


def _noise_gain(polynomial: Floats) -> Floats:
    return norm(np.diff(polynomial, prepend=0, append=0))


def recurrence_misfit(points: Floats, exponents: Complexes) -> float:
    """The noise that even samples must have, if their edges have these exponents."""
    chords, polynomial = np.diff(points, axis=0), recurrence(exponents.tolist())
    if len(chords) < len(polynomial):
        return 0.0
    rest = np.stack([np.correlate(column, polynomial, "valid") for column in chords.T], axis=1)
    return float(norm(rest).max() / _noise_gain(polynomial))


def _exponents(polynomial: Floats) -> tuple[Complexes, Bools]:
    """The logarithms of the roots, and whether samples can carry them. Clustered roots are left as they come, since
    their symmetric functions are accurate where they themselves are not."""
    order = polynomial.shape[1] - 1
    companion = np.tile(np.eye(order, k=-1), (len(polynomial), 1, 1))
    companion[:, :, -1] = -polynomial[:, :-1]
    roots = np.linalg.eigvals(companion).astype(complex)
    exponents = np.log(np.where(roots == 0, 1e-30, roots))
    fastest = 0.9 * np.pi if order <= 3 else PATTERN_TURN + 2e-3 * (order < 6)
    return exponents, (np.abs(np.real(exponents)).max(axis=1) < 2) & (np.abs(np.imag(exponents)).max(axis=1) < fastest)
