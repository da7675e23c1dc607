"""From a mesh's wires to curves and back, and from refined curves to tubes and filled shapes."""

from . import compat
from .graph import Graph, Wire

WHOLLY, NOT_AT_ALL = 0.999999, 1e-9  # a share that is 1 or 0 but for rounding
CLOSING_FACE = 0.25  # the mean share that only the last face has, among those with a corner at 0


def wires(graph: Graph, mesh: Wire, stored: Wire) -> dict[str, Wire]:
    """The loose edges as curves, the rest of the mesh, and the joints where the conversion cuts wires apart.

    The conversion would average an edge's `stored` value with its neighbours'. So each vertex carries those of its two
    edges across, and picks the one that its spline leaves by.
    """
    with graph.frame("On the mesh"):
        index, loose = graph.field("Index"), graph.node("InputMeshEdgeNeighbors").first < 1
        degree = graph.node("InputMeshVertexNeighbors")["Vertex Count"]
        joint = (degree > 2) * (loose.on("EDGE") > 0)
        one, other = (graph.node("EdgesOfVertex", Sort_Index=place).first for place in (0, 1))
        ends = graph.node("InputMeshEdgeVertices")
        beyond = ((ends["Vertex Index 1"] + ends["Vertex Index 2"]).at(one, "EDGE") - index).named("Across edge one")
        mesh, joint = graph.capture(mesh, Joint=joint)
        found = {"Vertex": index, "Beyond": beyond, "One": stored.at(one, "EDGE"), "Other": stored.at(other, "EDGE")}
        tagged, vertex, beyond, one, other = graph.capture(mesh, **found)
        curves = graph.node("MeshToCurve", tagged, loose).first
        alone = graph.node("SeparateGeometry", mesh, degree < 1).first
        rest = graph.join(graph.node("DeleteGeometry", mesh, loose, domain="EDGE").first, alone)
    with graph.frame("On the curves"):
        before, after = (graph.node("OffsetPointInCurve", Offset=step)["Point Index"] for step in (-1, 1))
        arriving, leaving = (other.switch(one, beyond.math("COMPARE", vertex.at(to), 0.1)) for to in (before, after))
        curves, stored = graph.capture(curves, Stored=leaving.switch(arriving.at(after), joint))
    return {"Curves": curves, "Rest": rest, "Joint": joint, "Stored": stored}


def rewire(graph: Graph, curves: Wire, rest: Wire, joint: Wire) -> dict[str, Wire]:
    """One mesh again, joined where it was."""
    whole = graph.join(rest, graph.node("CurveToMesh", curves).first)
    merged = graph.node("MergeByDistance", whole, joint > WHOLLY, Distance=1e-6).first
    return {"Mesh": whole.switch(merged, graph.largest(whole, joint) > 0)}


def coordinate(graph: Graph, curves: Wire) -> dict[str, Wire]:
    """A field for the face corners of a tube: from 0 to 1 along these curves, and 1 again where a closed one ends."""
    closed = graph.field("SplineCyclic")
    share = graph.node("SplineParameter")["Index"] / (graph.node("SplineLength")["Point Count"] - (1 - closed))
    curves, share, closed = graph.capture(curves, Share=share, Closed=closed)
    seam = ((share < NOT_AT_ALL) * (share.on("FACE") > CLOSING_FACE) * closed).named("On the closing face")
    return {"Curves": curves, "Coordinate": share + seam}


def solid(
    graph: Graph, curves: Wire, radius: Wire, sides: Wire, profile: Wire, caps: Wire, fill: Wire, material: Wire
) -> dict[str, Wire]:
    """The mesh of a tube, or else of a filled outline, and whether either is asked for."""
    with graph.frame("Profile"):
        drawn = graph.node("ObjectInfo", profile)
        is_drawn = graph.node("AttributeDomainSize", drawn["Geometry"], component="CURVE")["Point Count"] > 0
        # Mirrored, it lies and faces as a curve's own bevel object does.
        mirror = drawn["Scale"].math("MULTIPLY", (1, -1, 1))
        scaled = graph.node("Transform", drawn["Geometry"], Scale=mirror).first
        section = graph.node("CurvePrimitiveCircle", sides, radius).first.switch(scaled, is_drawn)
        is_tube = is_drawn.at_least(radius > 0)
    with graph.frame("Tube"):
        (path, u), (section, v) = (graph.part("UV", coordinate, Curves=each) for each in (curves, section))
        tube = graph.node("CurveToMesh", path, section, Fill_Caps=caps)
        if compat.sweep_takes_scale():
            own = graph.attribute("radius")
            tube.take(Scale=graph.constant(1.0).switch(own.first, own["Exists"]))
        tube = graph.node(
            "StoreNamedAttribute",
            tube.first,
            Name="UVMap",
            Value=graph.vector(u, v),
            data_type="FLOAT2",
            domain="CORNER",
        )
    with graph.frame("Flat"):
        closed = graph.node("SeparateGeometry", curves, graph.field("SplineCyclic"), domain="CURVE")
        filled = graph.node("FillCurve", closed.first)
        compat.fill_with_ngons(filled.node)
        flat = graph.join(filled.first, graph.node("CurveToMesh", closed["Inverted"]).first)
    mesh = graph.node("SetMaterial", flat.switch(tube.first, is_tube), Material=material).first
    return {"Mesh": mesh, "Wanted": is_tube.at_least(fill)}
