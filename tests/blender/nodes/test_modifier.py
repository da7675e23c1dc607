"""Adding the live modifier, what it carries along, and what it leaves in a file."""

from itertools import combinations

import bpy
import numpy as np
import pytest
from curve_scenes import attribute, edit, evaluated, hair, helix, link, off_circle, poly, ring, set_attribute
from live_scenes import ANY, MODES, apart, go_live, loop_edges, shown, wire

import appint
from appint.appint_blender.nodes import bevel, group, interface, layout, modifier
from appint.appint_blender.nodes.graph import Graph

add_modifier = bpy.ops.appint.add_modifier


def tube(points=None, closed=True, **settings):
    obj = poly(ring(8) if points is None else points, closed)
    for name, value in {"fill_mode": "FULL", "bevel_depth": 0.1, **settings}.items():
        setattr(obj.data, name, value)
    return obj


def from_ring(points):
    return np.hypot(np.hypot(points[:, 0], points[:, 1]) - 1, points[:, 2])


def test_objects_share_one_group_and_a_second_call_only_sets_what_it_is_given():
    objects = [poly(ring(8), True), wire(ring(8), loop_edges(8))]
    add_modifier(levels=2, mode="ANY_SPACING")
    groups = set(bpy.data.node_groups)
    objects[0].modifiers[0].node_group.name = "Renamed"
    objects.append(poly(ring(8), True))
    add_modifier(levels=4)
    assert set(bpy.data.node_groups) == groups and len({obj.modifiers[0].node_group for obj in objects}) == 1
    assert modifier.get_input(objects[0].modifiers[0], "Mode") == ANY
    for obj in objects:
        assert len(obj.modifiers) == 1 and apart(evaluated(obj), ring(128)) < 1e-6


def test_another_version_or_a_namesake_is_left_alone():
    namesake = bpy.data.node_groups.new(group.NAME, "GeometryNodeTree")
    old = go_live(poly(ring(8))).modifiers[0].node_group
    old[group.VERSION_KEY] = group.VERSION + 1
    assert go_live(poly(ring(8))).modifiers[0].node_group not in (old, namesake) and not namesake.nodes


def test_the_interface_is_as_promised():
    tree = group.shared_group()
    names = "Geometry, Levels, Mode, Tension, Corners, Corner Angle, Tube Radius, Sides, Profile, Fill Caps, Fill Shape"
    found = [item for item in tree.interface.items_tree if getattr(item, "in_out", "") == "INPUT"]
    promised = [(f"Socket_{i}", name) for i, name in enumerate([*names.split(", "), "Material"], 1)]
    assert [(item.identifier, item.name) for item in found][: len(promised)] == promised
    menu = next(node for node in tree.nodes if node.type == "MENU_SWITCH")
    assert tuple(entry.name for entry in menu.enum_items) == MODES and all(item.description for item in found)


def test_nodes_do_not_overlap_and_links_run_rightward():
    group.shared_group()
    for tree in bpy.data.node_groups:
        nodes = [node for node in tree.nodes if node.type != "FRAME"]
        boxes = [(*node.location, *layout.size(node)) for node in nodes]
        for (x, y, width, height), (u, v, other_width, other_height) in combinations(boxes, 2):
            assert x + width <= u or u + other_width <= x or y - height >= v or v - other_height >= y
        assert all(link.is_valid and link.from_node.location.x < link.to_node.location.x for link in tree.links)
        assert all(any(s.is_linked for s in node.outputs) for node in nodes if node.type != "GROUP_OUTPUT"), tree.name


@pytest.mark.parametrize("mode", MODES)
def test_hair_keeps_its_attributes_and_gains_none(mode):
    obj = hair([helix(5), helix(6)])
    obj.data.surface = wire(ring(3), [], [(0, 1, 2)])
    set_attribute(obj.data, "radius", "FLOAT", np.arange(11))
    set_attribute(obj.data, "clump", "INT", [7, 9], "CURVE")
    result = shown(go_live(obj, Mode=mode)).data
    assert np.allclose(attribute(result, "radius"), [*np.linspace(0, 4, 33), *np.linspace(5, 10, 41)])
    assert list(attribute(result, "clump")) == [7, 9] and result.surface.name == "Wire"
    assert {each.name for each in result.attributes if not each.name.startswith(".")} <= {
        "position",
        "radius",
        "clump",
        "curve_type",
    }


