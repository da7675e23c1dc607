"""Circular arcs, with even steps or with any."""

from collections.abc import Iterator
from itertools import pairwise, starmap
from math import dist

import numpy as np

from ....arrays import TINY, Floats, angle_between, dot, norm, rows_of
from ...plan import Piece
from .. import costs
from ..chains import Chains
from ..costs import Sort
from ..noise import DOUBLED
from ..shapes.conic import arc_through, even_conic, sweeps
from ..stretch import Stretch
from .candidates import Candidates, table
from .runs import Runs, everywhere, find_runs, passing, together

WIDEST_STEP = 2.2  # radians: a little over a third of a turn
SHARING = 5  # an arc is compared with so many that are nearest in radius
LEAST_STEP = 1e-9  # radians; an arc that turns by less is a line
OUT_OF_ORDER = 0.1  # radians by which the points may turn more than their arcs do


def candidates(chains: Chains) -> Iterator[Candidates]:
    bent = chains.next(chains.turns) < WIDEST_STEP
    pairs = everywhere(chains, 2, passing(chains, _unevenness(chains)) & bent)
    for read, runs in (
        (_even, together(pairs, find_runs(chains, even_misses(chains), 3))),
        (_uneven, together(everywhere(chains, 2, bent), find_runs(chains, misses(chains), 3))),
    ):
        for found in map(read, runs.blocks()):
            yield found[(found.step < WIDEST_STEP) & (found.step > LEAST_STEP) & np.isfinite(found.misfit)]


