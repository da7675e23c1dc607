"""Whatever points at refined geometry follows it, or is named in the report."""

import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from curve_scenes import attribute, bezier_circle, edit, evaluated, hair, helix, leave_edit, link, poly, ring, said
from mesh_checks import faces
from mesh_shapes import focus, positions

from appint.appint_blender import compat

refine = bpy.ops.appint.refine


def cylinder(name="Part", size=1):
    bpy.ops.mesh.primitive_cylinder_add(vertices=8, radius=size, depth=2 * size)
    bpy.context.object.name = name
    return bpy.context.object


@pytest.mark.parametrize("how", ["in place", "on a copy", "in Edit Mode"])
@pytest.mark.parametrize("make", [cylinder, lambda: shapes.primitive("uv_sphere", segments=8, ring_count=4)])
def test_a_mesh_hook_takes_the_edges_and_faces_that_it_holds_whole(make, how):
    obj, handle = make(), link("Handle", None)
    hook = obj.modifiers.new("Hook", "HOOK")
    hook.object, handle.location.x = handle, 10
    lowest = positions(obj)[positions(obj)[:, 2] > -0.1, 2].min()
    hook.vertex_indices_set(np.flatnonzero(positions(obj)[:, 2] > -0.1).tolist())
    focus(obj)
    if how == "in Edit Mode":
        edit()
        bpy.ops.mesh.select_all(action="SELECT")
    refine(copy=how == "on a copy")
    leave_edit()
    points = evaluated(bpy.context.object)
    assert len(points) >= 64 and np.array_equal(points[:, 0] > 5, points[:, 2] > lowest - 1e-5)


def read_by_driver(owner, name, root, path, index=-1):
    """Makes a property show the value at a path."""
    driver = owner.driver_add(name, index).driver
    driver.type, variable = "SUM", driver.variables.new()
    target = variable.targets[0]
    if root is None:
        variable.type = "CONTEXT_PROP"
    else:
        target.id_type, target.id = root.id_type, root
    target.data_path = path
    return target


def value_node(kind):
    """A socket in the node tree of some data-block."""
    if kind == "group":
        tree = bpy.data.node_groups.new("Group", "GeometryNodeTree")
    else:
        block = bpy.data.lights.new("Light", "POINT") if kind == "lights" else getattr(bpy.data, kind).new("Holder")
        if block.node_tree is None:
            block.use_nodes = True
        tree = block.node_tree
    return tree.nodes.new("ShaderNodeValue").outputs[0]


@pytest.mark.parametrize("kind", ["materials", "worlds", "lights", "group"])
def test_drivers_in_node_trees_follow(kind):
    obj = poly(helix(9))
    target = read_by_driver(value_node(kind), "default_value", obj, "data.splines[0].points[3].co[2]")
    refine()
    assert obj.path_resolve(target.data_path) == pytest.approx(0.6)


def test_drivers_follow_whatever_way_their_path_takes():
    other, obj = poly(helix(9), name="Other"), poly(helix(9), name="points[3]")
    obj.shape_key_add(name="data[3]")
    reader = link("Reader", None)
    reader.parent = obj
    ways = [
        (obj.data, "splines[0].points[3].co[2]"),
        (obj.data.shape_keys, 'key_blocks["data[3]"].data[3].co[2]'),
        (obj, "active_shape_key.data[3].co[2]"),
        (reader, "parent.data.splines[0].points[3].co[2]"),
        (bpy.context.scene, 'objects["points[3]"].data.splines[0].points[3].co[2]'),
        (None, 'objects["points[3]"].data.splines[0].points[3].co[2]'),
        (other, "data.splines[0].points[3].co[2]"),
    ]
    cameras = [link("Camera", bpy.data.cameras.new("Camera")).data for _ in ways]
    for camera, way in zip(cameras, ways):
        read_by_driver(camera, "shift_x", *way)
    focus(obj)
    refine()
    bpy.context.scene.frame_set(2)
    assert len(obj.data.splines[0].points) == 33
    assert [camera.shift_x for camera in cameras] == pytest.approx([0.6] * len(ways))


