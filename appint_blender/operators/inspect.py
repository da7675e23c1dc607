"""The Inspect operator."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.curves.plan import Piece
from ...core.meshes.mesh import Surface
from .. import report
from ..progress import on_the_pointer
from . import options, recent
from .ignored import ignored_options
from .jobs import Job, prepare_all
from .recent import findings
from .selection import SelectionOperator, by_data, chosen_objects, message_for

MOST_PIECES = 200


class APPINT_OT_inspect(options.ReadingOptions, SelectionOperator, bpy.types.Operator):
    """Show which circles, helices and other shapes the selection lies on, and their measurements. Changes nothing"""

    bl_idname = "appint.inspect"
    bl_label = "Inspect"
    bl_options = set()  # an undo step would end Redo, so it never leaves Edit Mode either

    def execute(self, context: Any) -> set[Any]:
        findings.clear()
        try:
            settings = replace(options.reading_settings(self, context), levels=1, measure=True)
            users, skipped = by_data(chosen_objects(context), writing=False)
            with on_the_pointer(context):
                jobs = prepare_all(context, users, settings)
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, message_for(error))
            return {"CANCELLED"}
        changes = [job.change for job in jobs]
        found = report.shapes(changes)
        if not found:
            self.report({"WARNING"}, report.nothing_to("inspect", changes, skipped))
            return {"CANCELLED"}
        recent.remember(self.scheme, report.pieces(changes))
        findings.extend(_measure(jobs, context.scene.unit_settings))
        for heading, rows in findings:
            self.report({"INFO"}, ", ".join([heading, *map(" ".join, rows)]))
        ignored = ignored_options(self, settings, {job.objects[0].type for job in jobs})
        self.report({"INFO"}, "; ".join([report.census(found), *report.notes([], skipped), *ignored]))
        return {"FINISHED"}


def _measure(jobs: Sequence[Job], units: bpy.types.UnitSettings) -> list[tuple[str, list[tuple[str, str]]]]:
    named = [(job.objects[0].name, piece) for job in jobs for piece in report.shapes([job.change])]
    return [
        (f"{name}: {piece.name}", report.measurements(piece, units) + _tension(piece))
        for name, piece in named[:MOST_PIECES]
    ]


def _tension(piece: Piece | Surface) -> list[tuple[str, str]]:
    if isinstance(piece, Surface) or piece.tension is None:
        return []
    return [("tension", " to ".join(f"{v:.5g}" for v in np.unique([np.min(piece.tension), np.max(piece.tension)])))]


CLASSES = (APPINT_OT_inspect,)