@pytest.mark.parametrize("turns", [0, 1, -2])
def test_tilt_runs_on_across_the_seam(turns):
    obj = go_live(poly(ring(8), True, tilt=0.3 + turns * np.arange(8) * np.pi / 4))
    graph = Graph("Tilt as position")
    graph.tree.interface.new_socket("Geometry", socket_type="NodeSocketGeometry")
    moved = graph.node("SetPosition", graph.node("NodeGroupInput").first, Position=graph.field("CurveTilt"))
    graph.finish({"Geometry": moved.first})
    obj.modifiers.new("Read", "NODES").node_group = graph.tree
    assert np.allclose(evaluated(obj)[:, 0], 0.3 + turns * np.arange(64) * np.pi / 32, atol=1e-5)


def test_a_bevel_becomes_the_modifiers_tube_with_radius_material_and_uvs():
    obj = tube(bevel_resolution=2)
    obj.data.splines[0].points.foreach_set("radius", [2.0] * 8)
    for name in ("Other", "Brass"):
        obj.data.materials.append(bpy.data.materials.new(name))
    obj.data.splines[0].material_index = 1
    assert np.allclose(from_ring(evaluated(go_live(obj))), 0.2, atol=1e-6)
    mesh = shown(obj).to_mesh()
    assert len(mesh.polygons) == 64 * 8 and {mesh.materials[p.material_index].name for p in mesh.polygons} == {"Brass"}
    assert np.allclose(np.ptp(attribute(mesh, "UVMap").reshape(-1, 4, 2), axis=1), (1 / 64, 1 / 8), atol=1e-6)


def test_a_bevel_object_lies_and_faces_as_before():
    profile = poly(np.array([(0, 0, 0), (0.3, 0, 0), (0.3, 0.1, 0)]), True)
    profile.scale = (1, 2, 1)
    obj = tube(bevel_mode="OBJECT", bevel_object=profile)

    def faces():
        return np.array([(*face.center, *face.normal) for face in shown(obj).to_mesh().polygons])

    before = faces()
    go_live(obj, Levels=0)
    assert obj.data.bevel_object is None and apart(before, faces()) < 1e-5


def test_a_filled_curve_stays_filled():
    obj = tube(bevel_depth=0, dimensions="2D")
    obj.data.fill_mode = "BOTH"
    area = sum(face.area for face in shown(go_live(obj)).to_mesh().polygons)
    assert area == pytest.approx(32 * np.sin(np.pi / 32))


def test_a_mesh_keeps_its_faces_and_joints_and_may_become_a_tube():
    points = np.vstack([[(0, 0, 0), (-1, 0, 0), (0, -1, 0)], ring(3) + 3, [(2, 1, 0), (9, 9, 9)]])
    obj = go_live(wire(points, [(0, 6), (6, 3), (6, 4), (6, 5)], [(0, 1, 2)]), Levels=2)
    mesh = shown(obj).to_mesh()
    assert (len(mesh.vertices), len(mesh.edges), len(mesh.polygons)) == (8 + 4 * 3, 3 + 4 * 4, 1)
    assert np.allclose(from_ring(evaluated(go_live(wire(ring(8), loop_edges(8)), Tube_Radius=0.1))), 0.1, atol=1e-6)


def test_it_follows_hooks_and_mirrors_and_comes_before_screws_and_arrays():
    curve, mesh = poly(ring(8), True), wire(ring(5, sweep=np.pi), loop_edges(5)[:-1])
    for obj, kinds in ((curve, ("HOOK", "ARRAY")), (mesh, ("MIRROR", "SCREW"))):
        for kind in kinds:
            obj.modifiers.new(kind, kind)
        assert [each.type for each in go_live(obj).modifiers] == [kinds[0], "NODES", kinds[1]]
    mesh.modifiers[0].use_axis, mesh.modifiers[2].show_viewport = (False, True, False), False
    assert apart(evaluated(mesh), ring(64)) < 1e-6


