"""Refined curves as functions: their points, tangents and lengths anywhere between those that subdivision gives."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import FINE_LEVELS, TINY, Floats, Ints, norm, running_sum
from .plan import Plan
from .subdivide import subdivide

DEGREE = 2**FINE_LEVELS
# Two levels more leave a third of a circle within 1e-12. Where edges are many they are short, and need none.
DEEP_LEVELS, FEW_EDGES = FINE_LEVELS + 2, 5000
AT_A_POINT = 1e-6  # of an edge: a station that is nearer to an end is that end
NEWTON_STEPS = 4
_FROM_SAMPLES = np.linalg.inv(np.vander(np.linspace(-1, 1, DEGREE + 1), increasing=True))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class Stations(NamedTuple):
    """Places on a track."""

    edge: Ints
    share: Floats  # of the edge's parameter, from 0 to 1

    def take(self, rows: Ints | slice) -> "Stations":
        return Stations(self.edge[rows], self.share[rows])


def track_levels(edges: int) -> int:
    """The levels by which to refine that many edges for a track."""
    return DEEP_LEVELS if edges <= FEW_EDGES else FINE_LEVELS


class Track:
    """Each edge in parts, and each part as the polynomial through nine samples. It is linear in the samples."""

    def __init__(self, samples: Floats, metric: Floats | None = None) -> None:
        """samples: (edges, 2**levels + 1, columns). Lengths are those of the first columns times `metric`."""
        self.samples, self.parts = samples, (samples.shape[1] - 1) // DEGREE
        self.metric = np.eye(samples.shape[2]) if metric is None else metric
        rows = DEGREE * np.arange(self.parts)[:, None] + np.arange(DEGREE + 1)
        windows = samples[:, rows].reshape(-1, DEGREE + 1, samples.shape[2])
        self._starts, self._terms = windows[:, 0], _FROM_SAMPLES @ (windows - windows[:, :1])

    @staticmethod
    def of_plan(plan: Plan, values: Floats) -> "Track":
        levels = track_levels(plan.edges)
        rows = 2**levels * np.arange(plan.edges)[:, None] + np.arange(2**levels + 1)
        return Track(subdivide(plan, values, levels).take(rows, axis=0, mode="wrap"))

    def measured(self, values: Floats) -> Floats:
        """The positions in (..., columns) values, as lengths are measured."""
        return values[..., : len(self.metric)] @ self.metric

    def at(self, stations: Stations) -> Floats:
        """(stations, columns). The ends of edges come back bit for bit."""
        part, x = self._located(stations)
        values = self._starts[part] + _horner(self._terms, part, x)
        for end in (0, 1):
            rows = stations.share == end
            values[rows] = self.samples[stations.edge[rows], -end]
        return values

    def velocity(self, stations: Stations) -> Floats:
        """The derivative of `at`, per whole edge."""
        return 2 * self.parts * _horner(_derived(self._terms), *self._located(stations))

    @cached_property
    def lengths(self) -> Floats:
        """Per edge."""
        return self._part_lengths.reshape(-1, self.parts).sum(axis=1)

    def after(self, edges: Ints, distances: Floats) -> Stations:
        """The stations at these distances along the edges, laid end to end. Here `edge` counts among those."""
        parts = (self.parts * edges[:, None] + np.arange(self.parts)).ravel()
        bounds = running_sum(self._part_lengths[parts])
        place = np.clip(np.searchsorted(bounds, distances, side="right") - 1, 0, len(parts) - 1)
        part, wanted = parts[place], distances - bounds[place]
        x = np.clip(2 * wanted / np.maximum(self._part_lengths[part], TINY) - 1, -1, 1)
        for _ in range(NEWTON_STEPS):
            speed = np.maximum(norm(_horner(self._slopes, part, x)), self._part_lengths[part] / 20 + TINY)
            x = np.clip(x + (wanted - self._length_to(part, x)) / speed, -1, 1)
        share = (place % self.parts + (x + 1) / 2) / self.parts
        return Stations(place // self.parts, np.where(np.abs(share - 0.5) > 0.5 - AT_A_POINT, share.round(), share))

    @cached_property
    def _slopes(self) -> Floats:
        return _derived(self.measured(self._terms))

    @cached_property
    def _part_lengths(self) -> Floats:
        return norm(np.vander(_NODES, DEGREE, increasing=True) @ self._slopes) @ _WEIGHTS

    def _length_to(self, part: Ints, x: Floats) -> Floats:
        half = (x + 1) / 2
        speeds = [norm(_horner(self._slopes, part, half * (node + 1) - 1)) for node in _NODES]
        return half * (_WEIGHTS @ np.array(speeds))

    def _located(self, stations: Stations) -> tuple[Ints, Floats]:
        own = np.minimum(stations.share * self.parts, self.parts - 1).astype(np.int64)
        return self.parts * stations.edge + own, 2 * (stations.share * self.parts - own) - 1


def _derived(terms: Floats) -> Floats:
    return terms[:, 1:] * np.arange(1, terms.shape[1])[:, None]


def _horner(terms: Floats, rows: Ints, x: Floats) -> Floats:
    values = terms[rows, -1]
    for power in range(terms.shape[1] - 2, -1, -1):
        values *= x[:, None]
        values += terms[rows, power]
    return values
