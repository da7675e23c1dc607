"""The options that choose a scheme and its tension, what they stand for, and how they are drawn."""

from math import cos, tau
from typing import Any

from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty

from ...core.schemes.notation import parse_exponents
from ...core.schemes.presets import MAX_TENSION, PRESETS, plain_name
from ...core.schemes.scheme import Scheme
from ...core.schemes.spaces import MAX_DEGREE

# An operator never inherits its last call's values. What should last is kept in the sidebar.
FRESH: Any = {"SKIP_SAVE"}

SCHEMES = (
    ("AUTO", "Automatic", "Find each shape from its points, however they are spaced"),
    ("CONIC", "Conics and Helices", "Circles, ellipses, parabolas, hyperbolas, helices and waves (4-point, C1)"),
    ("SMOOTH_CONIC", "Smooth Conics", "Conics and helices, with smoother curves elsewhere (6-point, C2)"),
    ("TWO_HARMONICS", "Two Harmonics", "Also cardioids, limaçons and figure eights (6-point, C2)"),
    ("ARCHIMEDEAN_SPIRAL", "Archimedean Spirals", "Also evenly widening spirals and involutes (6-point, C2)"),
    ("THREE_HARMONICS", "Three Harmonics", "Also astroids, nephroids, trefoils and Lissajous curves (8-point, C3)"),
    ("SPIRAL_HARMONICS", "Spirals and Harmonics", "Archimedean spirals and two harmonics at once (8-point, C3)"),
    ("LOGARITHMIC_SPIRAL", "Logarithmic Spirals", "Spirals that widen by the same factor in each turn (4-point, C1)"),
    ("POLYNOMIAL", "Polynomial", "Smooth curves that favour no shape (Dubuc-Deslauriers, of any even order)"),
    ("CUSTOM", "Custom Exponents", "The scheme that is exact on the exponents you type"),
)
_TENSION_MODES = (
    ("ESTIMATE", "Estimate", "Take the tension from the points"),
    ("POINTS", "Per Turn", "Give the number of points that a full turn of the shape has"),
    ("VALUE", "Value", "Give the tension v itself"),
)


def tension_mode_property(default: str) -> Any:
    return EnumProperty(
        name="Tension By", description="How the tension is given", items=_TENSION_MODES, default=default, options=FRESH
    )


def tension_property(default: float) -> Any:
    return FloatProperty(
        name="Tension",
        description="Below 1 the curve is rounder: a circle needs the cosine of the angle between its points. "
        "Above 1 it keeps closer to the edges",
        default=default,
        min=-0.9999,
        max=MAX_TENSION,
        soft_min=-0.5,
        soft_max=100,
        precision=4,
        options=FRESH,
    )


def points_per_turn_property() -> Any:
    return FloatProperty(
        name="Points per Turn",
        description="How many of the old points one full turn of the circle, helix or spiral has",
        default=8,
        min=2.01,
        soft_min=3,
        soft_max=64,
        step=100,
        options=FRESH,
    )


class SchemeOptions:
    """Which scheme makes the new points."""

    scheme: EnumProperty(
        name="Scheme",
        description="The kind of curve to lay through the points. All but Automatic take them as evenly spaced",
        items=SCHEMES,
        options=FRESH,
    )
    tension_mode: tension_mode_property("ESTIMATE")
    points_per_turn: points_per_turn_property()
    tension: tension_property(1)
    order: IntProperty(
        name="Order",
        description="How many old points shape each new one: an even number. More are smoother, but swing at open ends",
        default=4,
        min=2,
        max=MAX_DEGREE,
        soft_max=12,
        step=2,
        options=FRESH,
    )
    exponents: StringProperty(
        name="Exponents",
        description="Per edge, with commas between them. 0, 0 keeps straight lines, ±0.5i adds circles that turn "
        "by 0.5 radians from point to point, and 0.1±0.5i spirals. pi, sqrt and log may be used",
        default="0, 0, ±pi/4 i",
        options=FRESH,
    )
    index: IntProperty(
        name="Member",
        description="Which scheme of the family to use: how many of the points that shape a new one lie after it. "
        "0 is the centred one, which is the smoothest",
        min=0,
        max=MAX_DEGREE,
        soft_max=8,
        options=FRESH,
    )
    sign: EnumProperty(
        name="Sign",
        description="Which half of the double family the member is counted in",
        items=(("MINUS", "−", "Count the member as it is"), ("PLUS", "+", "One point fewer lies after each new one")),
        options=FRESH,
    )


