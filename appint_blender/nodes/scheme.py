"""The 4-point scheme, level by level.

A new point is the middle of its edge less w times the bends at both ends, with w = 1 / (8 v (v + 1)), and each level
takes v to √((v + 1) / 2). What belongs to a whole control edge is worked out on the control points and looked up.
"""

from .graph import Graph, Wire


def locate(graph: Graph, first: Wire, step: Wire) -> dict[str, Wire]:
    """For a point of refined curves, whose edges are `step` of a control edge: that edge, and how far along it."""
    place = graph.node("SplineParameter")["Index"] * step
    return {"Edge": place.math("FLOOR") + first, "Along": place.math("FRACT")}


def four_point(
    graph: Graph, curves: Wire, first: Wire, levels: Wire, control: Wire, smooth: Wire, v: Wire, start: Wire, end: Wire
) -> dict[str, Wire]:
    """`first` is each spline's first control point; `start` and `end` are the bends at corners and open ends."""
    # Subdivision interpolates this. So it is 0 only at corners and ends, and `step` on the new points beside them.
    curves, room = graph.capture(curves, Room=smooth.sample(control, graph.field("Index")))

    def level(curves: Wire, step: Wire, v: Wire, fade: Wire) -> list[Wire]:
        with graph.frame("This level's weight, per control edge"):
            step, v = step * 0.5, v.times_plus(0.5, 0.5).math("SQRT").named("Next v")
            shrink = v.times_plus(2, 2)
            weight = (0.5 / (v * shrink)).named("2 w")
            edge = graph.part("Locate", locate, First=first, Step=step)[0]
        with graph.frame("Halve every edge, and move its middle"):
            position = graph.field("Position")
            mean = graph.node("BlurAttribute", position, data_type="FLOAT_VECTOR").first.named("Mean of three points")
            curves, bulge = graph.capture(curves, Bulge=(position - mean) * room.math("SIGN"))
            # The bulge is −1/3 of the bend, and halving gives a new point the mean of the bulges at its edge's ends.
            new = (graph.node("SplineParameter")["Index"] * 0.5).math("FRACT").named("1/2 on new points")
            halved = graph.node("SubdivideCurve", curves).first
            offset = bulge * ((weight * 6).sample(control, edge) * new)
            curves = graph.node("SetPosition", halved, Offset=offset).first
        with graph.frame("Add the bend of a corner or an open end"):
            own = (start + end).sample(control, edge)  # an edge with two such ends is straight, and has neither
            offset = own * (weight * fade * -0.5).sample(control, edge)
            curves = graph.node(
                "SetPosition", curves, Selection=room.math("COMPARE", step, step * 0.25), Offset=offset
            ).first
        return [curves, step, v, fade / shrink]

    one = graph.constant(1.0)
    return {"Curves": graph.repeat(levels, level, Curves=curves, Step=one, V=v, Fade=one)[0]}