def animate(point, name="co"):
    for frame, height in ((11, 5), (1, 0)):
        getattr(point, name).z = height
        point.keyframe_insert(name, index=2, frame=frame)
    bpy.context.scene.frame_set(1)


@pytest.mark.parametrize("how", ["action", "strip", "copy"])
def test_an_animated_point_of_a_shape_key_follows(how):
    obj = poly(ring(6), closed=True)
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.value = 1
    animate(key.data[2])
    animation = obj.data.shape_keys.animation_data
    if how == "strip":
        animation.nla_tracks.new().strips.new("Strip", 1, animation.action)
        animation.action = None
    refine(copy=how == "copy")
    bpy.context.scene.frame_set(11)
    assert np.flatnonzero(evaluated(bpy.context.object)[:, 2] > 4).tolist() == [8]
    assert how != "copy" or np.flatnonzero(evaluated(obj)[:, 2] > 4).tolist() == [2]


def test_a_driven_point_of_a_shape_key_follows():
    obj = poly(ring(6), closed=True)
    obj.shape_key_add()
    obj.shape_key_add().data[2].driver_add("co", 2).driver.expression = "frame"
    refine()
    bpy.context.scene.frame_set(50)
    assert [point.co.z == 50 for point in obj.data.shape_keys.key_blocks[1].data].index(True) == 8


def test_a_strip_that_is_being_tweaked_is_named(capfd):
    obj = poly(ring(6), closed=True)
    animate(obj.data.splines[0].points[2])
    animation = obj.data.animation_data
    track = animation.nla_tracks.new()
    track.strips.new("Strip", 1, animation.action).select = True
    animation.action, animation.nla_tracks.active, animation.use_tweak_mode = None, track, True
    assert animation.use_tweak_mode and "leave Tweak Mode" in said(capfd)


def test_animated_and_read_points_of_hair_follow():
    obj = hair([helix(5), ring(6, sweep=3)])
    animate(obj.data.points[7], "position")
    reader = link("Reader", None)
    for axis, path in enumerate(["points[3]", "curves[0].points[4]"]):
        read_by_driver(reader, "location", obj.data, f"{path}.position[2]", axis)
    focus(obj)
    refine()
    bpy.context.scene.frame_set(11)
    assert np.flatnonzero(attribute(obj.data, "position")[:, 2] > 4).tolist() == [17 + 8]
    assert reader.location[:2] == pytest.approx((0.6, 0.8))


def test_paths_to_the_corners_faces_and_edges_of_a_mesh_follow():
    obj = shapes.triangulated(cylinder())
    mesh, targets = obj.data, []
    for domain, count in (("CORNER", len(mesh.loops)), ("FACE", len(mesh.polygons)), ("POINT", len(mesh.vertices))):
        mesh.attributes.new(domain, "INT", domain).data.foreach_set("value", np.arange(count, dtype=np.int32))
        targets.append(f'attributes["{domain}"].data[{count - 1}].value')
    targets += ['uv_layers["UVMap"].data[50].uv[0]', "loops[40].vertex_index", "edges[5].vertices[0]"]
    before = [mesh.path_resolve(path) for path in targets]
    targets = [read_by_driver(bpy.data.cameras.new("Camera"), "lens", mesh, path) for path in targets]
    focus(obj)
    refine()
    assert len(mesh.vertices) >= 64 and [mesh.path_resolve(target.data_path) for target in targets] == before


def test_an_animated_handle_that_is_gone_is_named(capfd):
    obj = bezier_circle()
    animate(obj.data.splines[0].bezier_points[1], "handle_left")
    assert "animation or a driver on" not in said(capfd, bezier_output=True, levels=1)
    assert compat.channels(obj.data.animation_data)[0].data_path == "splines[0].bezier_points[2].handle_left"
    assert 'animation or a driver on "BézierCircle" uses a handle' in said(capfd)


def test_an_expression_that_picks_a_point_is_named(capfd):
    poly(ring(8), name="Rail")
    driver = bpy.data.cameras.new("Lens").driver_add("lens").driver
    driver.expression = 'bpy.data.curves["Rail"].splines[0].points[2].co.x'
    assert 'expression on "Lens" may use the old point numbers' in said(capfd)