def infer_tension_mode(given: Any) -> None:
    """A script that gives a tension need not also switch it on."""
    for name, mode in (("tension", "VALUE"), ("points_per_turn", "POINTS")):
        if given.is_property_set(name) and not given.is_property_set("tension_mode"):
            given.tension_mode = mode


def infer_scheme(given: Any) -> None:
    """Nor need it name the scheme that its other arguments belong to."""
    infer_tension_mode(given)
    wishes = {"CUSTOM": given.is_property_set("exponents"), "POLYNOMIAL": given.is_property_set("order")}
    wishes["CONIC"] = given.tension_mode != "ESTIMATE" or given.index or getattr(given, "approximate", False)
    if not given.is_property_set("scheme") and any(wishes.values()):
        given.scheme = next(scheme for scheme, wished in wishes.items() if wished)


def given_tension(options: Any) -> float | None:
    """The v that the options give; None to estimate it."""
    return {"POINTS": cos(tau / options.points_per_turn), "VALUE": options.tension}.get(options.tension_mode)


def has_tension(options: Any) -> bool:
    return plain_name(options.scheme) in PRESETS


def described_scheme(options: Any) -> Scheme:
    """The scheme of any choice but Automatic, at v = 1 where the tension is to be estimated."""
    if options.scheme == "CUSTOM":
        exponents = parse_exponents(options.exponents)
    elif options.scheme == "POLYNOMIAL":
        if options.order % 2:
            raise ValueError(
                f"Order must be even, not {options.order}. For an odd one, type that many zeros as exponents"
            )
        exponents = (0,) * options.order
    else:
        exponents = Scheme.from_preset(options.scheme, given_tension(options)).exponents
    if options.index > len(exponents):
        raise ValueError(f"This scheme has members 1 to {len(exponents)}, not {options.index}. 0 is the centred one")
    return Scheme.from_exponents(exponents, options.index or None, "+" if options.sign == "PLUS" else "-")


def chosen_scheme(options: Any) -> tuple[str | Scheme, float | None]:
    """The scheme and the tension to refine with. Raises ValueError for one that does not exist or diverges."""
    if options.scheme == "AUTO":
        return "auto", None
    scheme = described_scheme(options)
    if has_tension(options) and not options.index:
        return plain_name(options.scheme), given_tension(options)
    if (smoothness := scheme.smoothness()).converges is False:
        way_out = "Set Member to 0 for the centred one" if len(scheme.exponents) > 1 else "Give two exponents or more"
        raise ValueError(f"This member of the scheme diverges: {smoothness.reason}. {way_out}")
    if has_tension(options) and (given_tension(options) is None or PRESETS[plain_name(options.scheme)].grows):
        raise ValueError("Nothing is estimated for a chosen member. Give the tension or exponents, or set Member to 0")
    return scheme, None


def draw_tension(layout: Any, options: Any) -> None:
    column = layout.column(align=True)
    column.row(align=True).prop(options, "tension_mode", expand=True)
    if options.tension_mode != "ESTIMATE":
        column.prop(options, "tension" if options.tension_mode == "VALUE" else "points_per_turn")


def draw_scheme(layout: Any, options: Any) -> None:
    """The scheme, with only those options that it has."""
    layout.prop(options, "scheme", text="")
    if options.scheme == "AUTO":
        return
    if has_tension(options):
        draw_tension(layout, options)
    elif options.scheme == "POLYNOMIAL":
        layout.prop(options, "order")
    else:
        layout.prop(options, "exponents", text="")
    column = layout.column(align=True)
    column.prop(options, "index")
    if options.index:
        column.row(align=True).prop(options, "sign", expand=True)
    layout.prop(options, "approximate")
