"""Working out the changes to all chosen objects, once it is known that they fit in memory together."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import bmesh
import bpy

from ...core import collector
from ...core.limits import FEWER_POINTS
from ...core.progress import counted, stage
from ..budget import SELECT_LESS, Need, check_input, check_result, shown
from ..geometry import adapter, readings
from ..geometry.change import Change, Forecast
from ..references.index import users_by_data
from ..settings import Settings
from .selection import named

READING, BUILDING = 0.65, 0.95  # how much of an edit is usually done after each
PATIENCE = 5.0  # seconds that a request which is too large already is read on for, to tell its whole size


@dataclass(frozen=True)
class Job:
    """One block of geometry: the chosen objects that use it, and what Refine makes of it as seen from the first."""

    objects: list[bpy.types.Object]
    change: Change


def prepare_all(context: Any, users: Sequence[list[Any]], settings: Settings, in_place: bool = False) -> list[Job]:
    """A job for each list of objects that share their geometry. `in_place`, its other users show the result too."""
    context.view_layer.update()  # a script may have moved an object since its world matrix was worked out
    everyone = users_by_data() if in_place else {}
    showing = [[] if settings.measure else everyone.get(sharing[0].data, sharing) for sharing in users]
    with collector.paused(), ExitStack() as scratch:
        readable = [_up_to_date(sharing[0], scratch) for sharing in users]
        check_input(readable)
        readings.begin_edit()
        scratch.callback(readings.end_edit)
        with stage(0, READING):
            forecasts = _forecasts(users, readable, showing, settings)
        jobs = []
        for sharing in counted(users, READING, BUILDING):
            with named(sharing[0]):
                jobs.append(Job(sharing, forecasts.pop(0).build()))  # what was read is let go on the way
    return jobs


def _forecasts(
    users: Sequence[list[Any]], readable: Sequence[Any], showing: Sequence[list[Any]], settings: Settings
) -> list[Forecast]:
    """Raises ValueError if the results do not fit."""
    way_out = SELECT_LESS if settings.measure else FEWER_POINTS
    forecasts, need, started = [], Need(), time.monotonic()
    for sharing, obj, viewers in counted(list(zip(users, readable, showing))):
        if time.monotonic() - started > PATIENCE:
            check_result(need, f"The first {len(forecasts):,} of {len(users):,} objects", way_out)
        with named(sharing[0]):
            if settings.approximating and obj.type == "MESH":
                raise ValueError(
                    "Approximate is for curves, since it moves the points; turn it off, or convert the mesh"
                )
            forecasts.append(forecast := adapter(obj)(obj, settings))
        need += sum((shown(viewer, forecast.need.points) for viewer in viewers), forecast.need)
    check_result(need, "The trial refinement" if settings.measure else "The result", way_out)
    return forecasts


def _up_to_date(obj: Any, scratch: ExitStack) -> Any:
    """The object; or for a mesh in Edit Mode, which hides its data from scripts, a copy of how it is now."""
    if obj.mode != "EDIT" or obj.type != "MESH":
        return obj
    stand_in, data = obj.copy(), bpy.data.meshes.new("Appint stand-in")
    scratch.callback(bpy.data.batch_remove, [stand_in, data])
    edited = bmesh.from_edit_mesh(obj.data).copy()  # writing the edit mesh itself out would renumber its shape keys
    scratch.callback(edited.free)
    edited.to_mesh(data)
    for option in ("use_mirror_x", "use_mirror_y", "use_mirror_z"):
        setattr(data, option, getattr(obj.data, option))
    stand_in.data = data
    return stand_in
