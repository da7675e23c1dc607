"""Refine for mesh objects."""

import bpy

from ...settings import Settings
from ..change import Change


def prepare(obj: bpy.types.Object, settings: Settings) -> Change:
    """Works out the refined mesh, and writes nothing."""
    raise ValueError(f"{obj.name} is a mesh, and this version refines only curves")
