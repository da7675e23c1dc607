"""Local tension on a Curve object, which has no attributes.

It is a custom property of the curve, with the points as they were when it was written: by those, `core.tracking` finds
the edges again after any editing.
"""

from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Floats
from ....core.curves.strands import Strands
from ....core.curves.tracking import carried
from ..tension import TENSION, decoded, encoded
from .splines import Splines

VERSION = 1


class Record(NamedTuple):
    strands: Strands
    points: Floats  # (n, 3)
    tension: Floats  # (n,)


def record_of(splines: Splines) -> Record | None:
    if splines.tension is None:
        return None
    tension = np.where(splines.strands.has_edge, splines.tension, np.nan)
    return Record(splines.strands, splines.points[:, 0].astype(np.float32), tension)


def tension_of(record: Record | None, splines: Splines) -> Floats | None:
    """The recorded tension, on the edges as they are now."""
    points = np.nan_to_num(splines.points[:, 0].astype(np.float32))
    return None if record is None else carried(*record, splines.strands, points)


def read_record(curve: Any, needed: bool) -> Record | None:
    """One that cannot be read is an error only where it is `needed`."""
    saved = curve.get(TENSION)
    try:
        return None if saved is None else _parsed(saved)
    except (LookupError, TypeError, ValueError):
        if not needed:
            return None
        raise ValueError(
            f'its stored tension is from a later Appint, or damaged; update Appint, or delete "{TENSION}" '
            "from the curve's Custom Properties"
        ) from None


def _parsed(saved: Any) -> Record:
    if saved["version"] != VERSION:
        raise ValueError(saved["version"])
    sizes = np.array(saved["sizes"], np.int64)
    strands, count = Strands(sizes, np.array(saved["closed"], bool).reshape(sizes.shape)), sizes.sum()
    points = np.array(saved["points"], np.float32).reshape(count, 3)
    return Record(strands, points, decoded(np.array(saved["values"], float).reshape(count)))


def write_record(curve: Any, record: Record | None) -> None:
    """One without any tension is removed."""
    if record is None or np.isnan(record.tension).all():
        curve.pop(TENSION, None)
        return
    curve[TENSION] = {
        "version": VERSION,
        "sizes": record.strands.sizes.tolist(),
        "closed": record.strands.closed.astype(np.int64).tolist(),
        "points": record.points.ravel().tolist(),
        "values": encoded(record.tension).tolist(),
    }
