"""Each way out that a message recommends gives a result that is still there after saving and reopening."""

from contextlib import contextmanager

import bpy
import mesh_shapes as shapes
import numpy as np
import pytest
from curve_scenes import edit, evaluated, hair, leave_edit, link, poly, ring, said
from mesh_shapes import focus

refine = bpy.ops.appint.refine
BUILDERS = {"MESH": lambda: shapes.primitive("circle", vertices=8), "CURVE": lambda: poly(ring(8), closed=True)}


@pytest.fixture
def reopened(tmp_path):
    def reopen(obj):
        name, path = obj.name, str(tmp_path / "shot.blend")
        bpy.ops.wm.save_as_mainfile(filepath=path)
        bpy.ops.wm.open_mainfile(filepath=path)
        return next(each for each in bpy.context.scene.objects if each.name == name and not each.library)

    return reopen


def from_library(kind, how, folder):
    """A ring of 8 points with a key that doubles it. Its driver makes Blender override the data too."""
    obj, asset = BUILDERS[kind](), bpy.data.collections.new("Asset")
    obj.name = obj.data.name = "Ring"
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.value = 1
    for point in key.data:
        point.co *= 2
    asset.objects.link(obj)
    if how == "overridden data":
        asset.objects.link(control := link("Control", None))
        driver = key.driver_add("value").driver
        driver.type, target = "SUM", driver.variables.new().targets[0]
        target.id, target.data_path = control, "scale.x"
    path = str(folder / "library.blend")
    bpy.data.libraries.write(path, {asset})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.collections = ["Asset"]
    asset = wanted.collections[0]
    if how == "linked data":
        link("Ring", asset.objects["Ring"].data)
    elif how == "linked object":
        bpy.context.scene.collection.objects.link(asset.objects["Ring"])
    elif how == "linked collection":
        bpy.context.scene.collection.children.link(asset)
    else:
        instance = focus(link("Instance", None))
        instance.instance_type, instance.instance_collection = "COLLECTION", asset
        bpy.context.view_layer.update()
        bpy.ops.object.make_override_library()
    bpy.context.view_layer.update()
    obj = focus(next(each for each in bpy.context.scene.objects if each.type == kind))
    assert bool(obj.data.override_library) == (how == "overridden data")
    return obj


def assert_doubled_circle(obj, count):
    points = evaluated(obj)
    assert len(points) == count and np.linalg.norm(points, axis=1) == pytest.approx(2, abs=1e-5)


SOURCES = ["linked data", "linked object", "linked collection", "overridden object", "overridden data"]
every_source = pytest.mark.parametrize(("kind", "how"), [(kind, how) for kind in BUILDERS for how in SOURCES])


@every_source
def test_on_a_copy(kind, how, tmp_path, reopened, capfd):
    from_library(kind, how, tmp_path)
    assert "On a Copy" in said(capfd)
    refine(copy=True)
    assert_doubled_circle(reopened(bpy.context.object), 32)
    assert sorted(len(evaluated(obj)) for obj in bpy.context.scene.objects if obj.type == kind) == [8, 32]


@every_source
@pytest.mark.parametrize("operator", ["refine", "add_modifier", "set_tension"])
def test_make_local(kind, how, operator, tmp_path, reopened, capfd):
    from_library(kind, how, tmp_path)
    run = getattr(bpy.ops.appint, operator)
    text = said(capfd, run)
    bpy.ops.object.make_local(type="ALL" if "Make Local > All" in text else "SELECT_OBDATA")
    focus(bpy.context.object)
    assert "Make Local" in text and run() == {"FINISHED"}
    obj = reopened(bpy.context.object)
    if operator == "set_tension":
        assert "appint_tension" in (obj.data.attributes if kind == "MESH" else obj.data)
    else:
        assert_doubled_circle(obj, 32 if operator == "refine" else 64)


