"""The Refine operator."""

from typing import Any

import bpy

from .. import report
from . import options, recent
from .ignored import ignored_options
from .jobs import prepare_all
from .scheme_options import draw_scheme
from .selection import SelectionOperator, by_data, chosen_objects, message_for, object_mode
from .writing import write_all


class APPINT_OT_refine(options.RefiningOptions, SelectionOperator, bpy.types.Operator):
    """Add points on the circle, helix or other curve that the selected points came from. The old points stay"""

    bl_idname = "appint.refine"
    bl_label = "Refine"
    bl_options = {"REGISTER", "UNDO"}

    def execute(self, context: Any) -> set[Any]:
        objects = chosen_objects(context)
        try:
            settings = options.refining_settings(self, context)
            with object_mode(context):
                users, left = by_data(objects, writing=not self.copy, or_else=", or refine On a Copy")
                jobs = prepare_all(context, users, settings, in_place=not self.copy)
                cautions = write_all(context, jobs, self.copy)
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, message_for(error))
            return {"CANCELLED"}
        changes = [job.change for job in jobs]
        recent.remember(
            self.scheme, [piece for each in changes for plan in each.plans + each.rims for piece in plan.pieces]
        )
        recent.left[:] = [change.left_edges for change in changes if change.left_edges]
        changed = any(change.write for change in changes)
        cautions += ignored_options(self, settings, {job.objects[0].type for job in jobs})
        text = "; ".join([report.summary(changes, left), *cautions])
        self.report({"INFO" if changed and not cautions else "WARNING"}, text)
        # Another option may give a result, and only a finished operator has a redo panel to choose it in.
        adjustable = jobs and (self.options.is_invoke or self.options.is_repeat)
        return {"FINISHED" if changed or adjustable else "CANCELLED"}

    def draw(self: Any, context: Any) -> None:
        options.draw_main(self.layout, self)
        for title, draw in (("Options", options.draw_details), ("Scheme", draw_scheme)):
            header, body = self.layout.panel(f"APPINT_refine_{title.lower()}", default_closed=True)
            header.label(text=title)
            if body:
                draw(body, self)


CLASSES = (APPINT_OT_refine,)
