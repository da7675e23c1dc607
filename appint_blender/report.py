"""What Refine tells the user."""

from collections import Counter
from collections.abc import Sequence

from .geometry.change import Change


def summary(changes: Sequence[Change], skipped: Counter[str]) -> str:
    """One line, such as "2 circles, 1 helix: 40 to 320 points"."""
    written = [change for change in changes if change.write]
    left = sum((change.left for change in changes), skipped)
    notes = [f"{count} left {reason}" for reason, count in left.items()]
    if not written:
        return "; ".join(["Nothing to refine", *notes])
    names = Counter(piece.name for change in written for plan in change.plans for piece in plan.pieces)
    found = ", ".join(f"{count} {name}" for name, count in names.most_common())
    before, after = sum(c.points_before for c in written), sum(c.points_after for c in written)
    return "; ".join([f"{found}: {before} to {after} points", *notes])
