"""The Inspect operator."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.curves.plan import Piece
from .. import report
from . import options, recent
from .selection import Job, SelectionOperator, chosen_objects, message_for, object_mode, prepare_all

MOST_PIECES = 200

# What the last call found, for the sidebar: a heading for each piece, with its names and figures.
findings: list[tuple[str, list[tuple[str, str]]]] = []


class APPINT_OT_inspect(options.ReadingOptions, SelectionOperator, bpy.types.Operator):
    """Show which circles, helices and other shapes the selection lies on, and their measurements. Changes nothing"""

    bl_idname = "appint.inspect"
    bl_label = "Inspect"
    bl_options = {"UNDO"}  # it passes through Object Mode, which Edit Mode's undo history must know of

    def execute(self, context: Any) -> set[Any]:
        findings.clear()
        try:
            settings = replace(options.reading_settings(self, context), levels=1, measure=True)
            objects = chosen_objects(context)
            with object_mode(context):
                jobs, skipped = prepare_all(context, objects, settings, writing=False)
        except (ValueError, MemoryError) as error:
            self.report({"ERROR"}, message_for(error))
            return {"CANCELLED"}
        changes = [job.change for job in jobs]
        found = report.pieces(changes)
        if not found:
            self.report({"WARNING"}, report.nothing_to("inspect", changes, skipped))
            return {"CANCELLED"}
        recent.remember(self.scheme, found)
        findings.extend(_measure(jobs, context.scene.unit_settings))
        for heading, rows in findings:
            self.report({"INFO"}, ", ".join([heading, *map(" ".join, rows)]))
        self.report({"INFO"}, "; ".join([report.census(found), *report.notes([], skipped)]))
        return {"FINISHED"}


def _measure(jobs: Sequence[Job], units: bpy.types.UnitSettings) -> list[tuple[str, list[tuple[str, str]]]]:
    named = [(job.objects[0].name, piece) for job in jobs for piece in report.pieces([job.change])]
    return [
        (f"{name}: {piece.name}", report.measurements(piece, units) + _tension(piece))
        for name, piece in named[:MOST_PIECES]
    ]


def _tension(piece: Piece) -> list[tuple[str, str]]:
    if piece.tension is None:
        return []
    return [("tension", " to ".join(f"{v:.5g}" for v in np.unique([np.min(piece.tension), np.max(piece.tension)])))]


CLASSES = (APPINT_OT_inspect,)


def unregister() -> None:
    findings.clear()
