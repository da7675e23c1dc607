"""The Blender side: operators, panels and one adapter for each kind of geometry.

Every module in `operators` and `ui` is registered by being there. It may give `CLASSES`, and `register()` and
`unregister()` for whatever is not a class.
"""

import pkgutil
from contextlib import ExitStack
from importlib import import_module
from types import ModuleType

import bpy

from . import operators, ui

_registered = ExitStack()


def register() -> None:
    """Register everything, or after an error nothing."""
    with ExitStack() as undo:
        modules = [*_modules(operators), *_modules(ui)]
        classes = [cls for module in modules for cls in getattr(module, "CLASSES", ())]
        # Sub-panels come after their parents, and show in the order in which they are registered.
        for cls in sorted(classes, key=lambda cls: (hasattr(cls, "bl_parent_id"), getattr(cls, "bl_order", 0))):
            bpy.utils.register_class(cls)
            undo.callback(bpy.utils.unregister_class, cls)
        for module in modules:
            if hasattr(module, "register"):
                module.register()
            if hasattr(module, "unregister"):
                undo.callback(module.unregister)
        _registered.push(undo.pop_all())


def unregister() -> None:
    """Take back all that `register` did, in reverse order."""
    _registered.close()


def _modules(package: ModuleType) -> list[ModuleType]:
    return [import_module(f"{package.__name__}.{found.name}") for found in pkgutil.iter_modules(package.__path__)]
