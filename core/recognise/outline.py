from ..plan import Plan
from .freeform import free_pieces
from .whole import fit_whole


def read_outlines(stretches):
    return [
        Plan(len(s.points), s.closed, (f.piece if f else free_pieces([s])[0],))
        for s, f in zip(stretches, fit_whole(stretches))
    ]
