"""Divides a mesh into regions, each on one surface. The surest evidence comes first."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, all_of, any_of
from ...progress import stage
from .. import costs
from ..facets import Facets
from ..graph import NONE, spread
from ..lofts import Lofted
from ..mesh import Method
from ..regions import DOUBLY_ROUND, Regions, Shape
from ..shading import Shading
from ..step import Step
from ..topology import Topology
from .adoption import with_borders
from .chamfers import with_chamfers
from .competition import LARGE, Winners, find_surfaces
from .evidence import Traits
from .extrusion import with_extrusions
from .fans import find_fans
from .free import with_the_rest
from .hinges import Hinges, find_hinges
from .lofted import with_lofts
from .polygons import meant_polygons, own_step
from .revolution import with_revolutions
from .trimmed import with_trimmed_walls
from .turned import with_turned_walls
from .walls import with_walls

CORNER_ROUNDS = 2


class Segmentation(NamedTuple):
    regions: Regions
    step: Step
    creases: Bools  # per edge
    meant: Bools  # per face: a side of a polygon that was meant
    lofted: Lofted
    spokes: Bools  # per edge


def segment(topo: Topology, facets: Facets, shading: Shading, sharp: Bools, method: Method) -> Segmentation:
    regions = Regions.none(len(topo.sides))
    if len(topo.sides) == 0:
        never = np.zeros_like(sharp)
        return Segmentation(regions, Step(), never, np.zeros(0, bool), Lofted.none(0), never)
    hinges = find_hinges(topo, facets, shading, sharp)
    hinges = (fans := find_fans(hinges)).cut_out(hinges)
    with stage(0, 0.8):
        winners = find_surfaces(hinges, method)
    step = own_step(hinges, winners, method)
    polygons = meant_polygons(hinges, winners, step, method)
    winners = winners.without(polygons)  # each row of the fillets around a polygon is a pyramid too
    traits, meant, sculpted = winners.traits, winners.facets(polygons), hinges.in_organic | _scans(hinges, winners)
    scant = (traits.shape == Shape.SPHERE) & traits.scant  # `_with_corners` finds the true ones again
    left = winners.facets(polygons | scant | _given_up(hinges, winners, method)) | _lost_in_sculpts(
        hinges, winners, sculpted
    )
    regions = regions.added(
        np.where(left, NONE, winners.owner)[hinges.facet], traits.shape, winners.surfaces, traits.tolerance
    )
    flat = meant
    if not method.prescribed:
        regions, flat, meant = _with_profiles(hinges, regions, traits, polygons, meant, sculpted, step, method)
    regions = fans.added_to(with_borders(hinges, regions, traits.conical_band, flat), hinges)
    regions, creases = with_the_rest(hinges, regions, flat, traits.conical_band | ~traits.certain, traits.rough, method)
    lofted = Lofted.none(len(topo.sides))
    if not method.prescribed:
        regions, lofted = with_lofts(hinges, with_chamfers(hinges, regions, meant), sharp, step, method)
    meant = meant[hinges.facet] & regions.faces(Shape.PLANE)
    spokes = topo.edges_of(regions.faces(Shape.FAN)) & any_of(fans.hubs[topo.ends]) & ~topo.drawn
    return Segmentation(regions, step, hinges.edges_of(creases), meant, lofted, spokes)


def _with_profiles(
    hinges: Hinges,
    regions: Regions,
    traits: Traits,
    polygons: Bools,
    meant: Bools,
    sculpted: Bools,
    step: Step,
    method: Method,
) -> tuple[Regions, Bools, Bools]:
    """With revolved and extruded curves; and per facet, whether it is flat, and a side of a polygon that was meant."""

    def with_stacks(regions: Regions) -> tuple[Regions, Bools]:
        """Also the facets that no surface has then won for certain."""
        regions = with_revolutions(hinges, regions, traits.banded & ~polygons, traits.step, step, method)
        regions = with_borders(hinges, regions, traits.conical_band, meant)
        unsure = np.append(~traits.certain, np.zeros(len(regions) + 1 - len(polygons), bool))
        open_ = unsure[hinges.regions_of(regions.label)] | hinges.unclaimed(regions.label)
        return regions, open_ & ~meant & ~sculpted

    stacked, open_ = with_stacks(regions)
    bands = np.append(traits.banded, False)[hinges.regions_of(regions.label)] & ~meant
    turned = with_turned_walls(hinges, regions, open_, bands, step, method)
    # What is left of a stack may be no curve without the rows that have gone.
    regions, open_ = with_stacks(turned) if len(turned) > len(regions) else (stacked, open_)
    count, settled = len(regions), np.zeros_like(open_)
    if open_.any():
        regions, settled = with_walls(hinges, regions, open_, step, method)
        regions = with_trimmed_walls(hinges, regions, open_ & (hinges.regions_of(regions.label) < count), method)
    regions, straight, sides = with_extrusions(hinges, regions, sculpted, settled, meant, step, method)
    if len(regions) > len(polygons):
        regions = _with_corners(hinges, regions, meant | straight | sculpted, method)
    return regions, meant | straight, meant | sides


def _scans(hinges: Hinges, winners: Winners) -> Bools:
    """Per facet: whether its smooth patch is thousands of triangles on no exact surface."""
    patch, loose = hinges.smooth_patches[1], hinges.triangular & (winners.owner == NONE)
    count = np.bincount(patch, loose)[patch]
    return (count > LARGE) & (count > (1 - costs.SCULPTED) * np.bincount(patch)[patch])


def _lost_in_sculpts(hinges: Hinges, winners: Winners, sculpted: Bools) -> Bools:
    """Per facet: whether it goes with the rest of its organic shell, because its surface is small or a single band."""
    shell, unwon = hinges.patches(sculpted), winners.owner == NONE
    largely = np.bincount(shell, hinges.areas * (unwon - costs.SCULPTED))[shell] > 0
    return sculpted & largely & ~winners.facets(winners.traits.certain & ~winners.traits.banded)


def _with_corners(hinges: Hinges, regions: Regions, flat: Bools, method: Method) -> Regions:
    """Once the bevels are out of the way, seeds can find the small spheres and tori between them."""
    free = hinges.unclaimed(regions.label) & ~flat
    inside = hinges.gentle & all_of(free[hinges.sides])
    small = np.bincount(patch := hinges.patches(free, inside))[patch] <= costs.CORNER_FACETS
    found = find_surfaces(replace(hinges, gentle=inside & small[hinges.sides[:, 0]]), method, CORNER_ROUNDS)
    round_ = found.facets(np.isin(found.traits.shape, DOUBLY_ROUND))
    owner = np.where(round_ & ~spread(patch, ~round_), found.owner, NONE)
    return regions.added(owner[hinges.facet], found.traits.shape, found.surfaces, found.traits.tolerance)


def _given_up(hinges: Hinges, winners: Winners, method: Method) -> Bools:
    """Per surface: whether a chosen scheme refines it instead, as it does whatever is a grid."""
    odd = (hinges.turning != 4) & (winners.owner != NONE)
    return method.prescribed & (
        np.bincount(winners.owner[odd], minlength=len(winners))
        <= costs.MOSTLY * np.bincount(winners.owner + 1, minlength=len(winners) + 1)[1:]
    )
