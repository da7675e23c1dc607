"""Even samples of any space: a loop's few harmonics, or the recurrence that an open stretch's edges obey (Prony)."""

from dataclasses import replace

import numpy as np

from ....arrays import TINY, Bools, Complexes, Floats, Ints, by_number, groups, norm
from ....schemes.spaces import recurrence
from ....stacked import inner, solve_positive, ways
from ...plan import Piece
from .. import costs
from .batch import SAMPLE, Batch, Fit, sample, strides_for
from .conic import TURN_SLACK, WIDEST_REGULAR
from .naming import TRIGONOMETRIC, name_of

MAX_HARMONICS = 8
MAX_ORDER = 12
# A repeating pattern, such as a gear's teeth, is a sum of harmonics too, but always has one that turns this fast.
PATTERN_TURN = 2 * np.pi / 3 - TURN_SLACK
RMS_TO_LARGEST = 1.6
ABRUPT = 50
BAR = 2.5  # a rectangle is an ellipse by convention up to this ratio of its sides
SCREENED = 60  # stretches, from which on a screen saves time
RIDGE = 1e-13  # keeps its equations regular
STEADY = 10  # the noise of a recurrence's coefficients over that of the points
LEAST_PIVOT = 1e-17  # stands in for a pivot of 0, as samples of a smaller space give
FASTEST_WAVE, FASTEST_GROWTH = 0.9 * np.pi, 2  # the exponents that samples can carry; of a single wave, for the first
PATTERN_ORDER = 6  # a recurrence of lower order is too short for a pattern, and may turn by just a third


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

    if not (rest[:, -1] <= batch.limit).any():
        return []
    clear = np.take_along_axis(power, ranked[:, :most], axis=1) > batch.limit[:, None] ** 2  # not just noise
    clear[:, 0] = True
    taken, best, unsettled = np.zeros(len(batch), np.int64), np.full(len(batch), -np.inf), np.ones(len(batch), bool)
    for k in range(1, most + 1):
        # The harmonics of any smooth loop fade gradually. Where the noise is a guess, they must end abruptly.
        ends = (rest[:, k - 1] <= batch.known) | (tail[:, k - 1] > ABRUPT**2 * tail[:, k])
        rows = np.flatnonzero(
            (rest[:, k - 1] <= batch.limit) & ends & unsettled & (2 * ranked[:, :k].max(axis=1) < count)
        )
        if not len(rows):
            continue
        residual, fast = RMS_TO_LARGEST * rest[rows, k - 1], (3 * ranked[rows, :k] > count).sum(axis=1)
        earned, price = (
            np.full(len(rows), 2 * (count - 2 * k - 1)),
            2 * (k - 1) * costs.PER_EXPONENT + fast * costs.FAST_HARMONIC,
        )
        # A pattern that repeats, such as a gear's, has few harmonics in any case, and each copy repeats its luck.
        for at in np.flatnonzero((k > 1) | (fast > 0)).tolist():
            row = int(rows[at])
            symmetry = batch.symmetry(row, residual[at])
            if fast[at] or residual[at] > batch.rounding[row]:  # a symmetry with flaws leaves the same harmonics
                symmetry = symmetry._replace(turns=max(symmetry.turns, _copies(ranked[row, :k][clear[row, :k]], count)))
            earned[at] = min(earned[at], 2 * count - k * (4 if symmetry.turns < 3 else 2) * symmetry.turns)
            price[at] += (symmetry.copies - 1) * (price[at] + costs.WHOLE_SHAPE)
        saving = batch.saving(rows, residual, earned) - price
        better = saving > best[rows]
        unsettled[rows] = rest[rows, k - 1] > batch.rounding[rows] / 2
        taken[rows[better]], best[rows[better]] = k, saving[better]

    rows = np.flatnonzero((best > 0) | ((taken == 1) & (ranked[:, 0] * 2 * np.pi / count < WIDEST_REGULAR)))
    kept = np.zeros((len(rows), power.shape[1]), bool)
    np.put_along_axis(kept, ranked[rows, :most], np.arange(most) < taken[rows, None], axis=1)
    residuals = norm(np.fft.irfft(spectrum[rows] * ~kept[..., None], count, axis=1)).max(axis=1)
    fits = []
    for members in groups(present.tobytes() for present in kept):
        rates = np.flatnonzero(kept[members[0]]) * (2 * np.pi / count)
        space, simple = _space(np.concatenate([1j * rates, -1j * rates])), len(rates) == 1
        loop = Piece(0, count, "ellipse" if simple else TRIGONOMETRIC, space, cyclic=True)
        own, residual = rows[members], residuals[members]
        kept_rows = (residual <= batch.limit[own]) & [not (count == 4 and _is_a_bar(batch, row)) for row in own]
        own, residual, circle = own[kept_rows], residual[kept_rows], replace(loop, name="circle")
        # With more points, a circle has been found before.
        pieces = [(circle if count < 5 and _is_round(batch, *each) else loop,) for each in zip(own, residual)]
        # Symmetry has had its say. Against pieces, which earn from every copy, all numbers count.
        surplus, price = 2 * (count - 2 * len(rates) - 1), 2 * (len(rates) - 1) * costs.PER_EXPONENT
        fits += batch.fits(own, residual, surplus, pieces, simple and rates[0] < WIDEST_REGULAR, price)
    return fits


