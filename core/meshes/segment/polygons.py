"""Tells the prisms and pyramids that were meant from the cylinders and cones that were only divided coarsely."""

import numpy as np

from ...arrays import TINY, Bools, Floats
from ...curves.recognise.stretch import OUTLINE
from .. import costs
from ..graph import flagged
from ..mesh import Method
from ..regions import Shape
from ..step import Step
from .competition import Winners
from .evidence import Traits
from .hinges import Hinges


def own_step(hinges: Hinges, winners: Winners, method: Method) -> Step:
    """That of the chosen circles."""
    topo, traits = hinges.topo, winners.traits
    circles = np.isin(traits.shape, (Shape.CYLINDER, Shape.CONE)) & ~traits.cut_polygon & method.doubting
    circles &= _holding(winners, flagged(len(hinges), hinges.facet[topo.faces_at(topo.any_side(topo.mesh.chosen))]))
    step = Step.of(traits.step[circles], _chords(traits)[circles], traits.closed[circles])
    return Step(min(step.angle, costs.KINK / costs.COARSER), TINY, TINY) if method.read_as == OUTLINE else step


def meant_polygons(hinges: Hinges, winners: Winners, step: Step, method: Method) -> Bools:
    """Per surface. The fillets around a polygon lie on a torus, which counts as one too."""
    traits, owners = winners.traits, winners.owner[hinges.sides]
    ringed, hexagon = traits.banded | _have_a_hole(winners), traits.step >= costs.HEXAGON
    # Few people mean 7, 9, 10 or 11 sides, but a rule by chord gives them. So their sides have to be far longer.
    usual = hexagon | (np.abs(traits.step / costs.OCTAGON - 1) <= costs.SAME_WIDTH)
    coarser = step.meant(traits.step, _chords(traits) * np.where(usual, 1, costs.COARSER / costs.FAR_COARSER))
    # Nobody cuts into a cylinder of six sides, so that is meant even in a file without circles.
    cut_into = hexagon & _holding(winners, hinges.plain) & (step == Step())
    polygons = ringed & (coarser | ((cut_into | traits.cut_polygon) & method.doubting))
    inside = owners[:, 0] == owners[:, 1]
    shaded = np.bincount(owners[inside, 0] + 1, hinges.smooth[inside] - costs.MOSTLY, len(winners) + 1)[1:] > 0
    return polygons & ~shaded & (method.corner_angle is None)


def _have_a_hole(winners: Winners) -> Bools:
    """Per surface: whether it is such a torus. One without may be a sphere, whose axis and step mean nothing."""
    own = winners.surfaces
    return (winners.traits.shape == Shape.TORUS) & (np.abs(own.radius * own.curvature - own.facing.real) > 1)


def _chords(traits: Traits) -> Floats:
    return 2 * traits.radius * np.sin(traits.step / 2)


def _holding(winners: Winners, facets: Bools) -> Bools:
    """Per surface: whether it has won one of these."""
    return flagged(len(winners) + 1, winners.owner[facets])[:-1]
