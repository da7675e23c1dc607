"""All that a Blender mesh holds, as arrays: reading it, and writing another mesh in its place."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import bmesh
import numpy as np

from ....core.arrays import Floats, Ints
from ... import compat
from ..attribute_types import ATTRIBUTE_TYPES, AttributeType

_ELEMENTS = {"POINT": "vertices", "EDGE": "edges", "FACE": "polygons", "CORNER": "loops"}
_TEXT = AttributeType("value", object, 1, False)
_FLAG = ATTRIBUTE_TYPES["BOOLEAN"]
_START = AttributeType("loop_start", np.uint32, 1, False)  # signed numbers would be copied one by one
_SKIN = {
    "radius": AttributeType("radius", np.float32, 2, True),
    "root": _FLAG._replace(field="use_root"),
    "loose": _FLAG._replace(field="use_loose"),
}
_SELECTION = {".select_vert": "POINT", ".select_edge": "EDGE", ".select_poly": "FACE"}


class Layer(NamedTuple):
    domain: str
    kind: AttributeType
    values: Floats  # (elements, width)


class Weights(NamedTuple):
    """The memberships of vertex groups."""

    vertex: Ints
    group: Ints
    weight: Floats


@dataclass(frozen=True)
class Stored:
    layers: dict[str, Layer]  # positions and topology among them
    starts: Ints  # of the faces' corners, and one more
    keys: list[Floats]  # the shape keys' positions, the basis first
    weights: Weights  # when writing, those to add
    normals: Floats | None  # custom normals per corner, where Blender stores them relative to the faces
    grown: bool = True  # when writing: it only adds to the elements that are there

    def count(self, domain: str) -> int:
        if domain in ("FACE", "CORNER"):
            return len(self.starts) - 1 if domain == "FACE" else int(self.starts[-1])
        return len(self.layers["position" if domain == "POINT" else ".edge_verts"].values)

    def column(self, name: str, domain: str) -> Floats:
        """A layer of single values, which Blender leaves out while they are all zero."""
        layer = self.layers.get(name)
        return layer.values[:, 0] if layer and layer.domain == domain else np.zeros(self.count(domain), np.int64)


def read_mesh(mesh: Any, has_groups: bool) -> Stored:
    layers = {name: Layer(domain, kind, _read(data, kind)) for name, (domain, kind, data) in _layers(mesh).items()}
    for name, domain in _SELECTION.items():  # new elements come selected, so these are always written
        layers.setdefault(name, Layer(domain, _FLAG, np.zeros((len(getattr(mesh, _ELEMENTS[domain])), 1), bool)))
    vector = ATTRIBUTE_TYPES["FLOAT_VECTOR"]
    keys = [_read(block.points, vector._replace(field="co")) for block in _key_blocks(mesh)]
    if any(len(key) != len(mesh.vertices) for key in keys):
        raise ValueError("its shape keys do not match its vertices; enter and leave Edit Mode first")
    members = [(v.index, g.group, g.weight) for v in mesh.vertices for g in v.groups] if has_groups else []
    vertex, group, weight = np.reshape(members, (-1, 3)).T
    relative = mesh.has_custom_normals and len(mesh.loops) and "custom_normal" not in layers
    normals = _read(mesh.corner_normals, vector) if relative else None
    weights = Weights(vertex.astype(np.int64), group.astype(np.int64), weight)
    return Stored(layers, face_starts(mesh), keys, weights, normals)


def face_starts(mesh: Any) -> Ints:
    """Where the corners of each face begin, and where the last one's end."""
    return np.append(_read(mesh.polygons, _START).view(np.int32), len(mesh.loops)).astype(np.int64)


def edited_contents(mesh: Any) -> list[Floats]:
    """The shape, the marks and the selection of a mesh in Edit Mode, without writing it out."""
    edited: Any = bmesh.from_edit_mesh(mesh)
    number = {vertex: index for index, vertex in enumerate(edited.verts)}
    rows = [
        [(*vertex.co, vertex.select, vertex.hide) for vertex in edited.verts],
        [(*map(number.get, edge.verts), edge.select, edge.hide, edge.smooth, edge.seam) for edge in edited.edges],
        [(len(face.verts), face.smooth, face.hide, face.material_index) for face in edited.faces],
        [number[vertex] for face in edited.faces for vertex in face.verts],
        *([each[layer] for each in own] for own in (edited.verts, edited.edges) for layer in own.layers.float.values()),
    ]
    return [np.array(each, float) for each in rows]


