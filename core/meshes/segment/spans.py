"""The profile that is drawn through a silhouette, as the spans of `Surfaces`."""

import numpy as np

from ...arrays import TINY, Floats, fade, running_sum
from ...curves.plan import Plan
from ..surfaces import SPAN_SAMPLES, Places
from .profiles import chords, refined_places
from .silhouettes import Silhouette, weights_at_zero

FINEST = 7  # levels, at which a polygon stands for the profile
SHARES = np.arange(2**FINEST) / 2**FINEST
NARROW, WIDE = 4, 6  # points of a polynomial
AGREEING = 0.1, 0.3  # of an edge's bulge, between the two: trust is full below the first, and gone at the second
ONE_SIDED = 2  # times as far, the narrow one errs on an edge that has all its neighbours on one side


def straight_spans(curve: Silhouette) -> Floats:
    ends = np.append(curve.points, curve.points[: int(curve.closed)])
    return chords(np.column_stack([ends[:-1], ends[1:]]))


def curved_spans(curve: Silhouette, plan: Plan, revolved: bool) -> Floats:
    """They are equally long, since the uneven steps of a silhouette would warp its chart.

    The plan takes such steps for a sign of roughness. Here they are none, so it counts only where polynomials of two
    orders disagree, as they do at a straight part. The last edge of a `revolved` profile may well be one, a cone.
    """
    read = refined_places(plan, curve.points, FINEST)[: plan.edges * len(SHARES)].reshape(plan.edges, -1)
    narrow, wide = (_through_windows(curve, width) for width in (NARROW, WIDE))
    across = (np.roll(curve.points, -1) - curve.points)[: plan.edges, None].conj()
    doubt, bulge = (np.abs(((wide - each) * across).imag).max(axis=1) for each in (narrow, wide[:, :1]))
    doubt[[0, -1]] /= 1 if curve.closed or revolved else ONE_SIDED
    trust = fade(doubt / np.maximum(bulge, TINY), *AGREEING) * (len(curve.points) > NARROW)
    fine = np.append(read + trust[:, None] * (wide - read), curve.points[0 if curve.closed else -1])
    ways = running_sum(np.abs(np.diff(fine)))
    wanted = (np.arange(plan.edges)[:, None] + np.linspace(0, 1, SPAN_SAMPLES)) * ways[-1] / plan.edges
    return np.interp(wanted, ways, fine)


def _through_windows(curve: Silhouette, width: int) -> Places:
    """Per edge: points of the polynomial through so many points around it."""
    edges, margin = len(curve.points) - (not curve.closed), width // 2 * curve.closed
    points, width = np.pad(curve.points, margin, "wrap"), min(width, len(curve.points))
    ways, own = running_sum(np.abs(np.diff(points))), margin + np.arange(edges)[:, None]
    window = np.clip(own + 1 - width // 2, 0, len(points) - width) + np.arange(width)
    knots = ways[window][:, None] - (ways[own] + SHARES * (ways[own + 1] - ways[own]))[..., None]
    return (weights_at_zero(knots.reshape(-1, width)).reshape(knots.shape) * points[window][:, None]).sum(axis=2)
