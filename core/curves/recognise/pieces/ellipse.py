"""Arcs of ellipses in even steps of their angle. Each edge is 2 cos ω times the next, less the one after."""

from collections.abc import Iterator

import numpy as np

from ....arrays import SMALL, TINY, Floats, dot, norm
from ...plan import Piece
from .. import costs
from ..chains import Chains
from ..costs import Sort
from ..shapes.conic import even_conic
from ..stretch import Stretch
from .arc import WIDEST_STEP
from .candidates import Candidates, table
from .runs import Runs, everywhere, find_runs, passing, together

NOISE_GAIN = 20**0.5
FLATTEST = 0.02  # radians an edge; below that a quadratic or a cubic is as good


def candidates(chains: Chains) -> Iterator[Candidates]:
    threes = everywhere(chains, 3, passing(chains, _skew(chains)))
    for runs in together(threes, find_runs(chains, misses(chains), 4)).blocks():
        rate = _rates(runs)
        kept = (rate > FLATTEST) & (rate < WIDEST_STEP)
        if kept.any():
            yield _fitted(Runs(chains, runs.start[kept], runs.edges[kept]), rate[kept])


def piece(part: Stretch, rate: float) -> Piece:
    return even_conic("elliptic arc", part.edges, rate)


def misses(chains: Chains) -> Floats:
    """Per point: the noise that puts it and the next four on an even conic."""
    middle, outer = _triples(chains)
    square, product = dot(middle, middle), dot(middle, outer)
    factor = ((product + chains.next(product)) / np.maximum(square + chains.next(square), SMALL))[:, None]
    return (
        np.maximum(norm(outer - factor * middle), norm(chains.next(outer) - factor * chains.next(middle))) / NOISE_GAIN
    )


def _triples(chains: Chains) -> tuple[Floats, Floats]:
    """Of the three edges from each point on: the middle one, and the sum of the others."""
    middle = chains.next(chains.chords)
    return middle, chains.chords + chains.next(middle)


def _skew(chains: Chains) -> Floats:
    middle, outer = _triples(chains)
    return norm(outer - middle * (dot(middle, outer) / chains.next(chains.lengths) ** 2)[:, None]) / NOISE_GAIN


def _rates(runs: Runs) -> Floats:
    """The angle of a step, from second differences over strides that are long enough to stand out from the noise."""
    stride = np.clip(runs.edges // 4, 1, np.maximum(1.5 / np.maximum(runs.bending["step"], 1e-3), 1)).astype(np.int64)
    reach, rows = runs.each(stride), np.arange(len(runs.place))
    used = ((runs.place >= reach) & (runs.place + reach <= runs.each(runs.edges)))[:, None]
    beside = np.add(*(runs.points.T.take(rows + way, axis=1, mode="clip").T for way in (-reach, reach)))
    spokes = (runs.points - runs.each(runs.sum(runs.points * used) / runs.sum(used * 1.0))) * used
    pull = runs.sum(dot(2 * runs.points - beside, spokes)) / np.maximum(runs.sum(dot(spokes, spokes)), TINY)
    return 2 * np.arcsin(np.sqrt(np.clip(pull / 4, 0, 1))) / stride


def _fitted(runs: Runs, rate: Floats) -> Candidates:
    half = rate * runs.edges / 2
    halves, ends = runs.each(half / 2) * runs.centred, np.outer([-1, 1], half)
    sines = np.sin(halves)
    basis = np.stack([np.ones_like(halves), 2 * sines * np.cos(halves), 2 * sines**2])
    slopes = np.stack([0 * ends, np.cos(ends), np.sin(ends)]) * rate
    return table(
        runs.start,
        runs.edges,
        **runs.fit_curve(basis, slopes),
        **runs.bending,
        sort=np.where(runs.edges > 3, Sort.ELLIPSE, Sort.BARE_ELLIPSE),
        price=runs.free_numbers(2, 1, costs.RATIO_IN_PIECE),
        surplus=2 * runs.edges - 5,
        freedoms=7,
        mirrored=True,
        rate=rate,
    )
