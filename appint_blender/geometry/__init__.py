"""One adapter for each kind of geometry; `change.py` says what an adapter is."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import bpy
import numpy as np

from ...core.arrays import digest
from ..settings import Settings
from .change import Forecast
from .mirror import mirrors
from .tension import Store, mesh_store

# Object type to the module whose `forecast` reads it. They load on first use, which keeps Blender's start quick.
ADAPTERS = {
    "MESH": ".mesh",
    "CURVE": ".curves.curve_object",
    "CURVES": ".curves.hair",
    "GREASEPENCIL": ".curves.grease_pencil",
}


def adapter(obj: bpy.types.Object) -> Callable[[bpy.types.Object, Settings], Forecast]:
    """The `forecast` function for this object's type, which must be one of `ADAPTERS`."""
    return import_module(ADAPTERS[obj.type], __name__).forecast


def fingerprint(obj: Any, selected_only: bool) -> bytes:
    """It changes with all that the object's reading depends on. Taking it changes nothing, in any mode."""
    planes = [np.append(plane.matrix, plane.merge_distance) for plane in mirrors(obj)]
    return digest(
        [np.array(obj.matrix_world), *planes, *import_module(ADAPTERS[obj.type], __name__).contents(obj, selected_only)]
    )


def tension_stores(obj: bpy.types.Object, selected_only: bool) -> list[Store]:
    """Where this object keeps the tension of its edges."""
    read = mesh_store if obj.type == "MESH" else import_module(ADAPTERS[obj.type], __name__).tension_store
    return read(obj, selected_only)
