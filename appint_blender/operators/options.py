"""The options that the operators and the sidebar share, and how they are drawn."""

from collections.abc import Callable
from dataclasses import replace
from math import pi, radians
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ...core.curves.adaptive import SMOOTH_ANGLE
from ...core.curves.api import FIT_TOLERANCE
from ...core.schemes.presets import APPROXIMATING
from ..settings import Settings
from .scheme_options import FRESH, SchemeOptions, chosen_scheme, infer_scheme

SWITCHED = ("corner_angle", "radius", "pitch")  # the values that count only with their `use_` switch on


def _mode_property(default: str) -> Any:
    return EnumProperty(
        name="Refine By",
        description="What decides how many points each edge gets",
        items=(
            ("AUTO", "Auto", "As many points as it takes to look smooth, and no fewer than were shown", 3),
            ("LEVELS", "Levels", "Halve every edge the same number of times", 0),
            ("DISTANCE", "Distance", "Halve each edge until it lies this close to the true curve", 1),
            ("ANGLE", "Angle", "Halve each edge until the outline turns by no more than this at a point", 2),
        ),
        default=default,
        options=FRESH,
    )


def _strays_property(default: bool) -> Any:
    return BoolProperty(
        name="Move Strays",
        description="Move the vertices that a Boolean left on the flat sides of a round surface onto that surface, "
        "so that holes and their crossings come out round. No other vertex moves",
        default=default,
        options=FRESH,
    )


class ReadingOptions(SchemeOptions):
    """How the points are read."""

    read_as: EnumProperty(
        name="Read As",
        description="What to take the points for. Change it where Refine has misread them",
        items=(
            (
                "AUTO",
                "Auto",
                "Go by the evidence: an exact shape, an outline with corners and flats, or a smooth curve",
            ),
            ("OUTLINE", "Outline", "Keep flats and corners wherever there is doubt, as in text and drawings"),
            ("SMOOTH", "Smooth", "Pass one fair curve through all points, with no corners or flats of its own"),
        ),
        options=FRESH,
    )
    use_corner_angle: BoolProperty(
        name="Use Corner Angle",
        description="Choose how sharp a turn makes a corner. When off, meshes with faces use 70°, "
        "and curves and wires have corners only where their shape or their handles show one",
        options=FRESH,
    )
    corner_angle: FloatProperty(
        name="Corner Angle",
        description="Points where the outline turns by more than this stay sharp",
        subtype="ANGLE",
        default=radians(70),
        min=0,
        max=pi,
        options=FRESH,
    )
    fit_tolerance: FloatProperty(
        name="Fit Tolerance",
        description="How far points may lie off a circle or other shape and still count as on it, "
        "as a share of the outline's size. Up to 100 times as much noise is found from the points themselves",
        default=FIT_TOLERANCE,
        min=1e-8,
        max=0.1,
        soft_max=0.01,
        step=1,
        precision=6,
        options=FRESH,
    )
    through_points: BoolProperty(
        name="Through Control Points",
        description="Ignore Bézier handles and NURBS weights, and lay the curve through the control points themselves",
        options=FRESH,
    )
    carry_across: BoolProperty(
        name="Carry Across",
        description="Also refine the mesh loops that run parallel to the selected ones, so that quads stay quads",
        default=True,
        options=FRESH,
    )


READING_NAMES = (*ReadingOptions.__annotations__, *SchemeOptions.__annotations__)


class WritingOptions(ReadingOptions):
    """Those of every operator that changes geometry."""

    copy: BoolProperty(
        name="On a Copy",
        description="Change a copy of each object, and keep the original as it is",
        options=FRESH,
    )


class HandleOption:
    bezier_output: BoolProperty(
        name="Bézier Output",
        description="Write Bézier splines with handles along the true curve, to go on editing or to export as SVG",
        options=FRESH,
    )


class RefiningOptions(HandleOption, WritingOptions):
    """How far to refine, and what to write."""

    mode: _mode_property("LEVELS")
    levels: IntProperty(
        name="Levels",
        description="How often to halve each edge: every level doubles the number of points",
        default=2,
        min=0,
        max=30,
        soft_min=1,
        soft_max=6,
        options=FRESH,
    )
    distance: FloatProperty(
        name="Distance",
        description="The largest gap to leave between an edge and the true curve",
        subtype="DISTANCE",
        default=0.001,
        min=1e-9,
        soft_min=1e-5,
        step=1,
        precision=5,
        options=FRESH,
    )
    angle: FloatProperty(
        name="Angle",
        description="The largest turn to leave from one edge to the next",
        subtype="ANGLE",
        default=radians(5),
        min=radians(0.01),
        soft_min=radians(0.5),
        max=radians(90),
        options=FRESH,
    )
    cut_straight: BoolProperty(
        name="Cut Straight Runs",
        description="Add points along straight runs too, for example to bend them later",
        options=FRESH,
    )
    move_strays: _strays_property(False)
    approximate: BoolProperty(
        name="Approximate",
        description="Give curves the B-spline that the scheme is made from, which is smoother, "
        "but only passes near the points",
        options=FRESH,
    )

    def draw_main(self, layout: Any) -> None:
        draw_choice(layout, self, "mode")
        if self.mode != "AUTO":
            layout.prop(self, self.mode.lower())


