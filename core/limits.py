"""The sizes past which a request is refused before anything is allocated."""

MAX_NUMBERS = 600_000_000  # 200 million points in space: 4.8 GB of float64
MAX_LEVELS = 30


def check_output(points: float, columns: int = 3) -> None:
    """Raise ValueError if a result of that many points is too large."""
    allowed = MAX_NUMBERS // max(columns, 3)
    if points > allowed:
        raise ValueError(
            f"The result would have {int(points):,} points, and the limit is {allowed:,}. "
            "Use fewer levels or a larger tolerance, or refine a part at a time."
        )