def even_piece(part: Stretch, rate: float) -> Piece:
    """Steps that differ by more than the digits explain get their own knots: the points may be on a circle exactly."""
    lengths = list(starmap(dist, pairwise(part.points.tolist())))
    if max(lengths) - min(lengths) <= 4 * max(part.noise.rounding, part.noise.decimal):
        return even_conic("arc", part.edges, rate)
    stride = min(part.edges // 2, max(round(WIDEST_STEP / rate), 1))
    a, b, c = part.points[[0, stride, min(2 * stride + 1, part.edges)]]
    return uneven_piece(part, float(2 * np.sin(angle_between(b - a, c - b)) / norm(c - a)))


def uneven_piece(part: Stretch, rate: float) -> Piece:
    return arc_through(part.points, rate)


def even_misses(chains: Chains) -> Floats:
    """Per point: the noise that gives the next three edges equal lengths and turns."""
    spins, uneven = chains.next(chains.spins), _unevenness(chains)
    unsteady = norm(chains.next(spins) - spins) * chains.next(chains.lengths) / 20**0.5
    return np.maximum(np.maximum(uneven, chains.next(uneven)), unsteady)


def misses(chains: Chains) -> Floats:
    """Per point: the noise that puts it and the next three on a circle."""
    a, span = (np.maximum(each, DOUBLED) for each in (chains.lengths, norm(chains.chords + chains.next(chains.chords))))
    c = chains.next(b := chains.next(a))
    bends = chains.next(chains.sines) / span[:, None]
    # How much each point moves the difference between the two curvatures.
    weights = 1 / (a * (a + b)), (1 / a + 1 / (b + c)) / b, (1 / c + 1 / (a + b)) / b, 1 / (c * (b + c))
    return norm(chains.next(bends) - bends) / np.sqrt(sum(weight**2 for weight in weights))


def _unevenness(chains: Chains) -> Floats:
    return np.abs(chains.next(chains.lengths) - chains.lengths) / 6**0.5


def _oddness(sweep: Floats) -> Floats:
    return np.abs(sweep - np.pi / 2 * np.maximum(np.rint(sweep / (np.pi / 2)), 1))


def _off_shared_circle(runs: Runs, centres: Floats, radii: Floats) -> Floats:
    """For arcs of two edges: how far, over its radius, each is from the circle of another arc, as on a gear's tips."""
    chains, misses = runs.chains, np.full(len(radii), np.inf)
    owner, place = chains.owner[runs.start], chains.place[runs.start]
    order, sizes = np.lexsort((radii, owner)), chains.strands.sizes[owner]
    for lag in range(1, SHARING):
        one, other = order[:-lag], order[lag:]
        gap = (place[other] - place[one]) % sizes[one]
        apart = (owner[one] == owner[other]) & (gap > runs.edges[one]) & (sizes[one] - gap > runs.edges[other])
        miss = (norm(rows_of(centres, one) - rows_of(centres, other)) + radii[other] - radii[one]) / np.maximum(
            radii[one], 1e-30
        )
        for own in (one, other):
            misses[own] = np.minimum(misses[own], np.where(apart, miss, np.inf))
    return np.where(runs.edges == 2, misses, np.inf)


def _in_plane(runs: Runs) -> tuple[Floats, Floats]:
    """The points as complex numbers in the plane of their run, and the misfit of that plane."""
    x, y, z = (dot(runs.points, runs.each(axis)) for axis in runs.plane)
    return x + 1j * y, np.maximum(runs.sum((z - runs.each(runs.sum(z) / (runs.edges + 1))) ** 2), 0)


def _in_space(runs: Runs, vectors: Floats) -> Floats:
    """(k, m) complex numbers as (m, k, 3) vectors."""
    return (np.real(vectors) * runs.plane[0].T[:, None] + np.imag(vectors) * runs.plane[1].T[:, None]).T


def _even(runs: Runs) -> Candidates:
    plane, off_plane = _in_plane(runs)
    edges, place = runs.edges, runs.place.astype(float)
    # With these weights, the mean of the turns is their least squares estimate.
    left = runs.each(edges) - place
    weights = place * (place + 1) * left * (left + 1)
    rate = np.maximum(
        norm(runs.sum(rows_of(runs.chains.spins, runs.source) * weights[:, None])) / runs.sum(weights), 1e-12
    )
    angle = runs.each(rate * edges / 2) * runs.centred
    model = (np.sin(angle) + 2j * np.sin(angle / 2) ** 2) / runs.each(rate)
    middle = [runs.sum(each) / (edges + 1) for each in (model, plane)]
    model, plane = model - runs.each(middle[0]), plane - runs.each(middle[1])
    speed = runs.sum(model.conj() * plane) / np.maximum(runs.sum(np.abs(model) ** 2), TINY)
    # The ends of a half turn or more are fixed no better than those of a shorter arc.
    span = np.minimum(edges, 1 + np.pi / rate)
    blur = np.sqrt(192 / (span + 1.1) ** 3) / runs.length
    centre = 1j * speed / rate - speed * middle[0] + middle[1]
    centres = _in_space(runs, centre[None])[:, 0] + rows_of(runs.chains.points, runs.source[runs.firsts + edges // 2])
    return table(
        runs.start,
        edges,
        _in_space(runs, speed * np.exp(0.5j * np.outer([-1, 1], rate * edges))),
        np.stack([blur, blur]).T,
        sort=np.where(edges > 2, Sort.EVEN_ARC, Sort.SHORT_ARC),
        length=runs.length,
        price=runs.free_numbers(1, 0, 1),
        surplus=2 * edges - 3,
        freedoms=5,
        misfit=runs.sum(np.abs(plane - runs.each(speed) * model) ** 2) + off_plane,
        mirrored=True,
        step=rate,
        sag=np.tan(rate / 4) * runs.length / 2,
        rate=rate,
        oddness=np.minimum(_oddness(rate * edges), _off_shared_circle(runs, centres, np.abs(speed) / rate) * rate),
    )


def _uneven(runs: Runs) -> Candidates:
    """About a point of its own, any circle or line is y = a + b x + c (x² + y²)."""
    plane, off_plane = _in_plane(runs)
    size = np.maximum(runs.max(np.abs(plane)), 1e-30)
    plane = plane / runs.each(size)
    ends = plane[np.stack([runs.firsts, runs.lasts])]
    basis = np.stack([np.ones(len(plane)), plane.real, plane.real**2 + plane.imag**2])
    slopes = np.stack([0 * ends.real, 1 + 0 * ends.real, 2 * np.sign(ends.real) * np.abs(ends)])
    solved, misfit, deviation = runs.fit(basis, plane.imag[None], slopes)
    a, b, c = solved[:, 0]
    gradient = np.sqrt(np.maximum(1 + b * b - 4 * a * c, 1e-12))
    curvature = 2 * np.abs(c) / gradient / size
    steps = sweeps(runs.lengths, runs.each(curvature))
    tangents = _in_space(runs, (1 + 1j * (b + 2 * c * ends)) / gradient)
    # Points that lie on the circle out of order turn by more than its arcs do.
    turned = runs.inner_mean(runs.chains.turns) * (runs.edges - 1)
    in_order = turned < runs.sum(steps) + OUT_OF_ORDER
    mirrored = (runs.edges % 2 == 1) & runs.mirrored
    return table(
        runs.start,
        runs.edges,
        tangents * runs.length[:, None, None],
        (deviation / size).T,
        sort=np.where(runs.edges - mirrored > 2, Sort.UNEVEN_ARC, Sort.BARE_ARC),
        length=np.minimum(runs.length, np.exp(runs.inner_mean(np.log(_shorter(runs.chains))))),
        price=runs.free_numbers(1, runs.edges - 1, costs.RATIO_SMOOTH),
        surplus=runs.edges - 2,
        freedoms=3,
        misfit=np.where(in_order, misfit * (size / gradient) ** 2 + off_plane, np.inf),
        mirrored=mirrored,
        step=runs.max(steps),
        sag=runs.max(np.tan(steps / 4) * runs.lengths) / 2,
        rate=curvature,
    )


def _shorter(chains: Chains) -> Floats:
    """Per point: the shorter of its edges, which decides how well its turn is known."""
    return np.minimum(chains.lengths, chains.previous(chains.lengths))
