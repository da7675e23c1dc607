"""Appint: refine coarse curves onto the circle, conic, helix, spiral or trigonometric curve they came from."""

from .core.curves.api import fit, recognise, refine, refine_many, resample
from .core.curves.plan import Piece, Plan
from .core.curves.primitives import primitive
from .core.schemes.scheme import Scheme
from .core.schemes.symbols import Mask

__all__ = ["Mask", "Piece", "Plan", "Scheme", "fit", "primitive", "recognise", "refine", "refine_many", "resample"]


def register() -> None:
    """Blender calls this to enable the extension."""
    from . import appint_blender

    appint_blender.register()


def unregister() -> None:
    """Blender calls this to disable the extension."""
    from . import appint_blender

    appint_blender.unregister()
