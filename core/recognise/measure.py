"""What a modeller would want to know about each piece of a plan: its centre, radius, pitch and so on."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, norm, unit
from ..plan import FREE, LINE, Piece, Plan
from ..subdivide import piece_rows, subdivide
from .even import recurrence_misfit

Figures = dict[str, float | Floats]
ROUND = {"circle": "ellipse", "arc": "elliptic arc"}
LENGTHS = ("radius", "axes", "pitch", "length", "residual")


def measured(plan: Plan, points: Floats) -> Plan:
    """The plan with measurements. The points may be any affine image of those that it was made from."""
    distinct = plan.distinct or plan
    if plan.doubled is not None:
        live = np.flatnonzero(~plan.doubled)
        points = points[live if distinct.closed else np.append(live, live[-1] + 1)]
    origin, size = points[0], np.abs(points - points[0]).max() or 1.0
    points = (points - origin) / size

    # Chords fall short of the arc by the square of their length, so two levels give a far better length than either.
    fine = subdivide(distinct, points, 3)
    fine = np.vstack([fine, fine[:1]]) if distinct.closed else fine
    eighths, quarters = (norm(np.diff(fine[::k], axis=0)).reshape(distinct.edges, -1).sum(axis=1) for k in (1, 2))
    pieces = []
    for shown, piece in zip(plan.pieces, distinct.pieces):
        figures = {} if piece.name == FREE or piece.scheme else _figures(piece, piece_rows(piece, points))
        name = _renamed(piece.name, figures)
        figures.setdefault("length", float(((4 * eighths - quarters) / 3)[distinct.edges_of(piece)].sum()))
        figures = {key: value * size if key in LENGTHS else value for key, value in figures.items()}
        if "centre" in figures:
            figures["centre"] = origin + figures["centre"] * size
        pieces.append(replace(shown, name=name, measurements=figures))
    return replace(plan, pieces=tuple(pieces))


def _renamed(name: str, figures: Figures) -> str:
    """A circle that an uneven scale has stretched is an ellipse."""
    return ROUND.get(name, name) if "axes" in figures else name


def _figures(piece: Piece, rows: Floats) -> Figures:
    if piece.name == LINE:
        along = unit(rows[norm(rows - rows[0]).argmax()] - rows[0])
        return {"residual": float(norm(rows - rows[0] - np.outer((rows - rows[0]) @ along, along)).max())}
    t = np.arange(len(rows), dtype=float) if piece.knots is None else piece.knots
    t = t - t.mean()
    rates = np.array(piece.space, complex)
    rate = rates[rates.imag > 0].mean() if (rates.imag > 0).any() else rates[rates.real.argmax()]
    angle = rate.imag * t
    waves = [np.cos(angle), np.sin(angle)]

    def fit(*columns: Floats) -> tuple[Floats, float]:
        basis = np.stack([np.ones_like(t), *columns], axis=1)
        vectors = np.linalg.lstsq(basis, rows, rcond=None)[0]
        return vectors, float(norm(basis @ vectors - rows).max())

    sweep: Figures = {} if piece.cyclic else {"sweep": float(angle[-1] - angle[0])}
    if piece.name in (*ROUND, *ROUND.values()):
        (centre, *pair), residual = fit(*waves)
        figures = {"centre": centre, **_section(pair, piece.name in ROUND), **_normal(pair), **sweep}
        if "radius" in figures:
            figures["length"] = figures["radius"] * (angle[-1] - angle[0])
        return {**figures, "residual": residual}
    if piece.name == "helix":
        (centre, *pair, rise), residual = fit(*waves, angle)
        section = {key: value for key, value in _section(pair, True).items() if key != "axis"}
        pitch = float(2 * np.pi * norm(rise))
        return {"centre": centre, "axis": unit(rise), **section, "pitch": pitch, **sweep, "residual": residual}
    if piece.name == "hyperbola":
        (centre, ahead, behind), residual = fit(np.exp(rate.real * t), np.exp(-rate.real * t))
        reach = np.sqrt(norm(ahead) * norm(behind))
        major, minor = (unit(ahead) + unit(behind)) * reach, (unit(ahead) - unit(behind)) * reach
        return {
            "centre": centre,
            "axes": np.array([norm(major), norm(minor)]),
            "axis": unit(major),
            "residual": residual,
        }
    if piece.name == "parabola":
        (_, _, bend), residual = fit(t, t * t)
        return {"axis": unit(bend), "residual": residual}
    if piece.name == "logarithmic spiral":
        (centre, *pair), residual = fit(*(wave * np.exp(rate.real * t) for wave in waves))
        growth = float(np.exp(min(2 * np.pi * rate.real / rate.imag, 700)))
        return {"centre": centre, **_normal(pair), "growth": growth, **sweep, "residual": residual}
    if piece.name in ("Archimedean spiral", "involute", "spiral"):
        (centre, _, _, *pair), residual = fit(*waves, *(wave * angle for wave in waves))
        pitch = float(2 * np.pi * norm(np.array(pair)).mean())
        return {"centre": centre, **_normal(pair), "pitch": pitch, **sweep, "residual": residual}
    return {"residual": recurrence_misfit(rows, np.delete(rates, np.abs(rates).argmin()))}


def _section(pair: list[Floats], circular: bool) -> Figures:
    """The size of the ellipse u cos t + v sin t."""
    _, axes, directions = np.linalg.svd(np.array(pair), full_matrices=False)
    if len(axes) < 2 or (circular and axes[0] - axes[1] <= 2e-3 * axes[0]):
        return {"radius": float(axes.mean())}
    return {"axes": axes, "axis": directions[0] * np.sign(directions[0, np.abs(directions[0]).argmax()])}


def _normal(pair: list[Floats]) -> Figures:
    """The side from which the curve runs anticlockwise."""
    return {"normal": unit(np.cross(*pair))} if len(pair[0]) == 3 else {}
