"""What Refine and Inspect last found, for the sidebar to show. It is forgotten when another file is opened."""

from collections.abc import Iterable
from typing import Any

import bpy

from ...core.arrays import Floats, Ints
from ...core.curves.plan import LINE, Piece
from ...core.schemes.spaces import Space
from ..geometry import readings

# By the identifier of the scheme that was chosen: the name of the first piece that masks refined, and its space.
spaces: dict[str, tuple[str, Space]] = {}
# From Inspect: a heading for each piece, with its names and figures.
findings: list[tuple[str, list[tuple[str, str]]]] = []
# From Refine, for each mesh: the vertices of the edges that it left, and their positions, by which to know the mesh.
left: list[tuple[Ints, Floats]] = []


def remember(scheme: str, pieces: Iterable[Piece]) -> None:
    spaces.clear()
    for piece in pieces:
        if piece.space and piece.knots is None and piece.name != LINE:
            spaces[scheme] = piece.name, piece.space
            return


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    spaces.clear()
    findings.clear()
    left.clear()
    readings.forget()


def register() -> None:
    bpy.app.handlers.load_post.append(_forget)


def unregister() -> None:
    bpy.app.handlers.load_post.remove(_forget)
    _forget()
