"""Builds and reads curves in Blender, for the tests of Refine and Inspect."""

import bpy
import numpy as np

EXACT = 2e-6


def ring(count, radius=1.0, sweep=None):
    """Even points of a circle about the origin; with a sweep, of an arc with both its ends."""
    t = np.linspace(0, 2 * np.pi if sweep is None else sweep, count, endpoint=sweep is not None)
    return radius * np.stack([np.cos(t), np.sin(t), 0 * t], axis=1)


def helix(count, step=1.0):
    t = step * np.arange(count)
    return np.stack([np.cos(t), np.sin(t), 0.2 * t], axis=1)


def off_circle(points, centre=(0, 0, 0), axes=(1, 1)):
    """How far points are from a circle or an ellipse about the z axis, as a share of its size."""
    return np.abs(np.linalg.norm((points - centre)[:, :2] / axes, axis=1) - 1).max()


def link(name, data):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return obj


def new_curve(name="Curve"):
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    return link(name, curve)


def add_poly(obj, points, closed=False, kind="POLY", **columns):
    spline = obj.data.splines.new(kind)
    spline.points.add(len(points) - 1)
    spline.points.foreach_set("co", np.column_stack([points, np.ones(len(points))]).ravel())
    spline.use_cyclic_u = closed
    for name, values in columns.items():
        spline.points.foreach_set(name, np.asarray(values, np.float32))
    return obj


def poly(points, closed=False, name="Curve", **options):
    return add_poly(new_curve(name), points, closed, **options)


def add_bezier(obj, knots, left=None, right=None, closed=False):
    """With no handles given, they are automatic."""
    spline = obj.data.splines.new("BEZIER")
    spline.bezier_points.add(len(knots) - 1)
    spline.use_cyclic_u = closed
    for index, point in enumerate(spline.bezier_points):
        point.co = knots[index]
        if left is None:
            point.handle_left_type = point.handle_right_type = "AUTO"
        else:
            point.handle_left, point.handle_right = left[index], right[index]
    return obj


def bezier(knots, left=None, right=None, closed=False):
    return add_bezier(new_curve(), knots, left, right, closed)


def bezier_circle():
    bpy.ops.curve.primitive_bezier_circle_add()
    return bpy.context.object


def controls(obj, spline=0):
    found = obj.data.splines[spline]
    return found.bezier_points if found.type == "BEZIER" else found.points


def column(obj, name, spline=0):
    return np.array([np.array(getattr(point, name)) for point in controls(obj, spline)])


def points_of(obj, spline=0):
    return column(obj, "co", spline)[:, :3].astype(float)


def world(obj, points):
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def drawn(obj, steps, spline=0):
    """Points of a Bézier spline by de Casteljau's rule, `steps` for each segment."""
    knots, left, right = (column(obj, name, spline).astype(float) for name in ("co", "handle_left", "handle_right"))
    rows = np.stack([knots, right, np.roll(left, -1, axis=0), np.roll(knots, -1, axis=0)])[:, :, None]
    t = np.arange(steps)[:, None] / steps
    while len(rows) > 1:
        rows = (1 - t) * rows[:-1] + t * rows[1:]
    points = rows.reshape(-1, 3)
    return points if obj.data.splines[spline].use_cyclic_u else points[: len(points) - steps + 1]


def evaluated(obj):
    """The vertices that Blender shows."""
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = np.array([vertex.co[:] for vertex in shown.to_mesh().vertices])
    shown.to_mesh_clear()
    return points


def select(obj, indices, spline=0):
    for index, point in enumerate(controls(obj, spline)):
        for name in ("select", "select_control_point", "select_left_handle", "select_right_handle"):
            if hasattr(point, name):
                setattr(point, name, index in indices)


def edit():
    bpy.ops.object.mode_set(mode="EDIT")


def leave_edit():
    bpy.ops.object.mode_set(mode="OBJECT")


def set_attribute(holder, name, data_type, values, domain="POINT"):
    attribute = holder.attributes.get(name) or holder.attributes.new(name, data_type, domain)
    attribute.data.foreach_set(_field(attribute), np.ravel(values))


def attribute(holder, name):
    found = holder.attributes[name]
    return np.array([np.array(getattr(item, _field(found))) for item in found.data])


def _field(attribute):
    return next(name for name in ("vector", "color", "value") if hasattr(attribute.data[0], name))


def hair(curves, name="Hair"):
    data = bpy.data.hair_curves.new(name)
    data.add_curves([len(points) for points in curves])
    set_attribute(data, "position", "FLOAT_VECTOR", np.concatenate(curves))
    return link(name, data)


def snapshot(obj):
    """Everything about a Curve object's splines, shape keys and hooks, to compare before and after."""

    def plain(item):
        values = {p.identifier: getattr(item, p.identifier) for p in item.bl_rna.properties if p.type not in _LINKS}
        idle = () if values.get("type") == "NURBS" else ("order_u", "order_v", "point_count_v")
        return {name: np.array(value).tolist() for name, value in values.items() if name not in idle}

    keys = obj.data.shape_keys.key_blocks if obj.data.shape_keys else ()
    return (
        [(plain(spline), [plain(p) for p in controls(obj, i)]) for i, spline in enumerate(obj.data.splines)],
        [(plain(key), key.relative_key.name, [plain(point) for point in key.data]) for key in keys],
        [list(modifier.vertex_indices) for modifier in obj.modifiers if modifier.type == "HOOK"],
    )


_LINKS = ("POINTER", "COLLECTION")


def said(capfd, operator=None, **options):
    """Runs Refine or another operator, and returns its report."""
    capfd.readouterr()
    (operator or bpy.ops.appint.refine)(**options)
    return capfd.readouterr().out
