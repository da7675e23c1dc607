"""What Refine, Resample, Fit and Simplify have in common: all but their own options."""

from typing import Any

from .. import report
from ..progress import on_the_pointer
from ..settings import Settings
from . import options, recent
from .ignored import ignored_options
from .jobs import prepare_all
from .scheme_options import draw_scheme
from .selection import SelectionOperator, by_data, chosen_objects, message_for, object_mode
from .writing import write_all


class EditingOperator(SelectionOperator):
    """Reads the selection, changes all of it or nothing, and reports. Its options give `draw_main`."""

    bl_options = {"REGISTER", "UNDO"}

    def settings(self, context: Any) -> Settings:
        """What its options ask for. Raises ValueError if they make no sense."""
        raise NotImplementedError

    def execute(self: Any, context: Any) -> set[Any]:
        objects = chosen_objects(context)
        try:
            settings = self.settings(context)
            with on_the_pointer(context), object_mode(context):
                users, left = by_data(objects, writing=not self.copy, or_else=f", or {settings.verb} On a Copy")
                types = {sharing[0].type for sharing in users}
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
        cautions += ignored_options(self, settings, types)
        text = "; ".join([report.summary(changes, left, settings.verb), *cautions])
        self.report({"INFO" if changed and not cautions else "WARNING"}, text)
        # Another option may give a result, and only a finished operator has a redo panel to choose it in.
        adjustable = jobs and (self.options.is_invoke or self.options.is_repeat)
        return {"FINISHED" if changed or adjustable else "CANCELLED"}

    def draw(self: Any, context: Any) -> None:
        self.draw_main(self.layout)
        options.draw_read_as(self.layout, self)
        for title, draw in (("Options", options.draw_details), ("Scheme", draw_scheme)):
            header, body = self.layout.panel(f"APPINT_refine_{title.lower()}", default_closed=True)
            header.label(text=title)
            if body:
                draw(body, self)
