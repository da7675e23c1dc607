"""Shapes beyond the scoreboard's, in its format. All must come out exact, for any seed."""

import numpy as np
from numpy import cos, cosh, exp, pi, sin, sinh
from shapes import Case, track, xyz


def rounded(points, share=1e-5):
    """The points as a file with few digits would hold them: on a grid of that share of their diagonal."""
    step = share * np.linalg.norm(np.ptp(points, axis=0))
    return np.round(points / step) * step


def hand_placed(seed):
    """An open polyline with no true curve, whose edges differ in length by up to 100 times."""
    rng = np.random.default_rng(seed)
    count = rng.integers(5, 16)
    headings = np.cumsum(rng.normal(0, 0.7, count).clip(-2, 2))
    return np.cumsum(np.c_[np.cos(headings), np.sin(headings)] * 10 ** rng.uniform(-1, 1, (count, 1)), axis=0)


def chain(parts):
    """One curve from (function on [0, 1], edges) parts. `edges` is a count, or the fractions at which they start."""

    def curve(t):
        index = np.clip(np.floor(t).astype(int), 0, len(parts) - 1)
        points = np.empty((*t.shape, 3))
        for i in np.unique(index):
            points[index == i] = parts[i][0](t[index == i] - i)
        return points

    knots = [i + (np.arange(edges) / edges if np.isscalar(edges) else edges) for i, (_, edges) in enumerate(parts)]
    return curve, np.append(np.concatenate(knots), len(parts))


def line(start, stop, edges=1):
    return lambda u: np.asarray(start) + u[..., None] * (np.asarray(stop) - start), edges


def arc(radius, start, stop, edges, centre=(0, 0, 0), squash=1.0):
    return lambda u: centre + radius * xyz(
        cos(start + u * (stop - start)), squash * sin(start + u * (stop - start))
    ), edges


def linked(*items):
    """A loop of arcs and lone points, with a line wherever one does not end where the next starts."""
    ends = [item[0](np.array([0.0, 1.0])) if callable(item[0]) else np.array([item, item], float) for item in items]
    parts = []
    for item, own, following in zip(items, ends, ends[1:] + ends[:1]):
        parts += [item] * callable(item[0]) + [line(own[1], following[0])]
    return chain(parts)


def filleted(corners, radii, edges, closed):
    """Lines from corner to corner, in any plane, with a tangent arc at each."""
    parts, corners = [], np.asarray(corners, float)
    for i in range(len(corners)) if closed else range(1, len(corners) - 1):
        into, out = corners[i] - corners[i - 1], corners[(i + 1) % len(corners)] - corners[i]
        into, out = into / np.linalg.norm(into), out / np.linalg.norm(out)
        turn = np.arccos(into @ out)
        frame = radii[i] * np.array([into, (out - into * cos(turn)) / sin(turn)])
        start = corners[i] - frame[0] * np.tan(turn / 2)
        parts.append((lambda u, s=start, f=frame, a=turn: s + np.stack([sin(a * u), 1 - cos(a * u)], -1) @ f, edges[i]))
    if closed:
        return linked(*parts)
    ends = [corners[0], *(point for part in parts for point in part[0](np.array([0.0, 1.0]))), corners[-1]]
    lines = [line(a, b) for a, b in zip(ends[::2], ends[1::2])]
    return chain([part for pair in zip(lines, parts) for part in pair] + lines[-1:])


def gear(teeth, depth, edges):
    step = 2 * pi / teeth
    tooth = [((1, 0.0, 0.4), (1 + depth, 0.55, 0.85))] * teeth
    return linked(*(arc(r, step * (i + a), step * (i + b), edges) for i, arcs in enumerate(tooth) for r, a, b in arcs))