class APPINT_PG_options(RefiningOptions, bpy.types.PropertyGroup):
    """The sidebar's values. They are not saved with the file."""

    mode: _mode_property("AUTO")
    move_strays: _strays_property(True)


def sidebar(context: Any, tool: str = "options") -> Any:
    """The sidebar's values: those of one tool, or else Refine's with all that the tools share."""
    return getattr(context.window_manager, f"appint_{tool}", None)


def sidebar_hooks(group: type, tool: str) -> tuple[Callable[[], None], Callable[[], None]]:
    """The `register` and `unregister` of a module whose tool has these values in the sidebar."""
    holder, name = bpy.types.WindowManager, f"appint_{tool}"
    return lambda: setattr(holder, name, bpy.props.PointerProperty(type=group)), lambda: delattr(holder, name)


def take_from_sidebar(operator: Any, context: Any) -> None:
    """Give a button's or menu's operator the sidebar's values, for all that the caller did not give."""
    given = operator.properties
    _infer_switches(given)
    for values in filter(None, (sidebar(context, given.bl_rna.identifier.rpartition("_OT_")[2]), sidebar(context))):
        for name in _names(given) & _names(values):
            if not given.is_property_set(name):
                setattr(given, name, getattr(values, name))


def reading_settings(operator: Any, context: Any) -> Settings:
    """The settings of an operator with `ReadingOptions`."""
    _infer_switches(operator.properties)
    return settings_of(operator, context)


def settings_of(operator: Any, context: Any) -> Settings:
    """The same for any holder of those options, as they stand."""
    scheme, tension = chosen_scheme(operator)
    return Settings(
        scheme=scheme,
        tension=tension,
        corner_angle=operator.corner_angle if operator.use_corner_angle else None,
        fit_tolerance=operator.fit_tolerance,
        read_as=operator.read_as.lower(),
        selected_only=context.mode != "OBJECT",
        through_points=operator.through_points,
        carry_across=operator.carry_across,
    )


def refining_settings(operator: Any, context: Any) -> Settings:
    """The settings of an operator with `RefiningOptions`."""
    reading = reading_settings(operator, context)
    if operator.approximate and reading.scheme != "auto":
        scheme = APPROXIMATING + reading.scheme if isinstance(reading.scheme, str) else reading.scheme.approximating()
        reading = replace(reading, scheme=scheme, through_points=True)
    return replace(
        reading,
        levels=operator.levels,
        distance=operator.distance if operator.mode == "DISTANCE" else None,
        angle={"ANGLE": operator.angle, "AUTO": SMOOTH_ANGLE}.get(operator.mode),
        automatic=operator.mode == "AUTO",
        cut_straight=operator.cut_straight,
        move_strays=operator.move_strays,
        bezier_output=operator.bezier_output,
    )


def draw_choice(layout: Any, options: Any, name: str) -> Any:
    """A dropdown in a row of its own, which is returned. In a plain row, the sidebar would cut its label short."""
    row = layout.row()
    row.use_property_split, row.use_property_decorate = True, False
    row.prop(options, name)
    return row


def draw_read_as(layout: Any, options: Any) -> None:
    draw_choice(layout, options, "read_as").active = options.scheme == "AUTO"


def draw_switched(layout: Any, options: Any, name: str) -> None:
    """One of the `SWITCHED` values."""
    row = layout.row(align=True)
    row.prop(options, f"use_{name}", text="")
    value = row.row()
    value.active = getattr(options, f"use_{name}")
    value.prop(options, name)


def draw_details(layout: Any, options: Any) -> None:
    """The options that most people never need."""
    draw_switched(layout, options, "corner_angle")
    layout.prop(options, "fit_tolerance")
    column = layout.column()
    for name in ("move_strays", "cut_straight", "carry_across", "through_points", "bezier_output", "copy"):
        if hasattr(options, name):
            column.prop(options, name)


def _names(holder: Any) -> set[str]:
    return set(holder.bl_rna.properties.keys()) - {"rna_type", "name"}


def _infer_switches(given: Any) -> None:
    """A script that gives a value, such as `distance=0.01`, need not also switch it on."""

    def is_set(name: str) -> bool:
        return hasattr(given, name) and given.is_property_set(name)

    infer_scheme(given)
    for name in filter(is_set, SWITCHED):
        if not is_set(f"use_{name}"):
            setattr(given, f"use_{name}", True)
    if hasattr(given, "mode") and not is_set("mode"):
        for name in filter(is_set, ("levels", "angle", "distance", "count", "spacing")):
            given.mode = name.upper()


CLASSES = (APPINT_PG_options,)
register, unregister = sidebar_hooks(APPINT_PG_options, "options")