def test_it_works_in_edit_mode_and_can_be_applied_and_undone():
    obj = wire(ring(8), loop_edges(8))
    bpy.ops.ed.undo_push()
    add_modifier("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    obj = bpy.data.objects["Wire"]
    assert not obj.modifiers and not bpy.data.node_groups
    edit()
    add_modifier()
    assert obj.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.object.modifier_apply(modifier=modifier.NAME)
    assert len(obj.data.edges) == 64 and off_circle(attribute(obj.data, "position")) < 1e-6


@pytest.mark.parametrize(("module", "step"), [(modifier, "_place"), (bevel, "cleared"), (layout, "arrange")])
def test_a_fault_on_the_third_leaves_all_five_as_they_were(monkeypatch, module, step):
    objects, real, calls = [tube() for _ in range(5)], getattr(module, step), []

    def failing(*given):
        calls.append(given)
        if len(calls) == 3:
            raise ValueError("injected")
        return real(*given)

    monkeypatch.setattr(module, step, failing)
    with pytest.raises(RuntimeError, match="injected"):
        add_modifier()
    assert not bpy.data.node_groups
    assert all(not obj.modifiers and obj.data.bevel_depth == pytest.approx(0.1) for obj in objects)


def test_too_many_levels_are_refused_with_the_size():
    obj = poly(ring(8), True)
    with pytest.raises(RuntimeError, match="8,589,934,592 points"):
        add_modifier(levels=30)
    assert not obj.modifiers


def linked(folder):
    path, obj = str(folder / "library.blend"), poly(ring(8))
    bpy.data.libraries.write(path, {obj.data})
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.curves = ["Curve"]
    obj.data = wanted.curves[0]


def shared_tube(_):
    link("Unselected", tube().data).select_set(False)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda _: None, "select a curve"),
        (lambda _: bpy.ops.object.light_add(), "not a curve"),
        (lambda _: bpy.ops.mesh.primitive_cube_add(), "no loose edges"),
        (lambda _: tube(extrude=0.1), "Extrude"),
        (lambda _: tube(bevel_factor_end=0.5), "Start & End"),
        (linked, "linked from a library"),
        (shared_tube, "select them too"),
    ],
)
def test_what_cannot_take_it_is_told_why(build, words, tmp_path, capfd):
    build(tmp_path)
    assert add_modifier() == {"CANCELLED"} and words in capfd.readouterr().out
    assert not bpy.data.node_groups and not any(obj.modifiers for obj in bpy.data.objects)


def test_the_sidebar_shows_the_inputs_and_offers_to_move_a_new_bevel(capfd):
    obj = go_live(poly(ring(8), True), Levels=2)
    obj.data.fill_mode, obj.data.bevel_depth = "FULL", 0.1
    holder = bpy.context.window_manager.popmenu_begin__internal("Test")
    bpy.types.APPINT_PT_live.draw(holder, bpy.context)
    drawn = str(holder.layout.introspect())
    assert "Tension" in drawn and "appint.add_modifier" in drawn and "rna_uiItem" not in "".join(capfd.readouterr())
    add_modifier()
    assert len(evaluated(obj)) == 32 * 12


def test_a_file_from_blender_4_2_opens_whole_without_the_extension(pytestconfig):
    """tools/save_modifier_file.py wrote it."""
    appint.unregister()
    try:
        bpy.ops.wm.open_mainfile(filepath=str(pytestconfig.rootpath / "tests" / "data" / "modifier-1.blend"))
        objects = bpy.data.objects
        assert bpy.data.version[:2] == (4, 2)
        assert all(node.bl_idname != "NodeUndefined" for tree in bpy.data.node_groups for node in tree.nodes)
        assert np.abs(evaluated(objects["Helix"]) - helix(129, 1 / 16)).max() < 2e-6
        assert len(points := evaluated(objects["Uneven Wire"])) == 40 and off_circle(points) < 1e-6
        assert np.allclose(from_ring(evaluated(objects["Tube"])), 0.2, atol=1e-6)
        assert np.allclose(from_ring(evaluated(objects["Wire Tube"])), 0.1, atol=1e-6)
        (face,) = shown(objects["Filled D"]).to_mesh().polygons
        assert face.area == pytest.approx(24 * np.sin(np.pi / 48))
        classic = appint.refine(ring(4), 3, closed=True, scheme="polynomial-4")
        assert np.abs(evaluated(objects["Fixed"]) - classic).max() < 1e-6
    finally:
        appint.register()
    saved = objects["Helix"].modifiers[0].node_group
    assert modifier.find(objects["Helix"]) and interface.item(saved, "Levels").name == "Levels"
    assert (group.shared_group() == saved) == (group.VERSION == 1)
