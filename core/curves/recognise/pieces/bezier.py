"""Quadratic and cubic Bézier segments in even steps of their parameter, as fonts and SVG files are flattened."""

from collections.abc import Iterator

import numpy as np

from ....arrays import Floats, angle_between, cross, dot, norm, rows_of
from ...plan import CUBIC, QUADRATIC, Piece
from .. import costs
from ..chains import Chains
from ..costs import Sort
from ..stretch import Stretch
from .candidates import Candidates, table
from .runs import Runs, everywhere, find_runs, together

SORTS = {2: (Sort.QUADRATIC, Sort.BARE_QUADRATIC), 3: (Sort.CUBIC, Sort.BARE_CUBIC)}
NOISE_GAIN = {2: 20**0.5, 3: 70**0.5}  # of the third and the fourth difference
QUARTER = 4 / 3 * (2**0.5 - 1)  # the handles of a quarter circle, over its radius
SHARPEST = 2.0  # radians: a bare piece turns by less at each point


def candidates(chains: Chains) -> Iterator[Candidates]:
    gentle = chains.next(chains.turns) < SHARPEST
    for degree, where in ((2, gentle), (3, gentle & chains.next(gentle))):
        confirmed = find_runs(chains, misses(chains, degree), degree + 1, trim=degree - 1)
        for runs in together(everywhere(chains, degree, where), confirmed).blocks():
            yield _fitted(runs, degree)


def quadratic_piece(part: Stretch, rate: float) -> Piece:
    """With room for it, the centred 4-point mask, which has the quadratics too."""
    return Piece(0, part.edges, QUADRATIC, (0,) * min(part.edges + 1, 4))


def cubic_piece(part: Stretch, rate: float) -> Piece:
    return Piece(0, part.edges, CUBIC, (0, 0, 0, 0))


def misses(chains: Chains, degree: int) -> Floats:
    """Per point: the noise that puts it and the next `degree` + 1 on one polynomial."""
    differences = chains.chords
    for _ in range(degree):
        differences = chains.next(differences) - differences
    return norm(differences) / NOISE_GAIN[degree]


def _fitted(runs: Runs, degree: int) -> Candidates:
    powers, basis = np.arange(degree + 1)[:, None], np.ones((degree + 1, len(runs.place)))
    slopes = (powers * np.array([-1.0, 1.0]) ** (powers - 1))[..., None] * (2 / runs.edges)
    for power in range(degree):
        np.multiply(basis[power], runs.centred, out=basis[power + 1])
    curve = runs.fit_curve(basis, slopes)
    price = runs.free_numbers(degree - 1, degree - 1, costs.RATIO_IN_PIECE)
    sweep = angle_between(curve["tangents"][:, 0], curve["tangents"][:, 1])
    if degree == 3:
        price += np.minimum(_as_arc(runs, curve["tangents"], sweep), 0)
    return table(
        runs.start,
        runs.edges,
        **curve,
        **runs.bending,
        sort=np.where(runs.edges > degree, *SORTS[degree]),
        price=price,
        surplus=2 * (runs.edges - degree),
        freedoms=2 * (degree + 1),
        mirrored=(runs.edges == degree + 1) & runs.mirrored,
        oddness=np.abs(sweep - np.pi / 2),
    )


def _as_arc(runs: Runs, tangents: Floats, sweep: Floats) -> Floats:
    """What a cubic's handles cost as those of an arc or of a quarter ellipse, over what they cost as any handles."""
    first, last = (tangents[:, end] * (runs.edges / 3)[:, None] for end in (0, 1))
    chord, area = rows_of(runs.points, runs.lasts) - rows_of(runs.points, runs.firsts), cross(first, last)
    # How far each handle reaches towards the point where the two tangents meet.
    reach = dot(area, area) / np.maximum([dot(cross(chord, last), area), dot(cross(first, chord), area)], 1e-60)
    of_arc = 4 / 3 * np.cos(sweep / 2) / (1 + np.cos(sweep / 2))
    cost = [costs.heavy(reach - usual, costs.HANDLE_SPREAD).sum(axis=0) for usual in (of_arc, QUARTER)]
    return costs.ROUND_HANDLES + np.minimum(*cost)
