"""The way that curves take through the group: control points in, refined poly splines out."""

from math import pi, tau

from . import arcs, scheme, tension
from .graph import Graph, Wire

MOST_POINTS = 100_000_000
MOST_ON_A_SPLINE = 2**24  # float32 counts no further
ANY_SPACING, FIXED_TENSION = 1, 2


def control_points(graph: Graph, curves: Wire, corners: Wire, levels: Wire) -> dict[str, Wire]:
    """Poly splines, their corners, and as many of the levels as fit into memory."""
    with graph.frame("Marked corners"):
        left, right = (
            graph.node("CurveHandleTypeSelection", handle_type="VECTOR", mode={side}).first
            for side in ("LEFT", "RIGHT")
        )
        creased = graph.attribute("crease_vert").first > 0
        marked, corners = graph.capture(curves, Corners=corners.at_least(left * right).at_least(creased))
        marked, curves = (graph.node("CurveSplineType", each, spline_type="POLY").first for each in (marked, curves))
    with graph.frame("Limit on size"):
        count = graph.node("AttributeDomainSize", curves, component="CURVE")["Point Count"]
        longest = graph.largest(curves, graph.node("SplineLength")["Point Count"], "CURVE")
        room = (MOST_POINTS / count).at_most(MOST_ON_A_SPLINE / longest).math("LOGARITHM", 2).math("FLOOR")
    return {"Curves": curves, "Marked": marked, "Corners": corners, "Levels": levels.at_most(room).at_least(0)}


def close_tilt(graph: Graph, curves: Wire, control: Wire, after: Wire, edge: Wire, along: Wire) -> dict[str, Wire]:
    """A tilt that makes full turns around a closed spline goes on turning along the last edge, and does not unwind."""
    with graph.frame("Full turns, on the last control edge"):
        tilt = graph.field("CurveTilt")
        count = graph.node("SplineLength")["Point Count"]
        jump = (tilt - tilt.at(after)) * (after < graph.field("Index"))
        turns = (jump * count / ((count - 1) * tau)).math("ROUND") * (jump.math("ABSOLUTE") > pi)
    with graph.frame("Turn on"):
        turned = graph.node("SetCurveTilt", curves, Tilt=(turns * tau).sample(control, edge).times_plus(along, tilt))
        curves = curves.switch(turned.first, graph.largest(control, turns.math("ABSOLUTE")) > 0)
    return {"Curves": curves}


def read(
    graph: Graph, curves: Wire, corners: Wire, corner_angle: Wire, stored: Wire, given: Wire, fixed: Wire
) -> dict[str, Wire]:
    """The control points, with all that is known of each and of the edge that leaves it."""
    found = graph.part("Differences", tension.differences, Curves=curves, Corners=corners, Corner_Angle=corner_angle)
    plain, smooth, chord, bend, before, after = found
    around = {"Before": before, "After": after, "Smooth": smooth}
    curves, guess = graph.part("Guess", tension.guess, Curves=plain, **around, Chord=chord)
    curves, v, doubt = graph.part("Fit", tension.fit, Curves=curves, **around, Bend=bend, Guess=guess)
    known = {
        "After": after,
        "Estimate": v,
        "Guess": guess,
        "Doubt": doubt,
        "Stored": stored,
        "Tension": given,
        "Fixed": fixed,
    }
    shape, conic, v, doubt, tightness = graph.part("Tension", tension.choose, **known)
    curves, shape, conic, v, doubt = graph.capture(curves, Shape=shape, Conic=conic, V=v, Doubt=doubt)
    with graph.frame("Bends at corners and open ends"):
        index, known = (
            graph.field("Index"),
            {"Smooth": smooth, "Bend": bend, "V": shape, "Conic": conic, "Doubt": doubt},
        )
        ends = ((index, after, after.at(after), chord), (after, index, before, chord * -1))
        start, end = (
            graph.part("End Bend", tension.end_bend, Own=own, Near=near, Far=far, Chord=inward, **known)[0]
            for own, near, far, inward in ends
        )
        curves, start, end = graph.capture(curves, Start=start, End=end)
    edges = {"Chord": chord, "V": v, "Doubt": doubt, "Tightness": tightness, "Start": start, "End": end}
    return {"Plain": plain, "Fitted": curves, **around, **edges}


def refine(
    graph: Graph, curves: Wire, corners: Wire, corner_angle: Wire, levels: Wire, mode: Wire, given: Wire, stored: Wire
) -> dict[str, Wire]:
    """Refine curves of any type. `given` is the Tension input, and `stored` that of the edge leaving a point."""
    with graph.frame("Read the control points"):
        any_spacing, fixed = (mode.math("COMPARE", number, 0.1) for number in (ANY_SPACING, FIXED_TENSION))
        curves, marked, corners, levels = graph.part(
            "Control Points", control_points, Curves=curves, Corners=corners, Levels=levels
        )
        found = graph.part(
            "Read",
            read,
            Curves=marked,
            Corners=corners,
            Corner_Angle=corner_angle,
            Stored=stored,
            Tension=given,
            Fixed=fixed,
        )
        plain, fitted, before, after, smooth, chord, v, doubt, tightness, start, end = found
        curves, first = graph.capture(curves, "CURVE", First=graph.node("PointsOfCurve").first)
    known = {"Control": fitted, "Smooth": smooth, "V": v, "Start": start, "End": end}
    even = graph.part("Four-Point", scheme.four_point, Curves=curves, First=first, Levels=levels, **known)[0]
    with graph.frame("Arcs, for any spacing"):
        cuts = 2**levels
        edge, along = graph.part("Locate", scheme.locate, First=first, Step=1 / cuts)
        around = {"Before": before, "After": after, "Smooth": smooth, "Chord": chord}
        leaning, start, end = graph.part("Leans", arcs.leans, Curves=plain, **around, Bold=any_spacing)
        known = {"Chord": chord, "Start": start, "End": end, "Tightness": tightness}
        on_arc = graph.part("Blend Arcs", arcs.blend, Control=leaning, Edge=edge, Along=along, **known)[0]
        uneven = graph.node("SetPosition", graph.node("SubdivideCurve", curves, cuts - 1).first, Position=on_arc).first
    with graph.frame("Arcs take over where the spacing is wild"):
        wild, start, end, needed = graph.part("Unevenness", arcs.unevenness, Curves=fitted, **around, Doubt=doubt)
        share = start.sample(wild, edge).mix(end.sample(wild, edge), along) * along.math("SIGN")
        touched = (start.sample(wild, graph.field("Index"), "CURVE") > 0).on("CURVE").named("Splines that need it")
        mended = graph.node("SetPosition", even, Selection=touched, Position=graph.field("Position").mix(on_arc, share))
        even = even.switch(mended.first, needed).switch(even, fixed)
    known = {"Control": plain, "After": after, "Edge": edge, "Along": along}
    return {"Curves": graph.part("Close Tilt", close_tilt, Curves=even.switch(uneven, any_spacing), **known)[0]}
