"""Appint: refine coarse curves onto the circle, conic, helix, spiral or trigonometric curve they came from."""

from .core.api import recognise, refine, refine_many
from .core.plan import Piece, Plan
from .core.primitives import primitive
from .core.schemes import Scheme
from .core.symbols import Mask

__all__ = ["Mask", "Piece", "Plan", "Scheme", "primitive", "recognise", "refine", "refine_many"]


def register() -> None:
    """Blender calls this to enable the extension."""
    from . import appint_blender

    appint_blender.register()


def unregister() -> None:
    """Blender calls this to disable the extension."""
    from . import appint_blender

    appint_blender.unregister()
