"""How far to trust a curve of high order: where two orders agree, the points sample a smooth curve well."""

import numpy as np

from ....arrays import TINY, Bools, Floats, fade
from ....stacked import beside, length
from ...subdivide.hermite import WIDTH, slopes, two_widths, window
from .knots import MOST_SLID

# Trust is full below the first figure of each pair, and gone at the second.
CHANGE = (0.04, 0.1)  # by how much two orders disagree, over the speed
SWERVE = (0.3, 0.6)  # how far the velocity is from that of the edge
NOISE = (0.06, 0.12)  # the change over the bend
JUMP = (5, 8)  # the ratio of neighbouring edges
CHANGE_AT_JUMP = (0.003, 0.01)  # larger jumps magnify roughness, so only very smooth points may have one
# On a curve that is well sampled as a whole, a tight bend is no accident, and these bounds are wider by LENIENT.
WELL_SAMPLED = (0.02, 0.05)  # its median change
LENIENT = 8.0
ELLIPTIC = (0.1, 0.4)  # the higher harmonics of a small loop, over the first
# A long curve is rough all over if less than this share of its points turn so gently, three in a row.
CALM_SHARE, CALM_TURN = 0.02, 0.6


def rough_all_over(turns: Floats) -> Bools:
    """Per curve: whether any trust in it would be by chance."""
    if len(turns) <= MOST_SLID:
        return np.zeros(turns.shape[1], bool)
    calm = turns < CALM_TURN
    return (calm[2:] & calm[1:-1] & calm[:-2]).mean(axis=0) < CALM_SHARE


def trusted_tangents(steps: Floats, chords: Floats, closed: bool) -> tuple[Floats, Floats]:
    """Per point: the trust, from 1 to 0; and the tangent of high order."""
    edges, lengths = len(steps), length(chords)
    if edges < 3:
        return np.zeros((edges + 1, steps.shape[1])), slopes(steps, chords, closed, window(edges, closed))
    narrower = WIDTH - 2 if closed or edges + 1 >= WIDTH else 3
    (tangent, bend), (tangent_change, bend_change) = two_widths(steps, chords, closed, WIDTH, narrower)
    speed, longer = np.maximum(length(tangent), TINY), np.maximum(*beside(steps, closed))
    change = (length(tangent_change) + length(bend_change) * longer / 8) / speed
    # How far the curve's velocity, half an edge on, is from that of the edge itself.
    velocity, half = chords / steps, steps / 2
    ahead = length(tangent[:, :-1] + bend[:, :-1] * half - velocity)
    behind = length(tangent[:, 1:] - bend[:, 1:] * half - velocity)
    swerve = np.maximum(*beside(np.maximum(ahead, behind) * steps / lengths, closed))
    before, after = beside(lengths, closed)
    jump = np.maximum(after / before, before / after)
    for _ in range(WIDTH // 2 - 1):  # it counts wherever the window reaches it
        jump = _with_neighbours(np.maximum, jump, closed)
    spacing = np.maximum(fade(jump, *JUMP), fade(change * jump, *CHANGE_AT_JUMP) * (edges >= 2 * WIDTH))
    # Noise shows as a change that is large beside the bend, however small both are.
    noise = change / (_with_neighbours(np.maximum, length(bend) * longer / speed, closed) + 1e-9)
    sampled = fade(np.median(change[closed:], axis=0), *WELL_SAMPLED) * min(edges / (2 * WIDTH), 1) ** 2
    slack = 1 + LENIENT * sampled
    trust = fade(change / slack, *CHANGE) * fade(swerve / slack, *SWERVE) * fade(noise, *NOISE) * spacing
    # A point is trusted no more than its neighbours, which weigh on its tangent.
    trust = _with_neighbours(np.minimum, trust, closed)
    if closed and edges < WIDTH:  # too few points to settle down, but a loop that is nearly an ellipse stays near it
        power = (np.abs(np.fft.rfft(chords, axis=1)) ** 2).sum(axis=0)
        trust = np.maximum(trust, fade(np.sqrt(power[2:].sum(axis=0) / (power[1] + TINY)), *ELLIPTIC))
        tangent = slopes(steps, chords, closed, window(edges, closed))
    return trust, tangent


def _with_neighbours(pick: np.ufunc, per_point: Floats, closed: bool) -> Floats:
    return pick(*beside(pick(per_point[:-1], per_point[1:]), closed))