def write_mesh(mesh: Any, stored: Stored) -> None:
    """The mesh changes in place, so its materials, its active layers and all that refers to it stay as they are."""
    # Blender forgets which faces meet at a vertex only when elements come or go, and crashes on a stale list.
    as_many = all(stored.count(domain) == len(getattr(mesh, name)) for domain, name in _ELEMENTS.items())
    if stored.keys or len(stored.weights.vertex) or as_many or not stored.grown:
        _add_vertices(mesh, stored)
    for domain, name in _ELEMENTS.items():
        elements = getattr(mesh, name)
        elements.add(stored.count(domain) - len(elements))
    if mistyped := next(filter(compat.is_mistyped, mesh.attributes), None):
        mesh.attributes.remove(mistyped)
    _write(mesh.polygons, _START, stored.starts[:-1])
    for name, layer in stored.layers.items():
        found = _layers(mesh).get(name)
        if found is None and not layer.values.any():
            continue
        data = found[2] if found else _new_layer(mesh, name, layer)
        _write(data, layer.kind, layer.values)
    write_keys(mesh, stored.keys)
    mesh.update()
    if stored.normals is not None:
        mesh.normals_split_custom_set(stored.normals.tolist())


def _new_layer(mesh: Any, name: str, layer: Layer) -> Any:
    """BMesh drops the built-in layers that hold nothing but zeros."""
    if (flags := compat.uv_flags(mesh, name)) is not None:
        return flags
    return mesh.attributes.new(name, "BOOLEAN" if layer.kind.dtype is bool else "INT", layer.domain).data


def write_keys(mesh: Any, keys: list[Floats]) -> None:
    for block, key in zip(_key_blocks(mesh), keys):
        block.points.foreach_set("co", np.ascontiguousarray(key, np.float32).ravel())


def _key_blocks(mesh: Any) -> list[Any]:
    return list(mesh.shape_keys.key_blocks) if mesh.shape_keys else []


def _add_vertices(mesh: Any, stored: Stored) -> None:
    """Only BMesh takes elements away and keeps their layers, resizes shape keys and writes weights quickly."""
    editable: Any = bmesh.new()
    try:
        editable.from_mesh(mesh, face_normals=False, vertex_normals=False)
        deform = editable.verts.layers.deform.active
        if not stored.grown:
            bmesh.ops.delete(editable, geom=editable.verts[:])
        for _ in range(stored.count("POINT") - len(editable.verts)):
            editable.verts.new()
        vertices = list(editable.verts)
        for vertex, group, weight in zip(*(column.tolist() for column in stored.weights)):
            vertices[vertex][deform][group] = weight
        editable.to_mesh(mesh)
    finally:
        editable.free()


def _layers(mesh: Any) -> dict[str, tuple[str, AttributeType, Any]]:
    """By name, the domain, the type and the collection of values of every layer."""
    found = {}
    for attribute in mesh.attributes:
        name, data_type = attribute.name, attribute.data_type
        if data_type not in ATTRIBUTE_TYPES and data_type != "STRING":
            raise ValueError(f'attribute "{name}" is of a type that cannot be refined; remove it first')
        if (name, data_type) != ("custom_normal", "INT16_2D") and not compat.is_mistyped(attribute):
            found[name] = (attribute.domain, ATTRIBUTE_TYPES.get(data_type, _TEXT), attribute.data)
    # What some versions of Blender keep outside the attributes.
    if "skin_modifier_radius" not in found and len(mesh.skin_vertices):
        found |= {f"skin_modifier_{name}": ("POINT", kind, mesh.skin_vertices[0].data) for name, kind in _SKIN.items()}
    for domain in ("EDGE", "FACE"):
        elements = getattr(mesh, _ELEMENTS[domain])
        if len(elements) and hasattr(elements[0], "use_freestyle_mark"):
            found[f"freestyle_{domain.lower()}"] = (domain, _FLAG._replace(field="use_freestyle_mark"), elements)
    return found


def _read(data: Any, kind: AttributeType) -> Floats:
    values = np.empty((len(data), kind.width), kind.dtype)
    if kind is _TEXT:
        values[:, 0] = [item.value for item in data]
    else:
        data.foreach_get(kind.field, values.ravel())
    return values


def _write(data: Any, kind: AttributeType, values: Floats) -> None:
    if kind is _TEXT:
        for item, text in zip(data, values[:, 0]):
            item.value = text or b""
    elif kind.field != "use_freestyle_mark" or values.any():  # writing would create the layer
        data.foreach_set(kind.field, np.ascontiguousarray(values, kind.dtype).ravel())