@contextmanager
def seen_from_another_scene(obj):
    """Leaves it in Edit Mode, and chooses a linked duplicate in a second scene."""
    edit()
    first, second, twin = bpy.context.scene, bpy.data.scenes.new("Second"), obj.copy()
    twin.hide_viewport = True  # Blender 4.2 can crash in evaluating it
    second.collection.objects.link(twin)
    bpy.context.window.scene = second
    with bpy.context.temp_override(selected_objects=[twin]):
        yield
    bpy.context.window.scene = first
    # What the second scene evaluated must not outlive Edit Mode: Blender 4.2 can crash when the file is closed.
    bpy.data.batch_remove([second, twin])


@pytest.mark.parametrize("kind", BUILDERS)
def test_data_in_edit_mode_elsewhere_is_left_until_that_ends(kind, reopened, capfd):
    obj = BUILDERS[kind]()
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.value = 1
    for point in key.data:
        point.co *= 2
    ops = bpy.ops.appint
    with seen_from_another_scene(obj):
        for operator, options in ((refine, {}), (refine, {"copy": True}), (ops.set_tension, {}), (ops.inspect, {})):
            assert f'in Edit Mode on "{obj.name}" of scene "Scene"' in said(capfd, operator, **options)
    leave_edit()
    assert_doubled_circle(obj, 8)
    refine()
    assert_doubled_circle(reopened(obj), 32)


def test_hair_in_edit_mode_elsewhere_is_left_too(capfd):
    obj = hair([ring(8)])
    with seen_from_another_scene(obj):
        assert "in Edit Mode on" in said(capfd) and len(obj.data.points) == 8


def test_a_copy_lands_in_this_view_layer_whatever_collections_the_original_is_in(tmp_path, reopened):
    obj = from_library("MESH", "linked collection", tmp_path)
    bpy.data.scenes.new("Second").collection.objects.link(obj)
    refine(copy=True)
    assert_doubled_circle(reopened(bpy.context.object), 32)


def text():
    bpy.ops.object.text_add()
    bpy.context.object.data.body = "o"


def nurbs():
    poly(ring(8), closed=True, kind="NURBS")


def multires():
    shapes.primitive("uv_sphere").modifiers.new("Multires", "MULTIRES")


def stale_keys():
    obj = poly(ring(8, sweep=3))
    obj.shape_key_add()
    obj.data.splines[0].points.add(1)


def size(obj):
    return len(obj.data.vertices) if obj.type == "MESH" else sum(len(each.points) for each in obj.data.splines)


@pytest.mark.parametrize(
    ("build", "advice", "follow"),
    [
        (text, "convert it to a curve", lambda: bpy.ops.object.convert(target="CURVE")),
        (
            bpy.ops.surface.primitive_nurbs_surface_torus_add,
            "convert it to a mesh",
            lambda: bpy.ops.object.convert(target="MESH"),
        ),
        (multires, "apply or remove that modifier", lambda: bpy.ops.object.modifier_apply(modifier="Multires")),
        (multires, "apply or remove that modifier", lambda: bpy.context.object.modifiers.clear()),
        (stale_keys, "enter and leave Edit Mode", lambda: (edit(), leave_edit())),
        (nurbs, "Through Control Points", lambda: {"through_points": True}),
        (lambda: poly([(0, 0, 0), (1, 0, 0)]), "Cut Straight Runs", lambda: {"cut_straight": True}),
    ],
)
def test_other_advice(build, advice, follow, reopened, capfd):
    build()
    try:
        message = said(capfd, levels=1)
    except RuntimeError as error:
        message = str(error)
    assert advice in message
    options = follow()
    before = size(bpy.context.object)
    refine(levels=1, **options if isinstance(options, dict) else {})
    after = size(bpy.context.object)
    assert size(reopened(bpy.context.object)) == after > before


@pytest.mark.parametrize("make_local", [False, True])
def test_a_vertex_child_that_is_an_override_stays_on_its_point(make_local, tmp_path, reopened, capfd):
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {link("Child", None)})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.objects = ["Child"]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    child = wanted.objects[0].override_create(remap_local_usages=True)
    child.parent, child.parent_type, child.parent_vertices = poly(ring(8), closed=True), "VERTEX", (2, 2, 2)
    if make_local:
        child.make_local(clear_liboverride=True)
    named = "library override" in said(capfd)
    assert named != (reopened(child).parent_vertices[0] == 8)
