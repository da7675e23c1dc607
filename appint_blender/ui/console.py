"""Makes the scripting interface reachable as `C.window_manager.appint`, whatever the extension's package is called."""

from importlib import import_module

import bpy

NAME = "appint"


def register() -> None:
    setattr(bpy.types.WindowManager, NAME, import_module("...", __package__))


def unregister() -> None:
    delattr(bpy.types.WindowManager, NAME)
