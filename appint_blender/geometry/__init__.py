"""One adapter for each kind of geometry; `change.py` says what an adapter is."""

from collections.abc import Callable
from importlib import import_module

import bpy

from ..settings import Settings
from .change import Change

# Object type to the module whose `prepare` reads it. They load on first use, which keeps Blender's start quick.
ADAPTERS = {
    "MESH": ".mesh",
    "CURVE": ".curves.curve_object",
    "CURVES": ".curves.hair",
    "GREASEPENCIL": ".curves.grease_pencil",
}


def adapter(obj: bpy.types.Object) -> Callable[[bpy.types.Object, Settings], Change]:
    """The `prepare` function for this object's type, which must be one of `ADAPTERS`."""
    return import_module(ADAPTERS[obj.type], __name__).prepare
