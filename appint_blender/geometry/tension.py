"""Local tension as geometry stores it: v + 1 for each edge, so that the 0 of new geometry means none."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats

TENSION = "appint_tension"


@dataclass(frozen=True)
class Store:
    """The tension of some edges, NaN where they have none; which of them are selected; and how to write it back."""

    tension: Floats
    chosen: Bools
    write: Callable[[Floats], None]


def decoded(stored: Floats) -> Floats:
    return np.where(stored > 0, stored.astype(float) - 1, np.nan)


def encoded(tension: Floats) -> Floats:
    return np.nan_to_num(tension + 1).astype(np.float32)


def attribute_store(holder: Any, domain: str, chosen: Bools) -> Store:
    """For data that has attributes. One that is left with no tension is removed."""
    stored, attribute = np.zeros(len(chosen), np.float32), holder.attributes.get(TENSION)
    if attribute is not None:
        if (attribute.data_type, attribute.domain) != ("FLOAT", domain):
            raise ValueError(f'its attribute "{TENSION}" is not a float on each {domain.lower()}; rename or remove it')
        attribute.data.foreach_get("value", stored)

    def write(tension: Floats) -> None:
        target = holder.attributes.get(TENSION) or holder.attributes.new(TENSION, "FLOAT", domain)
        target.data.foreach_set("value", encoded(tension))
        if np.isnan(tension).all():
            holder.attributes.remove(target)

    return Store(decoded(stored), chosen, write)


def mesh_store(obj: Any, selected_only: bool) -> list[Store]:
    """The edges of a mesh, to set their tension."""
    edges = obj.data.edges
    chosen = np.ones(len(edges), bool)
    if selected_only:
        edges.foreach_get("select", chosen)
    return [attribute_store(obj.data, "EDGE", chosen)]
