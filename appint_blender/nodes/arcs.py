"""Curves for any spacing: each edge blends two circular arcs, one for the tangent at each of its ends.

An arc over a chord is written as its `lean`: a vector across the chord, as long as the angle from chord to tangent.
"""

from functools import reduce
from math import pi, radians
from operator import add

from .graph import Graph, Wire

NEAR = 0.25  # a neighbour nearer than this share of the next one gives way to that
REACH = 4  # how many points away the 4-point scheme and its estimate still feel a badly spaced point

# Any Spacing follows the circle as far as it can. Where arcs only stand in for the 4-point scheme they are cautious.
# Past the widest lean an arc shrinks again, for the circle grows without bound; and it flattens when three points make
# a triangle thinner than the thinnest, for they no longer fix a circle.
WIDEST, CAUTIOUS_WIDEST = radians(150), radians(110)
THINNEST, CAUTIOUS_THINNEST = 0.004, 0.15


def circle(graph: Graph, ahead: Wire, behind: Wire, weight: Wire) -> dict[str, Wire]:
    """The tangent at the origin of the circle through two more points, weighted by how well they fix it."""
    one, other, gap = ahead.length(), behind.length(), (ahead - behind).length()
    shape = (one.at_most(other).at_most(gap) / one.at_least(other).at_least(gap)).named("Shortest side / longest")
    weight = shape.at_most(CAUTIOUS_THINNEST) * weight
    tangent = (ahead * (other / one) - behind * (one / other)).math("NORMALIZE")
    return {"Tangent": tangent * weight, "Weight": weight}


def tangents(graph: Graph, before: Wire, after: Wire, smooth: Wire, thinnest: Wire) -> dict[str, Wire]:
    """A mean of tangents of circles through the neighbours. It is shorter than 1 where they disagree or fix none."""
    with graph.frame("Two neighbours each way; past a corner, the second from the other side"):
        position = graph.field("Position")
        near = [position.at(side) - position for side in (after, before)]
        own = [(position.at(side.at(side)) - position) * smooth.at(side) for side in (after, before)]
        far = [own[1].switch(own[0], smooth.at(after)), own[0].switch(own[1], smooth.at(before))]
    with graph.frame("A very near one gives way to the second"):
        trust = [(one.length() / two.length().at_least(one.length())).ramp(0, NEAR) for one, two in zip(near, far)]
        ahead, behind = ([(one, share), (two, 1 - share)] for one, two, share in zip(near, far, trust))
    with graph.frame("Four circles"):
        (a, b, share), *others = ((a, b, u * v) for a, u in ahead for b, v in behind)
        found = [graph.part("Circle", circle, Ahead=a, Behind=b, Weight=share) for a, b, share in others]
        tangent, weight = (reduce(add, column) for column in zip(*found))
        share = share.at_least(1 - weight / CAUTIOUS_THINNEST).named("The nearest count where no others do")
        nearest, its_weight = graph.part("Circle", circle, Ahead=a, Behind=b, Weight=share)
    return {"Tangent": (tangent + nearest) * (smooth / (weight + its_weight).at_least(thinnest))}


def lean(graph: Graph, tangent: Wire, chord: Wire, widest: Wire) -> dict[str, Wire]:
    forward = chord.math("NORMALIZE")
    cosine = tangent @ forward
    across = tangent - forward * cosine
    angle = across.length().math("ARCTAN2", cosine)
    angle = angle.at_most((pi - angle) * (widest / (pi - widest))) * tangent.length().ramp(0, 0.8)
    return {"Lean": across.math("NORMALIZE") * angle}


def leans(
    graph: Graph, curves: Wire, before: Wire, after: Wire, smooth: Wire, chord: Wire, bold: Wire
) -> dict[str, Wire]:
    """Each edge's lean at its start and its end. At a corner or an open end it takes that of its other end."""
    thinnest = bold.times_plus(THINNEST - CAUTIOUS_THINNEST, CAUTIOUS_THINNEST)
    widest = bold.times_plus(WIDEST - CAUTIOUS_WIDEST, CAUTIOUS_WIDEST)
    tangent = graph.part("Tangents", tangents, Before=before, After=after, Smooth=smooth, Thinnest=thinnest)[0]
    curves, tangent = graph.capture(curves, Tangent=tangent)
    start = graph.part("Lean", lean, Tangent=tangent, Chord=chord, Widest=widest)[0]
    end = graph.part("Lean", lean, Tangent=tangent.at(after) * -1, Chord=chord * -1, Widest=widest)[0]
    return _at_both_ends(graph, curves, after, smooth, start, end)


def unevenness(
    graph: Graph, curves: Wire, before: Wire, after: Wire, smooth: Wire, chord: Wire, doubt: Wire
) -> dict[str, Wire]:
    """How far arcs take over, at the start and the end of each edge, where the 4-point scheme would overshoot.

    That is near a point between edges of very different lengths, unless the points are even samples all the same.
    """
    with graph.frame("Short edge beside a long one"):
        length = chord.length()
        previous = length.at(before)
        ratio = (length.at_most(previous) / length.at_least(previous)).named("Short / long")
        doubted = (doubt.at_least(doubt.at(before)) / (ratio * 2)).ramp(0.1, 1) * (1 - ratio.ramp(0.3, 0.6))
    with graph.frame("On a straight run, a good fit is chance"):
        aside = chord.math("NORMALIZE").math("CROSS_PRODUCT", chord.at(before).math("NORMALIZE")).length() * ratio
        straight = (1 - aside.ramp(0.001, 0.007)) * (1 - ratio.ramp(0.2, 0.33))
        curves, share = graph.capture(curves, Share=doubted.at_least(straight) * smooth)
        needed = graph.largest(curves, share) > 0
    with graph.frame("Spread to the neighbours"):
        for _ in range(REACH):
            most = share.at_least(share.at(before)).at_least(share.at(after))
            curves, share = graph.capture(curves, Share=most * smooth)
    return {**_at_both_ends(graph, curves, after, smooth, share, share.at(after)), "Needed": needed}


def _at_both_ends(graph: Graph, curves: Wire, after: Wire, smooth: Wire, start: Wire, end: Wire) -> dict[str, Wire]:
    with graph.frame("A corner follows the other end of its edge"):
        found = graph.capture(curves, Start=end.switch(start, smooth), End=start.switch(end, smooth.at(after)))
    return dict(zip(("Curves", "Start", "End"), found))


def blend(
    graph: Graph, control: Wire, edge: Wire, along: Wire, chord: Wire, start: Wire, end: Wire, tightness: Wire
) -> dict[str, Wire]:
    """The point that far along a control edge. Tightness flattens its middle, and keeps the tangents."""
    with graph.frame("The lean here"):
        rest = 1 - along
        flatten = tightness.times_plus(4, -4).sample(control, edge).times_plus(along * rest, 1)
        here = start.sample(control, edge).mix(end.sample(control, edge), along) / flatten
        angle = here.length().clamp(1e-9, radians(160))
    with graph.frame("The point of that arc"):
        turn, span = angle * rest, chord.sample(control, edge)
        direction = span * turn.math("COSINE") + here.math("NORMALIZE") * (turn.math("SINE") * span.length())
        offset = direction * ((angle * along).math("SINE") / angle.math("SINE"))
    return {"Position": graph.field("Position").sample(control, edge) + offset}
