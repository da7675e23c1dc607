"""Keeps the reading of the selection, and reads again only when the geometry or the options have changed.

Reading makes and removes data-blocks, which no draw handler may do. So a timer reads, once the changes have paused.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import bpy

from ...core.curves.adaptive import SMOOTH_ANGLE
from ..budget import points_to_read
from ..geometry import fingerprint
from ..geometry.sketch import Sketch
from ..operators import options
from ..operators.jobs import prepare_all
from ..operators.selection import by_data, chosen_objects, message_for
from ..settings import Settings

MOST_POINTS = 10_000  # reading more would hold up the work
PAUSE = 0.25  # seconds
TOO_LARGE = f"Not shown above {MOST_POINTS:,} points"


@dataclass
class Shown:
    sketches: list[Sketch] = field(default_factory=list)
    note: str = ""  # why there are none
    source: object = None  # what they were read from
    choices: object = None  # the sidebar's values at that time
    stale: bool = False  # something has moved since, so they may be out of place
    batches: Any = None  # the painter's own


shown = Shown()


def forget() -> None:
    vars(shown).update(vars(Shown()))
    if bpy.app.timers.is_registered(refresh):
        bpy.app.timers.unregister(refresh)


def look_soon() -> None:
    """Each call puts it off again."""
    if bpy.app.timers.is_registered(refresh):
        bpy.app.timers.unregister(refresh)
    bpy.app.timers.register(refresh, first_interval=PAUSE)


def notice_options(context: Any) -> None:
    """The sidebar's values cause no update of the scene, only a redraw."""
    if shown.choices != _choices(context) and not bpy.app.timers.is_registered(refresh):
        look_soon()


@bpy.app.handlers.persistent
def notice_update(_: Any = None, depsgraph: Any = None) -> None:
    updates = depsgraph.updates if depsgraph else ()
    shown.stale |= any(update.is_updated_geometry or update.is_updated_transform for update in updates)
    look_soon()


def refresh() -> None:
    """Read the selection, unless it is what was read last."""
    context: Any = bpy.context
    shown.choices, shown.stale = _choices(context), False
    try:
        usable = context.mode == "OBJECT" or context.mode.startswith("EDIT")
        users = by_data(chosen_objects(context), writing=False)[0] if usable else []
        if points_to_read([sharing[0] for sharing in users]) > MOST_POINTS:
            raise ValueError(TOO_LARGE)
        settings = _settings(context)
        source = shown.choices, context.mode, [fingerprint(sharing[0], settings.selected_only) for sharing in users]
        if source != shown.source:
            shown.source, shown.sketches, shown.note, shown.batches = source, [], "", None
            shown.sketches = [each for job in prepare_all(context, users, settings) for each in job.change.sketches]
    except (ValueError, MemoryError) as error:
        shown.sketches, shown.note, shown.batches = [], message_for(error), None
        shown.source = None if shown.note == TOO_LARGE else shown.source
    for area in (area for window in context.window_manager.windows for area in window.screen.areas):
        if area.type == "VIEW_3D":
            area.tag_redraw()


def _settings(context: Any) -> Settings:
    chosen = options.sidebar(context)
    reading = options.settings_of(chosen, context)
    return replace(
        reading, automatic=True, angle=SMOOTH_ANGLE, move_strays=chosen.move_strays, measure=True, sketching=True
    )


def _choices(context: Any) -> object:
    chosen = options.sidebar(context)
    return [getattr(chosen, name) for name in (*options.READING_NAMES, "move_strays")]