def _copies(harmonics: Ints, count: int) -> int:
    """The most copies of itself that a loop with these harmonics can consist of: modulo that, they are all ±j."""
    divisors = (np.flatnonzero(count % np.arange(1, count + 1) == 0) + 1)[:, None]
    classes = np.minimum(harmonics % divisors, -harmonics % divisors)
    return int(divisors[np.ptp(classes, axis=1) == 0].max())


def _is_round(batch: Batch, row: int, residual: float) -> bool:
    slack, points = max(batch.tolerance[row], residual), batch.points[row]
    return bool(np.ptp(norm(points)) <= 2 * slack and np.ptp(norm(np.diff(points, axis=0))) <= 4 * slack)


def _is_a_bar(batch: Batch, row: int) -> bool:
    """Whether a parallelogram is a thin rectangle. No ellipse is sampled like that."""
    short, long = np.sort(norm(np.diff(batch.points[row, :3], axis=0)))
    return bool(long > BAR * short and np.ptp(norm(batch.points[row])) <= batch.limit[row] * short / long)


def _recurrences(batch: Batch) -> list[Fit]:
    """Dense samples are read at a stride, at which the shape stands out from the rounding; failing that, one by one."""
    strides, rank, fits = strides_for(batch.points), batch.rank, []
    for rows in by_number(8 * strides + rank):
        left = rows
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
    rows = np.arange(len(batch))
    if len(rows) < SCREENED:  # what the highest order cannot fit, no lower one can
        rows = rows[_solve(chords, orders[-1], stride)[1] <= 4 * batch.limit]
    screen = _Screen(chords, stride, orders[-1]) if len(rows) >= SCREENED else None
    fits: dict[int, Fit] = {}
    best, unsettled = np.full(len(batch), -np.inf), np.ones(len(batch), bool)
    for order in orders:
        if not len(rows):
            break
        surplus, price = (edges - order) * rank - order, costs.PER_EXPONENT * max(order - 3, 0)
        tried = rows[_may_count(batch, slice(None), *screen(order), surplus * stride, price)[rows]] if screen else rows
        if not len(tried):
            continue
        polynomial, residual = _solve(chords[tried], order, stride)
        if not (residual <= batch.limit[tried]).any():
            continue
        hopeful = batch.saving(tried, residual, surplus * stride) - price > best[tried]
        near = np.flatnonzero(
            hopeful & _may_count(batch, tried, residual, _noise_gain(polynomial), surplus * stride, price)
        )
        if not len(near):
            continue
        exponents, sound = _exponents(polynomial[near])
        for at, found in zip(near[sound].tolist(), exponents[sound] / stride):
            row = int(tried[at])
            worst = float(residual[at])
            if stride > 1 or batch.count > SAMPLE:
                worst = max(worst, recurrence_misfit(batch.points[row], found))
            earned = _earned(batch, row, polynomial[at], worst, edges, rank) * stride
            # A smooth curve obeys some recurrence locally. Where the noise is a guess, it pays for its whole error.
            own_price = price + earned * np.log(_noise_gain(polynomial[at])) * (worst > batch.known[row])
            if worst <= batch.limit[row] and (saving := batch.saving(row, worst, earned) - own_price) > best[row]:
                name = name_of(found, batch.points[row], max(worst, batch.rounding[row]))
                pieces = [(Piece(0, batch.edges, name, _space(found)),)]
                (fits[row],) = batch.fits(np.array([row]), np.array([worst]), earned, pieces, price=own_price)
                best[row], unsettled[row] = saving, worst > batch.rounding[row]
        rows = rows[unsettled[rows]]
    return list(fits.values())


