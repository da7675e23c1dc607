"""The space that Refine or Inspect last worked in, for the sidebar to show where the options leave it open."""

from collections.abc import Iterable

from ...core.curves.plan import LINE, Piece
from ...core.schemes.spaces import Space

# By the identifier of the scheme that was chosen: the name of the first piece that masks refined, and its space.
spaces: dict[str, tuple[str, Space]] = {}


def remember(scheme: str, pieces: Iterable[Piece]) -> None:
    spaces.clear()
    for piece in pieces:
        if piece.space and piece.knots is None and piece.name != LINE:
            spaces[scheme] = piece.name, piece.space
            return


def unregister() -> None:
    spaces.clear()
