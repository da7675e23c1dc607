"""Writing node trees as formulas: `(a + b).length()` adds two nodes and links them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy

Operand = Any  # a Wire, or a constant that a socket takes

# From a socket's type to the names that Blender gives the same type for attributes and for interfaces.
_DATA_TYPES = {"VALUE": "FLOAT", "VECTOR": "FLOAT_VECTOR"}
_SOCKET_TYPES = {"VALUE": "Float", "BOOLEAN": "Bool"}


@dataclass(frozen=True, eq=False)
class Wire:
    """An output socket. Arithmetic on it adds the Math or Vector Math node that does it; truth is 0 or 1."""

    graph: Graph
    socket: Any

    @property
    def is_vector(self) -> bool:
        return self.socket.type == "VECTOR"

    @property
    def data_type(self) -> str:
        return _DATA_TYPES.get(self.socket.type) or self.socket.type

    @property
    def item_type(self) -> str:
        return "FLOAT" if self.socket.type == "VALUE" else self.socket.type

    def math(self, operation: str, *others: Operand) -> Wire:
        kind = "ShaderNodeVectorMath" if self.is_vector else "ShaderNodeMath"
        return self.graph.node(kind, self, *others, operation=operation).first

    def named(self, label: str) -> Wire:
        """Label the node that this comes from."""
        self.socket.node.label = label
        return self

    def __add__(self, other: Operand) -> Wire:
        return self.math("ADD", other)

    def __sub__(self, other: Operand) -> Wire:
        return self.math("SUBTRACT", other)

    def __rsub__(self, other: float) -> Wire:
        return self.graph.node("ShaderNodeMath", other, self, operation="SUBTRACT").first

    def __mul__(self, other: Operand) -> Wire:
        """A vector goes on the left of its factor."""
        return self.math("SCALE" if self.is_vector else "MULTIPLY", other)

    def __truediv__(self, other: Operand) -> Wire:
        """Division by zero gives zero."""
        return self.math("DIVIDE", other)

    def __rtruediv__(self, other: float) -> Wire:
        return self.graph.node("ShaderNodeMath", other, self, operation="DIVIDE").first

    def __rpow__(self, other: float) -> Wire:
        return self.graph.node("ShaderNodeMath", other, self, operation="POWER").first

    def __gt__(self, other: Operand) -> Wire:
        return self.math("GREATER_THAN", other)

    def __lt__(self, other: Operand) -> Wire:
        return self.math("LESS_THAN", other)

    def __matmul__(self, other: Wire) -> Wire:
        return self.math("DOT_PRODUCT", other)

    def times_plus(self, factor: Operand, term: Operand) -> Wire:
        return self.math("MULTIPLY_ADD", factor, term)

    def at_least(self, other: Operand) -> Wire:
        return self.math("MAXIMUM", other)

    def at_most(self, other: Operand) -> Wire:
        return self.math("MINIMUM", other)

    def length(self) -> Wire:
        return self.math("LENGTH")

    def clamp(self, low: Operand, high: Operand) -> Wire:
        return self.graph.node("ShaderNodeClamp", self, low, high).first

    def ramp(self, low: float, high: float) -> Wire:
        """A smooth step from 0 at `low` to 1 at `high`."""
        return self.graph.node("ShaderNodeMapRange", self, low, high, interpolation_type="SMOOTHSTEP").first

    def mix(self, other: Operand, share: Wire) -> Wire:
        return self.graph.node("ShaderNodeMix", share, self, other, data_type=self.item_type).first

    def switch(self, other: Operand, where: Wire) -> Wire:
        """`other` where the condition holds. For geometry, only the side that is taken gets worked out."""
        return self.graph.node("Switch", where, self, other, input_type=self.item_type).first

    def parts(self) -> list[Wire]:
        return self.graph.node("ShaderNodeSeparateXYZ", self).outputs

    def at(self, index: Wire, domain: str = "POINT") -> Wire:
        """This field at another element of the same geometry."""
        return self.graph.node("FieldAtIndex", Value=self, Index=index, data_type=self.data_type, domain=domain).first

    def on(self, domain: str) -> Wire:
        """This field, worked out on another domain and averaged from there."""
        return self.graph.node("FieldOnDomain", self, domain=domain, data_type=self.data_type).first

    def sample(self, geometry: Wire, index: Wire, domain: str = "POINT") -> Wire:
        """This field at an element of another geometry."""
        return self.graph.node("SampleIndex", geometry, self, index, data_type=self.data_type, domain=domain).first


@dataclass(frozen=True, eq=False)
class Node:
    graph: Graph
    node: Any

    @property
    def outputs(self) -> list[Wire]:
        return [Wire(self.graph, socket) for socket in _usable(self.node.outputs)]

    @property
    def first(self) -> Wire:
        return self.outputs[0]

    def __getitem__(self, name: str) -> Wire:
        return Wire(self.graph, _named(self.node.outputs, name))

    def take(self, *inputs: Operand, **named: Operand) -> Node:
        """Link or set inputs: the first ones in their order, any other by its name, with _ for a space."""
        sockets = [*_usable(self.node.inputs)[: len(inputs)], *(_named(self.node.inputs, name) for name in named)]
        for socket, value in zip(sockets, [*inputs, *named.values()], strict=True):
            if isinstance(value, Wire):
                self.graph.tree.links.new(value.socket, socket)
            else:
                socket.default_value = value
        return self


class Graph:
    """A node tree under construction."""

    def __init__(self, name: str, parts: dict[str, Graph] | None = None) -> None:
        self.tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
        self.parts = {} if parts is None else parts  # the inner groups, shared by all that one build makes
        self._frame: Any = None

    def node(self, kind: str, *inputs: Operand, **options: Any) -> Node:
        """Add a node. Capitalised keywords are inputs; the others are its properties."""
        node = self.tree.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        node.parent = self._frame
        for name in filter(str.islower, list(options)):
            setattr(node, name, options.pop(name))
        return Node(self, node).take(*inputs, **options)

    def field(self, name: str) -> Wire:
        """An input node's field, such as "Position"."""
        return self.node(f"Input{name}").first

    def attribute(self, name: str) -> Node:
        return self.node("InputNamedAttribute", name, data_type="FLOAT")

    def constant(self, value: float) -> Wire:
        wire = self.node("ShaderNodeValue").first
        wire.socket.default_value = value
        return wire

    def vector(self, *parts: Operand) -> Wire:
        return self.node("ShaderNodeCombineXYZ", *parts).first

    def join(self, *geometries: Wire) -> Wire:
        node = self.node("JoinGeometry")
        for geometry in reversed(geometries):  # the last link made is the first to be joined
            node.take(geometry)
        return node.first

    def largest(self, geometry: Wire, field: Wire, domain: str = "POINT") -> Wire:
        return self.node("AttributeStatistic", geometry, Attribute=field, domain=domain)["Max"]

    def capture(self, geometry: Wire, domain: str = "POINT", /, **fields: Wire) -> list[Wire]:
        """The geometry, then the fields stored on it. Reading a neighbour's stored value repeats no work."""
        node = self.node("CaptureAttribute", geometry, domain=domain)
        for name, field in fields.items():
            node.node.capture_items.new(field.item_type, name)
        node.take(**fields)
        return [node.first, *(node[name] for name in fields)]

    def repeat(self, times: Operand, body: Callable[..., Sequence[Wire]], **state: Wire) -> list[Wire]:
        """A Repeat Zone. `body` takes the state and gives the next; the first of it is geometry."""
        start, end = self.node("RepeatInput"), self.node("RepeatOutput")
        start.node.pair_with_output(end.node)
        end.node.repeat_items.clear()
        for name, wire in state.items():
            end.node.repeat_items.new(wire.item_type, name)
        start.take(Iterations=times, **state)
        end.take(**dict(zip(state, body(*(start[name] for name in state)), strict=True)))
        return [end[name] for name in state]

    def part(self, name: str, build: Callable[..., dict[str, Wire]], **inputs: Wire) -> list[Wire]:
        """Use an inner group. On first use `build` makes it, from a new graph and its inputs, and names its outputs."""
        if name not in self.parts:
            inner = self.parts[name] = Graph(f".Appint {name}", self.parts)
            for key, wire in inputs.items():
                inner._declare(key.replace("_", " "), wire, "INPUT")
            inner.finish(build(inner, *inner.node("NodeGroupInput").outputs))
        return self.node("Group", node_tree=self.parts[name].tree, label=name, **inputs).outputs

    def finish(self, outputs: dict[str, Wire]) -> None:
        for name, wire in outputs.items():
            self._declare(name, wire, "OUTPUT")
        self.node("NodeGroupOutput", *outputs.values())

    @contextmanager
    def frame(self, label: str) -> Iterator[None]:
        """Put the nodes that are added meanwhile into a frame."""
        self._frame = self.node("NodeFrame", label=label).node
        yield
        self._frame = None

    def _declare(self, name: str, like: Wire, side: str) -> None:
        kind = _SOCKET_TYPES.get(like.socket.type, like.socket.type.title())
        self.tree.interface.new_socket(name, in_out=side, socket_type=f"NodeSocket{kind}")


def _usable(sockets: Any) -> list[Any]:
    return [socket for socket in sockets if socket.enabled and socket.name]


def _named(sockets: Any, name: str) -> Any:
    return next(socket for socket in _usable(sockets) if socket.name == name.replace("_", " "))
