"""The kinds of piece that outlines are made of. Each offers candidates, and turns a chosen one into a `Piece`."""

from collections.abc import Callable

from ...plan import Piece
from ..chains import Chains
from ..costs import Sort
from ..stretch import Stretch
from . import arc, bezier, ellipse, free, line, polygon
from .candidates import Candidates

KINDS = (line, arc, bezier, ellipse, free)

# From its points and its candidate's `rate`, to the piece numbered from 0.
MAKERS: dict[int, Callable[[Stretch, float], Piece]] = {
    Sort.LINE: line.piece,
    Sort.DIVIDED_LINE: line.piece,
    Sort.EVEN_ARC: arc.even_piece,
    Sort.SHORT_ARC: arc.even_piece,
    Sort.UNEVEN_ARC: arc.uneven_piece,
    Sort.BARE_ARC: arc.uneven_piece,
    Sort.QUADRATIC: bezier.quadratic_piece,
    Sort.BARE_QUADRATIC: bezier.quadratic_piece,
    Sort.CUBIC: bezier.cubic_piece,
    Sort.BARE_CUBIC: bezier.cubic_piece,
    Sort.ELLIPSE: ellipse.piece,
    Sort.BARE_ELLIPSE: ellipse.piece,
}


def all_candidates(chains: Chains) -> Candidates:
    found = Candidates.joined([each for kind in KINDS for each in kind.candidates(chains)])
    return Candidates.joined([found, polygon.twins(chains, found)])
