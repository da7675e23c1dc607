"""Few segments for a dense curve: one or more for each of its pieces, and then one for neighbours that allow it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import TINY, Floats, Ints, angle_between, gap_to_chord, norm, running_sum
from ..plan import CONICS, FREE, LINE
from ..track import Stations, Track
from .samples import Samples, sample
from .segments import Segments, fit_conic, fit_cubic

MARGIN = 0.97  # of the distance, since the curve is held against it at samples only
DETAIL = 5  # distances: a line that is shorter is roughness, not a flat
ROUGHNESS = 2  # distances: the wiggles of a free curve that its tangents look past
WIDEST_CONIC = np.radians(100)  # the turn of one segment, so that its apex stays near


class Stretch(NamedTuple):
    """Edges of a track that lie on one piece."""

    edges: Ints
    name: str
    cornered: bool  # at its start


class Limits(NamedTuple):
    distance: float
    rational: bool  # conics are to stay conics
    # Per column: how far it may be from changing evenly along a segment. Infinite for positions.
    slack: Floats


@dataclass(frozen=True)
class _Segment:
    samples: Samples
    controls: Floats
    weight: float = np.nan


def simplified(track: Track, stretches: Sequence[Stretch], closed: bool, limits: Limits) -> tuple[Stations, Segments]:
    """The segments of one run of edges, and where each starts."""
    stretches = _without_details(
        track, [each for each in stretches if track.lengths[each.edges].any()] or stretches[:1], limits
    )
    samples = [sample(track, each.edges, ROUGHNESS * limits.distance * (each.name == FREE)) for each in stretches]
    smooth = [not each.cornered and (closed or number > 0) for number, each in enumerate(stretches)]
    for number in np.flatnonzero(smooth).tolist():
        _share_tangent(samples[number - 1], samples[number], stretches[number - 1].name, stretches[number].name)
    segments: list[_Segment] = []
    for stretch, own, joined in zip(stretches, samples, smooth):
        first, *rest = _segments(track, own, stretch.name, limits)
        if joined and segments and np.isnan([segments[-1].weight, first.weight]).all():
            both = _cubic(track, _joined(segments[-1].samples, first.samples), limits)
            segments[-1:] = [both] if both else [segments[-1], first]
        else:
            segments.append(first)
        segments += rest
    starts = Stations(*(np.array([each.samples.stations[column][0] for each in segments]) for column in (0, 1)))
    return starts, Segments(
        np.array([each.controls for each in segments]), np.array([each.weight for each in segments])
    )


def _without_details(track: Track, stretches: Sequence[Stretch], limits: Limits) -> list[Stretch]:
    """Tiny pieces in a row become one free curve."""
    found: list[Stretch] = []
    tiny = [track.lengths[each.edges].sum() < DETAIL * limits.distance for each in stretches]
    for stretch, small, after_small in zip(stretches, tiny, [False, *tiny]):
        if small and after_small:
            found[-1] = Stretch(np.append(found[-1].edges, stretch.edges), FREE, found[-1].cornered)
        else:
            found.append(stretch)
    return found


def _share_tangent(before: Samples, after: Samples, name_before: str, name_after: str) -> None:
    """At a smooth joint a line has the say, and else whichever is no free curve."""
    says = [(name == LINE) * 1e6 + (name != FREE) * 1e3 + 1 for name in (name_before, name_after)]
    before.tangents[-1] = after.tangents[0] = np.average([before.tangents[-1], after.tangents[0]], 0, says)


def _segments(track: Track, samples: Samples, name: str, limits: Limits) -> list[_Segment]:
    if name == LINE and (line := _line(samples, limits)):
        return [line]
    if limits.rational and name in CONICS and (conics := _conics(samples, limits)):
        return conics
    found, start, last = [], 0, len(samples.points) - 1
    while start < last:
        found.append(
            _longest(track, _part(samples, start, last), limits, len(found[-1].samples.points) if found else last)
        )
        start += len(found[-1].samples.points) - 1
    if len(found) == 1:
        return found
    # The last of those is a remnant. As many of even length look better, if they fit.
    ways = running_sum(norm(np.diff(samples.points, axis=0)))
    even = [_cubic(track, part, limits) for part in _split(samples, ways, len(found))]
    return [each for each in even if each] if all(even) else found


def _longest(track: Track, samples: Samples, limits: Limits, guess: int) -> _Segment:
    """The cubic from the first sample on that reaches furthest, to within a few percent."""
    good, bad, best = 1, len(samples.points), None
    stop = min(guess, bad - 1)
    while bad - good > 1 + good // 32 or (best and bad == len(samples.points) > good + 1):
        if fitted := _cubic(track, _part(samples, 0, stop), limits):
            good, best = stop, fitted
        else:
            bad = stop
        stop = min(2 * good, bad - 1) if best and bad == len(samples.points) else (good + bad) // 2
    return best or _plain(_part(samples, 0, 1))


def _cubic(track: Track, samples: Samples, limits: Limits) -> _Segment | None:
    tangents = samples.tangents[[0, -1]]
    reach, miss, t = fit_cubic(samples.points, *track.measured(tangents))
    if miss > MARGIN * limits.distance or not _changes_evenly(samples, t, limits):
        return None
    return _Segment(samples, _controls(samples, reach))


def _plain(samples: Samples) -> _Segment:
    return _Segment(samples, _controls(samples, norm(samples.points[-1] - samples.points[0]) / 3 * np.ones(2)))


def _controls(samples: Samples, reach: Floats) -> Floats:
    steps = np.array([0, reach[0], -reach[1], 0])[:, None]
    return samples.values[[0, 0, -1, -1]] + steps * samples.tangents[[0, 0, -1, -1]]


def _line(samples: Samples, limits: Limits) -> _Segment | None:
    ends, ways = samples.values[[0, -1]], norm(samples.points - samples.points[0])
    even = _changes_evenly(samples, ways / max(ways[-1], TINY), limits)
    if not even or gap_to_chord(samples.points) > limits.distance:
        return None
    return _Segment(samples, np.stack([ends[0], ends.mean(axis=0), ends.mean(axis=0), ends[1]]), 1.0)


def _conics(samples: Samples, limits: Limits) -> list[_Segment]:
    """Parts that turn alike; or none, if they are not within the limits."""
    steps, found = np.diff(samples.points, axis=0), []
    turns = np.pad(angle_between(steps[:-1], steps[1:]), 1, mode="edge")
    turned = running_sum((turns[1:] + turns[:-1]) / 2)
    for part in _split(samples, turned, int(turned[-1] // WIDEST_CONIC) + 1):
        conic, values = fit_conic(part.points), part.values
        if not conic or conic[2] > limits.distance or not _changes_evenly(part, np.linspace(0, 1, len(values)), limits):
            return []
        apex = conic[0] @ values[[0, len(values) // 2, -1]]
        found.append(_Segment(part, np.stack([values[0], apex, apex, values[-1]]), conic[1]))
    return found


def _changes_evenly(samples: Samples, t: Floats, limits: Limits) -> bool:
    """At the old points alone. Following a rough radius between them would take more knots than they are."""
    held, old = np.isfinite(limits.slack), samples.stations.share % 1 == 0
    own = samples.values[:, held]
    return bool((np.abs(own[old] - own[0] - t[old, None] * (own[-1] - own[0])) <= limits.slack[held]).all())


def _split(samples: Samples, measure: Floats, parts: int) -> list[Samples]:
    """At even steps of a measure that grows along them."""
    inner = np.interp(np.arange(1, parts) / parts * measure[-1], measure, np.arange(len(measure)))
    bounds = sorted({0, *inner.round().astype(np.int64).tolist(), len(measure) - 1})
    return [_part(samples, start, stop) for start, stop in pairwise(bounds)]


def _part(samples: Samples, start: int, stop: int) -> Samples:
    rows = slice(start, stop + 1)
    return Samples(samples.stations.take(rows), samples.values[rows], samples.points[rows], samples.tangents[rows])


def _joined(first: Samples, second: Samples) -> Samples:
    def both(one: Floats, other: Floats) -> Floats:
        return np.concatenate([one[:-1], other])

    return Samples(Stations(*map(both, first.stations, second.stations)), *map(both, first[1:], second[1:]))
