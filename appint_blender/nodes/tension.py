"""Each edge's tension, estimated from the control points.

Edge i runs from point i to the next, and its values are kept on point i. A point is `smooth` (1) unless it is a corner
or an open end (0). Its `bend` is the second difference of the positions, and zero unless it is smooth. Even samples of
1, t, cos θt and sin θt have bend[i−1] + bend[i+1] = 2 v bend[i], with v = cos θ; likewise with cosh.

Nothing here branches on a position, so the result follows a dragged point without jumps.
"""

from .graph import Graph, Wire

LOOSEST, TIGHTEST = -0.81, 100.0  # an estimate's range: 144° to an edge is the most
STEEP = 6.0  # up to this fixed v, open ends take the off-centre member
MISFIT_WEIGHT = 20.0  # how quickly a poor fit gives way to the guess
ENOUGH = 0.02  # the fit needs this share of the edge's own squared bends to go by
ROUNDING = 1e-6  # of a cosine, so that a turn of just the corner angle is no corner


def differences(graph: Graph, curves: Wire, corners: Wire, corner_angle: Wire) -> dict[str, Wire]:
    with graph.frame("Neighbours; past an open end, the end itself"):
        index, position = graph.field("Index"), graph.field("Position")
        steps = (graph.node("OffsetPointInCurve", Offset=step) for step in (-1, 1))
        before, after = (index.switch(step["Point Index"], step["Is Valid Offset"]) for step in steps)
        curves, before, after = graph.capture(curves, Before=before, After=after)
    with graph.frame("Corners"):
        arriving, chord = position - position.at(before), position.at(after) - position
        sharp = arriving @ chord < (corner_angle.math("COSINE") - ROUNDING) * arriving.length() * chord.length()
        end = before.math("COMPARE", index, 0.1).at_least(after.math("COMPARE", index, 0.1)).named("Open end")
        smooth = 1 - end.at_least(corners).at_least(sharp)
    found = {"Smooth": smooth, "Chord": chord, "Bend": (chord - arriving) * smooth}
    return {**dict(zip(("Curves", *found), graph.capture(curves, **found))), "Before": before, "After": after}


def guess(graph: Graph, curves: Wire, before: Wire, after: Wire, smooth: Wire, chord: Wire) -> dict[str, Wire]:
    """The v of a conic: chord[i−1] + chord[i+1] = 2 v chord[i]. With only three points, that of a circle."""
    with graph.frame("One equation for each edge between smooth points"):
        smooth_end, around = smooth.at(after), chord.at(before) * smooth + chord.at(after) * smooth.at(after)
        square = chord @ chord
        curves, terms = graph.capture(curves, Terms=graph.vector(chord @ around, square * 2) * (smooth * smooth_end))
    with graph.frame("Least squares over three edges"):
        product, weight, _ = (terms + terms.at(before) * smooth + terms.at(after) * smooth_end).parts()
        circle = ((chord @ around) * 2 / (square + around @ around)).named("Circle")
        v = circle.switch(product / weight, weight > 0).clamp(-0.5, 2.0)
    return dict(zip(("Curves", "Guess"), graph.capture(curves, Guess=v)))


def fit(
    graph: Graph, curves: Wire, before: Wire, after: Wire, smooth: Wire, bend: Wire, guessed: Wire
) -> dict[str, Wire]:
    """Least squares on the bends, giving way to the guess by the doubt: 0 for even samples, toward 1 for others."""
    with graph.frame("One equation for each point between smooth points"):
        mean, square = (bend.at(before) + bend.at(after)) * 0.5, bend @ bend
        terms = graph.vector(bend @ mean, square, mean @ mean) * (smooth.at(before) * smooth * smooth.at(after))
        curves, terms = graph.capture(curves, Terms=terms)
    with graph.frame("Pool them along the spline, but not past a corner"):
        behind = (terms + terms.at(before) * 0.5 + terms.at(before.at(before)) * 0.25) * smooth
        ahead = (terms + terms.at(after) * 0.5 + terms.at(after.at(after)) * 0.25) * smooth
        product, weight, total = (behind + ahead.at(after)).parts()
    with graph.frame("Solve, and weigh the misfit"):
        best = (product / weight).clamp(LOOSEST, TIGHTEST)
        misfit = (total + best * (best * weight - product * 2)).at_least(0).named("Misfit")
        shortage = ((square + square.at(after)) * ENOUGH - weight).at_least(0).named("Too little to go by")
        doubt = (1 - weight / (weight + misfit.times_plus(MISFIT_WEIGHT, shortage))).named("Doubt")
        v = best.mix(guessed, doubt)
    return dict(zip(("Curves", "V", "Doubt"), graph.capture(curves, V=v, Doubt=doubt)))


def choose(
    graph: Graph, after: Wire, estimate: Wire, guessed: Wire, doubt: Wire, stored: Wire, tension: Wire, fixed: Wire
) -> dict[str, Wire]:
    """The v that an edge is refined with, and how much tighter than a circle the user asks for.

    `stored` is v + 1, or 0, and replaces the estimate. The Tension input scales v + 1; with Fixed Tension it is v.
    Shape and Conic are the v for running on past an end. They are kept from being tight, which would overshoot there.
    """
    with graph.frame("The edge's v"):
        scale = (tension + tension.at(after)).times_plus(0.25, 0.5).clamp(0.005, 1e6).named("(Tension + 1) / 2")
        is_stored = stored > 0
        own = (estimate + 1).switch(2.0, fixed).switch(stored, is_stored).named("v + 1")
        v = own.times_plus(scale, -1).clamp(-0.99, 1e6)
    with graph.frame("Past an end"):
        given = is_stored.at_least(fixed)
        shape = (own - 1).at_most(estimate.at_least(1)).switch(v.mix(1, v.ramp(STEEP, 2 * STEEP)), fixed)
        past = {"Shape": shape, "Conic": guessed.switch(shape, given)}
    return {**past, "V": v, "Doubt": doubt * (1 - given), "Tightness": (stored * 0.5).at_least(1) * scale}


def end_bend(
    graph: Graph,
    own: Wire,
    near: Wire,
    far: Wire,
    chord: Wire,
    smooth: Wire,
    bend: Wire,
    v: Wire,
    conic: Wire,
    doubt: Wire,
) -> dict[str, Wire]:
    """The bend for an edge's `own` end, if that is a corner or an open end. `chord` runs from there to `near`.

    Running the recurrence outward gives the scheme's off-centre member. In doubt, the edge goes on as a conic.
    """
    inner = bend.at(near)
    onward = (inner * (v * 2) - bend.at(far)).named("From the next two bends")
    cautious = (inner + chord * conic.times_plus(-2, 2)).named("As a conic")
    return {"Bend": cautious.mix(onward, (1 - doubt) * smooth.at(far)) * ((1 - smooth.at(own)) * smooth.at(near))}
