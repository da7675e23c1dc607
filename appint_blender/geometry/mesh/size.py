"""The memory that refining a mesh takes. See `budget.py` for the units."""

from ....core.meshes.job import Size
from ...budget import COPIES, EDIT_COPIES, WEIGHT, Need
from ...settings import Settings
from .stored import Stored
from .transfer import KEYS_AT_ONCE

# While the core works: for a vertex of a wire, and of a surface.
WORK_WIRE, WORK_VERTEX = 300, 600
WORK_KEY_VERTEX, WORK_NORMAL = 125, 270
POSITION = 12
# The elements of a BMesh, which serves Edit Mode and also writes shape keys and weights.
EDIT_VERTEX, EDIT_CORNER = 250, 130


def mesh_need(stored: Stored, size: Size, settings: Settings) -> Need:
    """For a result of this size that carries all that the stored mesh does."""
    vertices, edges = size.vertices, size.vertices + size.faces
    corners = 2 * edges if size.faces else 0
    work = size.images * vertices * (WORK_VERTEX if size.faces else WORK_WIRE)
    if settings.measure:
        return Need(vertices, 0, work)
    counts = {"POINT": vertices, "EDGE": edges, "FACE": size.faces, "CORNER": corners}
    data = sum(counts[layer.domain] * layer.kind.width * layer.values.itemsize for layer in stored.layers.values())
    data += POSITION * (vertices * len(stored.keys) + corners * (stored.normals is not None))
    weights = WEIGHT * vertices * len(stored.weights.vertex) / stored.count("POINT")
    kept = COPIES * data + weights
    if settings.selected_only:
        kept += EDIT_COPIES * data + EDIT_VERTEX * vertices + EDIT_CORNER * corners
    work += data + weights + size.images * WORK_KEY_VERTEX * vertices * min(len(stored.keys), KEYS_AT_ONCE)
    work += WORK_NORMAL * corners * (stored.normals is not None or "custom_normal" in stored.layers)
    return Need.peaking(vertices, kept, work)
