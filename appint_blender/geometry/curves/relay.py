"""Splines in which new segments take the place of the chosen edges."""

from dataclasses import replace

import numpy as np

from ....core.arrays import Bools, Floats, Ints, angle_between, gap_to_chord, norm
from ....core.curves.simplify.segments import Segments
from ....core.curves.strands import Recut, unwind
from ....core.curves.track import Stations
from ....core.schemes.presets import scaled_tension
from .reading import Selection
from .splines import ALIGNED_HANDLE, ALIGNED_WITHIN, BEZIER, FREE_HANDLE, NURBS, Splines

STRAIGHT = 1e-6  # of its chord: float32 rounds the handles of a line by less


def winding(splines: Splines) -> Bools:
    """The loops whose tilt makes full turns. As Bézier splines, Blender would show them unwinding at the seam."""
    _, level = unwind(splines.strands, splines.tilt)
    return (splines.strands.count((level != splines.tilt).any(axis=1)) > 0) & (splines.kinds != BEZIER)


def relaid(selection: Selection, stations: Stations, segments: Segments, kinds: Ints) -> tuple[Splines, Recut]:
    """stations: where each segment starts. kinds: per spline, its new one; -1 for one that stays as it is."""
    old, strands = selection.splines, selection.splines.strands
    fresh = (kinds >= 0)[strands.owner[stations.edge]]
    staying = np.flatnonzero(~selection.chosen | (kinds < 0)[strands.owner])
    edge, share = np.append(stations.edge[fresh], staying), np.append(stations.share[fresh], np.zeros(len(staying)))
    order = np.lexsort((share, edge))
    cuts, new = Recut(strands, edge[order], share[order]), order < fresh.sum()
    segments = Segments(*(np.concatenate([a[fresh], b])[order] for a, b in zip(segments, _as_they_are(old, staying))))
    result = _from_values(old, cuts, segments.controls[:, 0], np.where(kinds < 0, old.kinds, kinds))
    if BEZIER in result.kinds:
        result = _with_handles(old, result, cuts, segments, new)
    return _as_nurbs(old, result, cuts, segments, kinds == NURBS) if NURBS in kinds else (result, cuts)


def _as_they_are(splines: Splines, edges: Ints) -> Segments:
    """Lines, or the cubics of a Bézier spline."""
    following, count = splines.strands.following[edges], len(splines.points)
    values = np.hstack([splines.points.reshape(count, -1), splines.radius, splines.tilt])
    middles, weight = (values[edges] + values[following]) / 2, np.ones(len(edges))
    controls = np.stack([values[edges], middles, middles, values[following]], axis=1)
    if splines.handles is not None:
        rows = np.flatnonzero((splines.kinds == BEZIER)[splines.strands.owner[edges]])
        handles = splines.handles.reshape(count, 2, -1)
        controls[rows, 1:3, : handles.shape[2]] = np.stack([handles[edges[rows], 1], handles[following[rows], 0]], 1)
        weight[rows] = np.nan
    return Segments(controls, weight)


def _from_values(old: Splines, cuts: Recut, values: Floats, kinds: Ints) -> Splines:
    shapes = old.points.shape[1]
    points, radius, tilt = np.split(values, [3 * shapes, 4 * shapes], axis=1)
    # Between samples, a polynomial may stray a little from a radius that has a step.
    radius = np.maximum(radius, np.minimum(old.radius.min(axis=0), old.radius.min(axis=0) / 2))
    tension = None if old.tension is None else scaled_tension(cuts.repeat(old.tension), cuts.widths)
    return Splines(cuts.after, kinds, points.reshape(-1, shapes, 3), radius, tilt, None, None, tension, old.resolution)


def _with_handles(old: Splines, result: Splines, cuts: Recut, segments: Segments, new: Bools) -> Splines:
    strands, points = cuts.after, result.points
    controls = segments.as_cubics()[0][..., : points[0].size].reshape(len(points), 4, *points.shape[1:])
    handles = np.stack([controls[strands.preceding, 2], controls[:, 1]], axis=1)
    outer = np.stack([strands.preceding, strands.following], axis=1) == np.arange(len(points))[:, None]
    handles[outer] = (2 * points[:, None] - handles[:, ::-1])[outer]
    reaches = handles[:, :, 0] - points[:, None, 0]
    in_line = (angle_between(-reaches[:, 0], reaches[:, 1]) < ALIGNED_WITHIN) & (norm(reaches) > 0).all(axis=1)
    types = np.repeat(np.where(in_line, ALIGNED_HANDLE, FREE_HANDLE)[:, None], 2, axis=1)
    if old.handles is not None and old.handle_types is not None:
        untouched = ~new & ~new[strands.preceding] & (old.kinds == BEZIER)[strands.owner]
        handles[untouched], types[untouched] = old.handles[cuts.edge[untouched]], old.handle_types[cuts.edge[untouched]]
    return replace(result, handles=handles, handle_types=types)


def _as_nurbs(old: Splines, result: Splines, cuts: Recut, segments: Segments, wanted: Bools) -> tuple[Splines, Recut]:
    """Each segment brings its inner control points. A spline of lines and conics has order 3, and any other 4."""
    strands = cuts.after
    shape = segments.controls[..., :3]
    straight = gap_to_chord(shape) <= STRAIGHT * norm(shape[:, 3] - shape[:, 0])
    cubic = np.isnan(segments.weight) & strands.has_edge & ~straight
    orders = wanted * (3 + (strands.count(cubic) > 0))
    own = orders[strands.owner]
    conics = Segments(segments.controls, np.nan_to_num(segments.weight, nan=1.0))
    controls, weight = (
        np.where((own == 4).reshape(-1, *[1] * (a.ndim - 1)), a, b) for a, b in zip(segments.as_cubics(), conics)
    )
    counts = np.where(strands.has_edge, np.maximum(own - 1, 1), 1)
    row = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    cuts, values, width = (
        Recut(cuts.before, cuts.edge[row], cuts.share[row]),
        controls[row, place],
        result.points[0].size,
    )
    evenly = (place / counts[row])[:, None]
    values[:, width:] = (controls[row, 0] * (1 - evenly) + controls[row, 3] * evenly)[:, width:]
    found = replace(
        _from_values(old, cuts, values, result.kinds), orders=orders, weights=np.where(place > 0, weight[row], 1)
    )
    if result.handles is None or result.handle_types is None:
        return found, cuts
    return replace(found, handles=result.handles[row], handle_types=result.handle_types[row]), cuts