def cases(seed=0):
    rng = np.random.default_rng([seed, 1])
    a, b, c = rng.uniform(1.5, 3), rng.uniform(0.1, 0.3), rng.uniform(0.3, 0.6)
    found = []

    def add(name, curve, knots, closed=False):
        turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] * 10 ** rng.uniform(-2, 2)
        shift, period = rng.normal(size=3) @ turn, knots[-1]
        if closed:  # start anywhere
            first = rng.integers(len(knots) - 1)
            knots = np.append(knots[first:-1], knots[: first + 1] + period)
        found.append(Case("hard", name, lambda t: curve(t % period if closed else t) @ turn + shift, knots, closed))

    def steps(edges, least=0.35):
        lengths = np.append(0, np.cumsum(rng.uniform(least, 2 - least, edges)))
        return lengths / lengths[-1]

    def some(low, high):
        return int(rng.integers(low, high + 1))

    def circle(t):
        return xyz(cos(t), sin(t))

    def helix(t, rise=b):
        return xyz(cos(t), sin(t), rise * t)

    even = np.linspace
    add("dense helix", helix, even(0, 6 * pi, some(150, 400)))
    add("helix, 3 points a turn", helix, even(0, 8 * pi, 13))
    add("helix, 5 points", helix, even(0, 4, 5))
    add("nearly flat helix", lambda t: helix(t, 1e-6), even(0, 5, 9))
    add("nearly round ellipse", lambda t: circle(t) * (1 + 3e-6, 1, 1), even(0, 2 * pi, 9), True)
    add("thin ellipse", lambda t: circle(t + c) * (30, 1, 1), even(0, 2 * pi, 8), True)
    add("shallow arc", lambda t: 50 * (circle(t) - (1, 0, 0)), even(0, 0.02, 7))
    add("dense spiral", lambda t: circle(t) * t[..., None], even(1, 6 * pi, some(100, 300)))
    add(
        "open torus knot",
        lambda t: xyz((a + cos(3 * t)) * cos(2 * t), (a + cos(3 * t)) * sin(2 * t), sin(3 * t)),
        even(0, 5, 30),
    )
    add("cardioid", lambda t: circle(t) * (1 + cos(t))[..., None], even(0, 2 * pi, 13), True)
    add("cycloid", lambda t: xyz(t - sin(t), 1 - cos(t)), even(0.5, 5.5, 9))
    add("rose", lambda t: circle(t) * cos(4 * t)[..., None], even(0, 2 * pi, 25), True)
    add("Lissajous 3:4, coarse", lambda t: xyz(sin(3 * t + c), sin(4 * t)), even(0, 2 * pi, 12), True)
    add("twisted cubic", lambda t: xyz(t, t * t, t**3), even(-1, 1.3, 8))
    add("damped wave", lambda t: xyz(t, a * exp(-b * t) * sin(t)), even(0, 12, 15))
    add("conch spiral", lambda t: xyz(cos(t), sin(t), a) * exp(b * t)[..., None], even(0, 12, 15))

    add("circle, crowded points", circle, np.array([0, 0.01, 0.02, 1, 1.003, 2.2, 3, 4.4, 4.45, 5.5, 2 * pi]), True)
    add("circle less two points", circle, np.delete(even(0, 2 * pi, 13), [4, 5]), True)
    add(
        "ellipse, one long edge",
        lambda t: circle(t) * (a, 1, 1),
        np.array([0, 0.9, 1.3, 1.9, 2.7, 3.3, 3.8, 2 * pi]),
        True,
    )
    add("arc, one long edge", circle, np.array([0, 0.02, 0.04, 0.06, 2]))
    add("circle, 4 uneven points", circle, 2 * pi * steps(4, 0.6), True)
    add("dense uneven ellipse", lambda t: circle(t) * (a, 1, 1), 2 * pi * steps(some(100, 300)), True)
    add("uneven elliptic arc", lambda t: circle(t) * (a, 1, 1), 4 * steps(some(5, 9)))
    add("long uneven hyperbola", lambda t: xyz(cosh(t), a * sinh(t)), 6 * steps(12) - 3)
    add("coarse uneven helix", helix, 6 * pi * steps(13, 0.5))
    add("steep uneven helix", lambda t: helix(t, a), 4 * pi * steps(14))
    add("short uneven helix", helix, 3.5 * steps(some(5, 7)))
    add("dense uneven helix", helix, 10 * pi * steps(some(200, 400)))

    def rectangle(width, radius, edges, flats=1):
        quarter = (radius * pi / 2, pi / 2, 0, edges)
        return track([(width, 0, 0, flats), quarter, (1, 0, 0, flats), quarter] * 2)

    add("bevel 100 times shorter", *rectangle(a, a / 50, 3), True)
    add("bevel of 2 edges", *rectangle(a, b, 2), True)
    add("rounded square", *rectangle(1, b, some(2, 5)), True)
    add("short flats", *rectangle(0.5, 2, 3), True)
    add("fine corners, split flats", *rectangle(a, c, some(8, 16), some(2, 5)), True)
    add("slot of 3 edges", *track([(a, 0, 0, 1), (c * pi, pi, 0, 3)] * 2), True)
    add("slot of 2 edges", *track([(a, 0, 0, 1), (c * pi, pi, 0, 2)] * 2), True)
    add(
        "chamfered plate",
        *track([(a, 0, pi / 4, 1), (b / 2, 0, pi / 4, 1), (1, 0, pi / 4, 1), (b / 2, 0, pi / 4, 1)] * 2),
        True,
    )
    add("plate with midpoints", *track([(a, 0, pi / 2, 2), (1, 0, pi / 2, 2)] * 2), True)
    add("oval of four arcs", *track([(a * 1.2, 1.2, 0, 5), (c * (pi - 1.2), pi - 1.2, 0, 4)] * 2), True)
    add("D of 4 edges", *linked(arc(1, 0, pi, 4)), True)
    add("coarse shaft with a flat", *linked(arc(1, 0, 3.9, 4)), True)
    add("uneven D", *linked(arc(1, 0, pi, steps(8)[:-1])), True)
    add("shaft with a flat", *linked(arc(1, 0.7, 2 * pi - 0.7, some(18, 30))), True)
    add("shaft with two flats", *linked(arc(1, -0.8, 0.8, 6), arc(1, pi - 0.8, pi + 0.8, 6)), True)
    add("half ellipse", *linked(arc(a, 0, pi, 8, squash=c)), True)
    add("elliptic slot", *linked(arc(1, 0, pi, 7, (0, a, 0), c), arc(1, pi, 2 * pi, 7, (0, -a, 0), c)), True)
    add("pie slice", *linked(arc(1, 0, a / 2, some(3, 6)), (0, 0, 0)), True)
    add("doorway", *linked(arc(1, 0, pi, 6), (-1, -a, 0), (1, -a, 0)), True)
    add("keyhole", *linked(arc(1, c - pi / 2, 1.5 * pi - c, 12), (-1, -1 - a, 0), (1, -1 - a, 0)), True)
    add("keyway", *linked(arc(1, b, 2 * pi - b, 20), (1.2, -sin(b), 0), (1.2, sin(b), 0)), True)
    add("ring sector", *linked(arc(1, 0, a, 5), arc(1 - c, a, 0, 5)), True)
    add("gear", *gear(some(6, 12), b, 3), True)
    add("coarse gear", *gear(some(6, 12), b, 2), True)
    spokes = 2 * pi * steps(7, 0.7)[:-1]
    star = circle(spokes) * np.array([3, 1.5, 3, 2.8, 1.2, 3, 3.2])[:, None]
    add("filleted polygon", *filleted(star, rng.uniform(0.03, 0.15, 7), rng.integers(2, 7, 7), True), True)
    run = np.cumsum([(0, 0, 0), (a, 0, 0), (0, 2, c), (b, 0, 2), (-2, 1, 0), (0, -a, 1)], axis=0)
    add("pipe run", *filleted(run, rng.uniform(0.2, 0.5, 6), rng.integers(2, 7, 6), False))
    top = helix(np.array(4 * pi))
    coil = (lambda u: helix(4 * pi * u), 14)
    add("spring with leads", *chain([line((1, -c, -b * c), (1, 0, 0)), coil, line(top, top + xyz(0, 0, a))]))
    return found
