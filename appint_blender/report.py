"""What the operators tell the user."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import degrees
from typing import Any

import bpy
import numpy as np

from ..core.arrays import Floats
from ..core.curves.plan import LENGTHS, Piece
from ..core.meshes.mesh import Surface
from .geometry.change import Change

MOST_NAMED = 3
ROUNDING = 1e-6  # of the size of a shape, in float32
NEARLY_WHOLE = 1.00001  # a size that float32 has left just short of a unit is shown in that unit
_ANGLES = {"sweep", "angle"}
_LENGTHS = (*LENGTHS, "radii", "tube radius")
_PLURALS = (
    ("ix", "ices"),
    ("ex", "ices"),
    ("ry", "ries"),
    ("torus", "tori"),
    ("loop on its surface", "loops on their surfaces"),
    ("", "s"),
)
# Each of the scene's length units: its sign, and its size in metres.
_UNITS = {
    "KILOMETERS": ("km", 1e3),
    "METERS": ("m", 1.0),
    "CENTIMETERS": ("cm", 1e-2),
    "MILLIMETERS": ("mm", 1e-3),
    "MICROMETERS": ("µm", 1e-6),
    "MILES": ("mi", 1609.344),
    "FEET": ("ft", 0.3048),
    "INCHES": ("in", 0.0254),
    "THOU": ("thou", 2.54e-5),
}
_ADAPTIVE = {"METRIC": ("KILOMETERS", "METERS", "CENTIMETERS", "MILLIMETERS", "MICROMETERS")}
_ADAPTIVE["IMPERIAL"] = ("MILES", "FEET", "FEET", "INCHES", "THOU")


def summary(changes: Sequence[Change], skipped: Counter[str], verb: str = "refine") -> str:
    """One line, such as "2 circles, 1 helix: 40 to 320 points"."""
    written = [change for change in changes if change.write]
    if not written:
        return nothing_to(verb, changes, skipped)
    before, after = sum(c.points_before for c in written), sum(c.points_after for c in written)
    moves, subject = np.concatenate([change.moves for change in written]), census(shapes(written)) or "Done"
    if verb == "fit":
        moved = f"{counted(len(moves), 'point')} moved by up to {length(moves.max())}" if len(moves) else "handles set"
        return "; ".join([f"{subject}: {moved}", *notes(changes, skipped)])
    found = f"{subject}: {before:,} to {after:,} points"
    if departures := [change.departure for change in written if change.surfaces and change.departure is not None]:
        found += f", up to {length(max(departures))} from the old surface"
    moved = [f"{counted(len(moves), 'stray vertex')} moved by up to {length(moves.max())}"] if len(moves) else []
    if dissolved := sum(change.dissolved for change in written):
        moved.append(f"{counted(dissolved, 'doubled vertex')} dissolved")
    return "; ".join([found, *moved, *notes(changes, skipped)])


def nothing_to(verb: str, changes: Sequence[Change], skipped: Counter[str]) -> str:
    """Why there is no result."""
    if reasons := notes(changes, skipped):
        return f"Nothing to {verb}: " + "; ".join(reasons)
    if found := census(shapes(changes)):
        return f"Nothing to {verb}: no new points are needed on {found}"
    if changes:
        return f"Nothing to {verb}: select at least two neighbouring points of a curve or an edge loop"
    return f"Nothing to {verb}: select a curve, a mesh, hair or Grease Pencil strokes"


def notes(changes: Sequence[Change], skipped: Counter[str]) -> list[str]:
    """What was left as it was, and why."""
    left = sum((change.left for change in changes), Counter[str]())
    return [
        *(
            f"{count:,} left {reason.replace('as they were', 'as it was') if count == 1 else reason}"
            for reason, count in left.items()
        ),
        *(f"{counted(count, 'object')} skipped ({reason})" for reason, count in skipped.items()),
    ]


def pieces(changes: Iterable[Change]) -> list[Piece]:
    """The curves that were found."""
    return [piece for change in changes for plan in change.plans for piece in plan.pieces]


def shapes(changes: Iterable[Change]) -> list[Piece | Surface]:
    """The surfaces that were found, and then the curves."""
    return [each for change in changes for each in (*change.surfaces, *pieces([change]))]


def census(found: Iterable[Piece | Surface]) -> str:
    """Such as "2 circles, 1 helix"."""
    return ", ".join(counted(count, name) for name, count in Counter(piece.name for piece in found).most_common())


def counted(count: int, noun: str) -> str:
    """Such as "1 helix" or "2 helices"."""
    if count != 1:
        ending, plural = next(pair for pair in _PLURALS if noun.endswith(pair[0]))
        noun = noun.removesuffix(ending) + plural
    return f"{count:,} {noun}"


def listed(names: Iterable[str]) -> str:
    """The first few of them, and how many more there are."""
    first, *others = sorted(set(names))
    named, unnamed = [first, *others[: MOST_NAMED - 1]], others[MOST_NAMED - 1 :]
    return ", ".join(named) + (f" and {len(unnamed):,} more" if unnamed else "")


def measurements(piece: Piece | Surface, units: bpy.types.UnitSettings) -> list[tuple[str, str]]:
    """A piece's measurements as names and figures, in the scene's units."""
    lengths = [np.abs(value).max() for name, value in piece.measurements.items() if name in _LENGTHS]
    size = max(lengths, default=0.0)
    sign, factor = _length_unit(units, size)
    rows = []
    for name, value in piece.measurements.items():
        if name in (*_LENGTHS, "centre"):
            text = f"{_figure(np.asarray(value) * factor, size * factor * (1e-3 if name == 'residual' else 1))} {sign}"
        elif name in _ANGLES:
            text = f"{value:.5g} rad" if units.system_rotation == "RADIANS" else f"{degrees(value):.5g}°"
        else:
            text = _figure(np.asarray(value), 0)
        rows.append((name, text.strip()))
    return rows


def length(value: float, digits: int = 2) -> str:
    """In the scene's units."""
    scene: Any = bpy.context.scene
    sign, factor = _length_unit(scene.unit_settings, value)
    return f"{float(f'{value * factor:.{digits}g}'):g} {sign}".strip()


def _length_unit(units: bpy.types.UnitSettings, size: float) -> tuple[str, float]:
    """The sign of the unit to show lengths of this size in, and how many of it make one of Blender's."""
    if units.system == "NONE":
        return "", 1.0
    name = units.length_unit
    if name not in _UNITS:
        choices = _ADAPTIVE[units.system]
        name = next(
            (each for each in choices if _UNITS[each][1] <= size * units.scale_length * NEARLY_WHOLE), choices[-1]
        )
    sign, metres = _UNITS[name]
    return sign, units.scale_length / metres


def _figure(value: Floats, size: float) -> str:
    """Five digits, and 0 for what is only rounding next to the size or to the other entries."""
    entries = np.where(np.abs(value) > ROUNDING * max(size, np.abs(value).max()), value, 0.0).ravel()
    text = ", ".join(f"{entry:.5g}" for entry in entries)
    return f"({text})" if value.ndim else text
