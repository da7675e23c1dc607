"""The sizes past which a request is refused before anything is allocated."""

from .memory import free_memory

MAX_NUMBERS = 600_000_000  # 200 million points in space: 4.8 GB of float64
MAX_LEVELS = 30
SMALL = 50e6  # bytes; for less it is not worth asking the system
SAMPLED_EDGE = 400  # bytes for the samples that tell how far an edge is from its curve
FEWER_POINTS = "Use fewer levels or a larger tolerance, or refine a part at a time."


def check_output(points: float, columns: int = 3) -> None:
    """Raise ValueError if an array of that many points is too large."""
    allowed = MAX_NUMBERS // max(columns, 3)
    if points > allowed:
        raise ValueError(f"The result would have {int(points):,} points, and the limit is {allowed:,}. {FEWER_POINTS}")
    check_memory(8 * points * columns, f"The result would have {int(points):,} points", FEWER_POINTS)


def check_probing(edges: float) -> None:
    """Raise ValueError if there are too many edges to hold against a tolerance."""
    check_output(edges)
    check_memory(SAMPLED_EDGE * edges, f"The result would have at least {int(edges):,} points", FEWER_POINTS)


def check_memory(needed: float, size: str, way_out: str) -> None:
    """Raise ValueError unless that many more bytes can be had. `size` opens the message, and `way_out` ends it."""
    if needed >= SMALL and needed > (room := free_memory()).size:
        raise ValueError(
            f"{size}, which takes about {_gigabytes(needed)} of memory. "
            f"The limit is the {_gigabytes(room.size)} that {room.source}. {way_out}"
        )


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.{2 if size < 1e9 else 1 if size < 1e11 else 0}f} GB"