BINDS = {
    "Surface Deform": ("SURFACE_DEFORM", "surfacedeform_bind", "target"),
    "Mesh Deform": ("MESH_DEFORM", "meshdeform_bind", "object"),
    "Corrective Smooth": ("CORRECTIVE_SMOOTH", "correctivesmooth_bind", None),
    "Laplacian Deform": ("LAPLACIANDEFORM", "laplaciandeform_bind", None),
}


def toggle_bind(obj, name):
    focus(obj)
    getattr(bpy.ops.object, BINDS[name][1])(modifier=name)
    bpy.context.view_layer.update()


def with_bind(name):
    kind, _, target = BINDS[name]
    cage, inner = cylinder("Cage", 2), cylinder("Inner", 0.5)
    modifier = inner.modifiers.new(name, kind)
    if target:
        setattr(modifier, target, cage)
    inner.vertex_groups.new(name="Anchors").add([0, 1], 1, "REPLACE")
    for option, value in {"precision": 3, "rest_source": "BIND"}.items():
        if hasattr(modifier, option):
            setattr(modifier, option, value)
    if kind == "LAPLACIANDEFORM":
        modifier.vertex_group = "Anchors"
    return cage, inner


@pytest.mark.parametrize("name", BINDS)
def test_a_bind_is_named_only_if_it_is_bound_to_what_changed(name, capfd):
    cage, inner = with_bind(name)
    focus(inner)
    assert "lost its bind" not in said(capfd, levels=1)
    toggle_bind(inner, name)
    focus(cage)
    assert "lost its bind" not in said(capfd, copy=True)
    focus(cage)
    assert (f'{name} on "Inner" lost its bind' in said(capfd, levels=1)) == bool(BINDS[name][2])
    focus(inner)
    text = said(capfd, levels=1)
    assert "Warning: 1 cylinder: 32 to 64 points" in text and f'; {name} on "Inner" lost its bind' in text


@pytest.mark.parametrize("name", ["Surface Deform", "Mesh Deform"])
def test_binding_again_mends_it(name):
    cage, inner = with_bind(name)
    toggle_bind(inner, name)
    focus(cage)
    refine(levels=1)
    toggle_bind(inner, name)
    toggle_bind(inner, name)
    cage.data.vertices.foreach_set("co", (positions(cage) + np.array([0, 0, 2])).ravel())
    cage.data.update()
    assert evaluated(inner)[:, 2].mean() == pytest.approx(2, abs=0.01)


def test_a_bind_to_something_built_from_the_geometry_is_named(capfd):
    cage, inner = with_bind("Surface Deform")
    cutter = cylinder("Cutter", 0.1)
    cage.modifiers.new("Array", "ARRAY").end_cap = cutter
    toggle_bind(inner, "Surface Deform")
    focus(cutter)
    assert 'Surface Deform on "Inner"' in said(capfd)


def strands(obj):
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    modifier, system = shown.modifiers[0], shown.particle_systems[0]
    return np.array([[key.co_object(shown, modifier, hair)[:] for key in hair.hair_keys] for hair in system.particles])


def test_particle_hair_is_named_and_survives_the_way_out(capfd):
    obj = shapes.primitive("uv_sphere", segments=16, ring_count=8)
    groom = hair([np.outer([1, 1.3, 1.6, 2], centre) for centre in faces(obj)[0][::7]])
    focus(groom).data.surface = obj
    bpy.ops.curves.convert_to_particle_system()
    bpy.data.objects.remove(groom)
    focus(obj)
    before = strands(obj)
    assert "press Disconnect Hair" in said(capfd, copy=True)
    focus(obj)
    bpy.ops.particle.disconnect_hair(all=True)
    assert "particle hair" not in said(capfd)
    bpy.context.view_layer.update()
    bpy.ops.particle.connect_hair(all=True)
    assert len(positions(obj)) > 1000 and np.abs(strands(obj) - before).max() < 0.05  # the sag of the coarse faces


def with_modifier(kind):
    return lambda obj: obj.modifiers.new("Step", kind)


