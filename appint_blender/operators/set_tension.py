"""The Set Tension operator."""

from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np

from .. import report
from ..budget import check_input
from ..geometry import tension_stores
from ..geometry.tension import Store
from . import options, scheme_options
from .selection import SelectionOperator, by_data, chosen_objects, message_for, named, object_mode

TOOL = "local_tension"
READING_SHARE = 0.25  # of the memory that Refine takes to read the same geometry, since nothing is recognised


class TensionOptions:
    """The tension to store."""

    tension_mode: scheme_options.tension_mode_property("VALUE")
    points_per_turn: scheme_options.points_per_turn_property()
    tension: scheme_options.tension_property(10)


class APPINT_PG_local_tension(TensionOptions, bpy.types.PropertyGroup):
    """The sidebar's values. They are not saved with the file."""


class APPINT_OT_set_tension(TensionOptions, SelectionOperator, bpy.types.Operator):
    """Store a tension on the selected edges, for Refine's presets to follow there. Estimate removes it again"""

    bl_idname = "appint.set_tension"
    bl_label = "Set Tension"
    bl_options = {"REGISTER", "UNDO"}

    def invoke(self, context: Any, event: bpy.types.Event) -> set[Any]:
        result, sidebar = self.execute(context), options.sidebar(context)
        if "FINISHED" in result and self.tension_mode != "ESTIMATE" and sidebar.scheme == "AUTO":
            sidebar.scheme = "CONIC"  # or the next Refine would not show it
        return result

    def execute(self, context: Any) -> set[Any]:
        scheme_options.infer_tension_mode(self.properties)
        tension, objects = scheme_options.given_tension(self), chosen_objects(context)
        selected_only = context.mode != "OBJECT"
        try:
            with object_mode(context):
                users, skipped = by_data(objects, writing=True)
                check_input((sharing[0] for sharing in users), READING_SHARE)
                stores = [store for sharing in users for store in _stores(sharing[0], selected_only)]
                _write(stores, np.nan if tension is None else tension)
                for sharing in users:
                    sharing[0].data.update_tag()
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, message_for(error))
            return {"CANCELLED"}
        count = sum(int(store.chosen.sum()) for store in stores)
        done = "Tension removed from" if tension is None else f"Tension {tension:.4g} set on"
        nothing = "Select an edge, or two neighbouring points" if users or not skipped else "No tension set"
        text = f"{done} {report.counted(count, 'edge')}" if count else nothing
        self.report({"INFO" if count else "WARNING"}, "; ".join([text, *report.notes([], skipped)]))
        return {"FINISHED" if count else "CANCELLED"}

    def draw(self, context: Any) -> None:
        scheme_options.draw_tension(self.layout, self)


def _stores(obj: bpy.types.Object, selected_only: bool) -> list[Store]:
    with named(obj):
        return [store for store in tension_stores(obj, selected_only) if store.chosen.any()]


def _write(stores: list[Store], tension: float) -> None:
    """Write all, or after an error none."""
    with ExitStack() as undo:
        for store in stores:
            undo.callback(store.write, store.tension)
            store.write(np.where(store.chosen, tension, store.tension))
        undo.pop_all()


CLASSES = (APPINT_PG_local_tension, APPINT_OT_set_tension)
register, unregister = options.sidebar_hooks(APPINT_PG_local_tension, TOOL)
