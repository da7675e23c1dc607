"""What a modeller would want to know about each piece of a plan: its centre, radius, pitch and so on."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, norm, unit
from ..plan import CIRCULAR, ELLIPTIC, FREE, LENGTHS, LINE, Piece, Plan
from ..subdivide import piece_rows, subdivide
from .shapes.even import recurrence_misfit
from .shapes.naming import fit_columns

ROUND = 1e-3  # the share by which the axes of a helix may differ, for it to be given a radius
# The noise that a circle is allowed where it was read as an ellipse, as a circle, and as a circle of few points.
ELLIPSE_NOISE, CIRCLE_NOISE, FEW_POINTS_NOISE = 2e-7, 1e-4, 2e-3
FEW_POINTS = 5

Figures = dict[str, float | Floats]


def measured(plan: Plan, points: Floats) -> Plan:
    """The plan with measurements. The points may be any affine image of those that it was made from."""
    distinct = plan.distinct or plan
    if plan.doubled is not None:
        live = np.flatnonzero(~plan.doubled)
        points = points[live if distinct.closed else np.append(live, live[-1] + 1)]
    origin, size = points[0], np.abs(points - points[0]).max() or 1.0
    local = (points - origin) / size
    lengths, pieces = _edge_lengths(distinct, local), []
    for shown, piece in zip(plan.pieces, distinct.pieces):
        one_space = piece.name != FREE and piece.scheme is None and piece.spaces is None
        figures = _figures(piece, piece_rows(piece, local)) if one_space else {}
        figures.setdefault("length", float(lengths[distinct.edges_of(piece)].sum()))
        figures = {key: value * size if key in LENGTHS else value for key, value in figures.items()}
        if "centre" in figures:
            figures["centre"] = origin + figures["centre"] * size
        name = piece.name
        if name in CIRCULAR + ELLIPTIC:  # an uneven scale turns one into the other
            name = (CIRCULAR if "radius" in figures else ELLIPTIC)[not piece.cyclic]
        pieces.append(replace(shown, name=name, measurements=figures))
    return replace(plan, pieces=tuple(pieces))


def _edge_lengths(plan: Plan, points: Floats) -> Floats:
    """Chords fall short of the arc by the square of their length, so two levels tell far more than either."""
    fine = subdivide(plan, points, 4)
    fine = np.vstack([fine, fine[:1]]) if plan.closed else fine
    short, long = (norm(np.diff(fine[::step], axis=0)).reshape(plan.edges, -1).sum(axis=1) for step in (1, 2))
    return (4 * short - long) / 3


def _figures(piece: Piece, rows: Floats) -> Figures:
    if piece.name == LINE:
        along = unit(rows[norm(rows - rows[0]).argmax()] - rows[0])
        return {"residual": float(norm(rows - rows[0] - np.outer((rows - rows[0]) @ along, along)).max())}
    t = np.arange(len(rows), dtype=float) if piece.knots is None else piece.knots
    t, rates = t - t.mean(), np.array(piece.space, complex)
    rate = rates[np.imag(rates) > 0].mean() if (np.imag(rates) > 0).any() else rates[np.real(rates).argmax()]
    angle = np.imag(rate) * t
    waves = [np.cos(angle), np.sin(angle)]
    sweep: Figures = {} if piece.cyclic else {"sweep": float(angle[-1] - angle[0])}

    if piece.name in CIRCULAR + ELLIPTIC:
        once = slice(len(rows) - piece.cyclic)  # a loop's last row repeats its first
        figures, residual = _ellipse(rows[once], angle[once], piece.name in CIRCULAR)
        if "radius" in figures:
            figures["length"] = figures["radius"] * (angle[-1] - angle[0])
    elif piece.name == "helix":
        (centre, *pair, rise), residual = fit_columns(rows, *waves, angle)
        axes = np.linalg.svd(np.array(pair), compute_uv=False)
        section = {"radius": float(axes.mean())} if np.ptp(axes) < ROUND * axes[0] else {"axes": axes}
        figures = {"centre": centre, "axis": unit(rise), **section, "pitch": float(2 * np.pi * norm(rise))}
    elif piece.name == "logarithmic spiral":
        (centre, *pair), residual = fit_columns(rows, *(wave * np.exp(np.real(rate) * t) for wave in waves))
        growth = float(np.exp(min(2 * np.pi * np.real(rate) / np.imag(rate), 700)))
        figures = {"centre": centre, **_normal(pair), "growth": growth}
    elif piece.name in ("Archimedean spiral", "involute", "spiral"):
        (centre, _, _, *pair), residual = fit_columns(rows, *waves, *(wave * angle for wave in waves))
        figures = {"centre": centre, **_normal(pair), "pitch": float(2 * np.pi * norm(np.array(pair)).mean())}
    elif piece.name == "hyperbola":
        (centre, ahead, behind), residual = fit_columns(rows, np.exp(np.real(rate) * t), np.exp(-np.real(rate) * t))
        halves = np.array([unit(ahead) + unit(behind), unit(ahead) - unit(behind)]) * np.sqrt(
            norm(ahead) * norm(behind)
        )
        return {"centre": centre, "axes": norm(halves), "axis": unit(halves[0]), "residual": residual}
    elif piece.name == "parabola":
        (_, _, bend), residual = fit_columns(rows, t, t * t)
        return {"axis": unit(bend), "residual": residual}
    else:
        return {"residual": recurrence_misfit(rows, np.delete(rates, np.abs(rates).argmin()))}
    return {**figures, **sweep, "residual": residual}


def _ellipse(rows: Floats, angle: Floats, circular: bool) -> tuple[Figures, float]:
    """A circle's figures if one fits about as well, which for a short noisy arc are far better than an ellipse's."""
    (centre, *pair), residual = fit_columns(rows, np.cos(angle), np.sin(angle))
    left, axes, directions = np.linalg.svd(np.array(pair), full_matrices=False)
    if len(axes) < 2:
        return {"centre": centre, "axes": np.append(axes, 0)}, residual
    frame, middle = left @ directions, rows.mean(axis=0)
    plane, turned = (rows - middle) @ frame.T @ np.array([1, 1j]), np.exp(1j * angle)
    spoke = np.vdot(turned - turned.mean(), plane) / np.vdot(turned - turned.mean(), turned)
    misfit = float(np.abs(plane - spoke * (turned - turned.mean())).max())
    # Few points leave no residual to tell their noise by.
    noise = ELLIPSE_NOISE if not circular else CIRCLE_NOISE if len(rows) > FEW_POINTS else FEW_POINTS_NOISE
    if misfit <= 4 * residual + noise:
        offset = -spoke * turned.mean()
        centre, radius = middle + np.array([offset.real, offset.imag]) @ frame, float(abs(spoke))
        return {"centre": centre, "radius": radius, **_normal(pair)}, max(misfit, residual)
    major = directions[0] * np.sign(directions[0, np.abs(directions[0]).argmax()])
    return {"centre": centre, "axes": axes, "axis": major, **_normal(pair)}, residual


def _normal(pair: list[Floats]) -> Figures:
    """The side from which the curve runs anticlockwise."""
    return {"normal": unit(np.cross(pair[0], pair[1]))} if len(pair[0]) == 3 else {}