def _may_count(batch: Batch, rows: Ints | slice, residual: Floats, gain: Floats, surplus: int, price: float) -> Bools:
    """Whether recurrences that miss by so much can be within the tolerance, or prove their noise."""
    most = batch.saving(rows, residual, surplus) - price - surplus * np.log(gain) * (residual > batch.known[rows])
    return (residual <= batch.limit[rows]) & ((residual <= batch.tolerance[rows]) | (most >= costs.NOISY_SHAPE))


class _Screen:
    """A lower bound on the misfits of `_solve`, from the normal equations. For many stretches it is far quicker."""

    def __init__(self, chords: Floats, stride: int, highest: int) -> None:
        columns, self.stride = np.ascontiguousarray(chords[:, :SAMPLE].T), stride
        self.count = columns.shape[1]
        lags = range(0, min(stride * highest + 1, self.count), stride)
        self.sums = [ways(inner(columns[:, : self.count - lag], columns[:, lag:])) for lag in lags]

    def __call__(self, order: int) -> tuple[Floats, Floats]:
        """The bounds, and the noise gains of the recurrences."""
        windows, batch = self.count - order * self.stride, self.sums[0].shape[1]
        if windows < 1:
            return np.zeros(batch), np.ones(batch)
        gram = np.empty((order + 1, order + 1, batch))
        for lag, sums in enumerate(self.sums[: order + 1]):
            above, below = (np.einsum("iib->ib", each[: order + 1 - lag, lag:]) for each in (gram, gram.swapaxes(0, 1)))
            starts, stops = (sums[first :: self.stride][: len(above)] for first in (0, windows))
            below[:] = np.subtract(stops, starts, out=above)
        np.einsum("iib->ib", gram)[:order] += RIDGE * gram[0, 0] + TINY
        weights = solve_positive(gram[:order, :order], gram[:order, order:].copy())[:, 0]
        squares, gain = gram[order, order] - inner(weights, gram[order, :order]), _noise_gain(_monic(weights.T))
        return np.maximum(np.sqrt(np.maximum(squares, 0) / windows) / gain - 10 * RIDGE**0.5, 0), gain


def _monic(weights: Floats) -> Floats:
    return np.vstack([-weights.T, np.ones(len(weights))]).T


def _earned(batch: Batch, row: int, polynomial: Floats, residual: float, edges: int, rank: int) -> int:
    """The surplus of a recurrence. Points that advance evenly in one direction obey any with a root at 1,
    so that counts only as far as the other directions bear it out."""
    order, noise = len(polynomial) - 1, 8 * max(residual, batch.rounding[row])
    chords = np.diff(batch.principal[row, :, : min(rank, 3)], axis=0)
    swings = np.linalg.svd(chords - chords.mean(axis=0), compute_uv=False)
    if rank < 2 or swings[-1] > noise * np.sqrt(len(chords)):
        return (edges - order) * rank - order
    # That the other roots neither grow nor fade is evidence, unless the points are mirrored.
    steady = np.abs(np.abs(polynomial) - np.abs(polynomial[::-1])).max() * swings[0] <= STEADY * noise
    checked = (edges - order) * (rank - 1) - (order - 1) + int(steady and not batch.symmetry(row, residual).mirrored)
    return min(3 * checked, (edges - order) * rank - order)


def _solve(chords: Floats, order: int, stride: int) -> tuple[Floats, Floats]:
    """The monic recurrence that fits best, lowest power first, and the noise in the points that its misfit implies."""
    starts = np.arange(chords.shape[1] - order * stride)
    windows = chords[:, starts[sample(len(starts))][:, None] + stride * np.arange(order + 1)]
    triangle = np.asarray(np.linalg.qr(windows.swapaxes(2, 3).reshape(len(chords), -1, order + 1), mode="r"))
    square, target = triangle[:, :order, :order].copy(), triangle[:, :order, order:]
    diagonal = np.einsum("bii->bi", square)
    diagonal[np.abs(diagonal) < LEAST_PIVOT] = LEAST_PIVOT
    polynomial = _monic(np.linalg.solve(square, target)[..., 0])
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
    fastest = FASTEST_WAVE if order <= 3 else PATTERN_TURN + 2 * TURN_SLACK * (order < PATTERN_ORDER)
    growth, turn = (np.abs(part(exponents)).max(axis=1) for part in (np.real, np.imag))
    return exponents, (growth < FASTEST_GROWTH) & (turn < fastest)