def with_nodes(kind, **options):
    def attach(obj):
        tree = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
        node = tree.nodes.new(kind)
        if options:
            node.domain, node.inputs["Index"].default_value = options["domain"], 3
        obj.modifiers.new("Step", "NODES").node_group = tree

    return attach


def ungroomed_hair(obj):
    obj.modifiers.new("Hair", "PARTICLE_SYSTEM").particle_system.settings.type = "HAIR"


def baked_collision(obj):
    obj.modifiers.new("Collision", "COLLISION")
    cache = cylinder("Sheet").modifiers.new("Cloth", "CLOTH").point_cache
    cache.frame_end = 2
    with bpy.context.temp_override(point_cache=cache):
        bpy.ops.ptcache.bake(bake=True)


def baked_rigid_body(obj):
    bpy.ops.rigidbody.object_add()
    bpy.context.scene.rigidbody_world.point_cache.frame_end = 2
    bpy.ops.ptcache.bake_all(bake=True)


def transferred(obj):
    transfer = cylinder("Other").modifiers.new("Transfer", "DATA_TRANSFER")
    transfer.object, transfer.use_vert_data, transfer.vert_mapping = obj, True, "TOPOLOGY"


@pytest.mark.parametrize(
    ("attach", "expected"),
    [
        (with_modifier("CLOTH"), 'Cloth on "Part" was cached'),
        (with_modifier("SOFT_BODY"), 'Soft Body on "Part" was cached'),
        (with_modifier("DYNAMIC_PAINT"), 'Dynamic Paint on "Part" was cached'),
        (with_modifier("FLUID"), 'Fluid on "Part" was cached'),
        (with_modifier("PARTICLE_SYSTEM"), 'particle system on "Part" was cached'),
        (ungroomed_hair, 'particle hair on "Part" grows in new places'),
        (with_modifier("MESH_CACHE"), 'cache file of "Part"'),
        (with_modifier("MESH_SEQUENCE_CACHE"), 'cache file of "Part"'),
        (with_nodes("GeometryNodeBake"), 'simulation zone on "Part"'),
        (with_nodes("GeometryNodeSampleIndex", domain="FACE"), 'Geometry Nodes on "Part" pick'),
        (baked_collision, 'collision on "Sheet"'),
        (baked_rigid_body, 'rigid body world on "Scene"'),
        (transferred, 'Data Transfer on "Other"'),
        (lambda obj: setattr(hair([helix(4)]).data, "surface", obj), 'hair "Hair" is rooted'),
        (lambda obj: setattr(cylinder("Other").data, "texture_mesh", obj.data), '"Other" takes texture coordinates'),
        (lambda obj: setattr(obj, "instance_type", "FACES"), '"Part" has an instance'),
        (with_nodes("GeometryNodeSampleIndex", domain="POINT"), None),
        (with_modifier("COLLISION"), None),
        (lambda obj: bpy.ops.rigidbody.object_add(), None),
    ],
)
def test_what_cannot_follow_is_named(attach, expected, capfd):
    obj = cylinder()
    attach(obj)
    focus(obj)
    text = said(capfd)
    assert expected in text if expected else "Info: 1 cylinder: 16 to 64 points" in text and ";" not in text


def test_many_objects_share_one_note(capfd):
    for name in "ABCDE":
        cylinder(name).modifiers.new("Cloth", "CLOTH")
    bpy.ops.object.select_all(action="SELECT")
    assert 'Cloth on "A", "B", "C" and 2 more was cached' in said(capfd)


@pytest.mark.parametrize("in_edit_mode", [False, True])
def test_one_undo_gives_a_mesh_hook_its_old_vertices(in_edit_mode):
    cylinder().modifiers.new("Hook", "HOOK").vertex_indices_set([1, 3])
    bpy.ops.ed.undo_push()
    if in_edit_mode:
        bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode="EDIT")
        bpy.ops.ed.undo_push()
    refine("EXEC_DEFAULT", True)
    assert len(bpy.context.object.modifiers[0].vertex_indices) == 5
    bpy.ops.ed.undo()
    leave_edit()
    assert list(bpy.context.object.modifiers[0].vertex_indices) == [1, 3]
