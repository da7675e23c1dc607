"""The Refine operator."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from .. import report
from ..progress import with_progress
from . import options, recent
from .scheme_options import draw_scheme
from .selection import Job, SelectionOperator, chosen_objects, message_for, object_mode, prepare_all, select_only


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
                jobs, left = prepare_all(context, objects, settings, writing=not self.copy)
                write_all(context, jobs, self.copy)
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, message_for(error))
            return {"CANCELLED"}
        changes = [job.change for job in jobs]
        recent.remember(self.scheme, report.pieces(changes))
        changed = any(change.write for change in changes)
        self.report({"INFO" if changed else "WARNING"}, report.summary(changes, left))
        # Another option may give a result, and only a finished operator has a redo panel to choose it in.
        adjustable = jobs and (self.options.is_invoke or self.options.is_repeat)
        return {"FINISHED" if changed or adjustable else "CANCELLED"}

    def draw(self: Any, context: Any) -> None:
        options.draw_amount(self.layout, self)
        for title, draw in (("Options", options.draw_details), ("Scheme", draw_scheme)):
            header, body = self.layout.panel(f"APPINT_refine_{title.lower()}", default_closed=True)
            header.label(text=title)
            if body:
                draw(body, self)


def write_all(context: Any, jobs: Sequence[Job], copy: bool) -> None:
    """Write every change, or after an error none."""
    copies: dict[bpy.types.Object, bpy.types.Object] = {}
    with ExitStack() as stack:
        for job in with_progress(jobs):
            if job.change.write is None:
                continue
            if copy:
                copies |= stack.enter_context(_copied(context, job.objects))
            stack.enter_context(job.change.write(copies.get(job.objects[0], job.objects[0])))
    if copies:
        layer = context.view_layer.objects
        select_only(context, list(copies.values()))
        layer.active = copies.get(layer.active) or next(iter(copies.values()))


@contextmanager
def _copied(context: Any, objects: Sequence[Any]) -> Iterator[dict[bpy.types.Object, bpy.types.Object]]:
    """Copies of objects that share their data, sharing a copy of it. An exception removes them again."""
    data = objects[0].data.copy()
    copies = {obj: obj.copy() for obj in objects}
    try:
        for obj, duplicate in copies.items():
            duplicate.data = data
            homes = [home for home in obj.users_collection if not (home.library or home.override_library)]
            for home in homes or [context.scene.collection]:
                home.objects.link(duplicate)
        yield copies
    except BaseException:
        bpy.data.batch_remove([*copies.values(), data])
        raise


CLASSES = (APPINT_OT_refine,)
