"""Runs Appint on Linux with the two faults of numpy that other platforms have.

- Windows with numpy 1.x, as in Blender 4.2 to 5.0: the default integer has 32 bits, while indices keep 64.
- macOS with Accelerate: a product of finite matrices can warn of overflow and division by zero.

`install()` must come before the package is imported, whose source it then rewrites as it loads. Arithmetic that wraps
around in 32 bits raises an error here, where Windows would go on with the wrong number.
"""

import ast
import operator
import sys
import warnings
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType
from typing import Any

import numpy as np

# The functions that turn Python's integers into the default one, and the arguments that decide the result's type.
MAKERS = {
    **dict.fromkeys(("array", "asarray", "repeat", "tile", "stack", "concatenate", "column_stack"), slice(0, 1)),
    **dict.fromkeys(("arange", "append", "select", "minimum", "maximum"), slice(None)),
    **{"full": slice(1, 2), "where": slice(1, None), "indices": slice(0, 1)},
}
# These add up in the default integer, or in that of their input if it is wider.
REDUCTIONS = ("sum", "prod", "cumsum", "cumprod")
ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Pow: "pow", ast.LShift: "lshift"}
NARROW = np.iinfo(np.int32)


def _is_narrow(value: Any) -> bool:
    if isinstance(value, list | tuple | range):
        return all(map(_is_narrow, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.itemsize <= 4
    return isinstance(value, int) and NARROW.min <= value <= NARROW.max


def _check_range(values: Any) -> None:
    if np.size(values) and not NARROW.min <= np.min(values) <= np.max(values) <= NARROW.max:
        raise AssertionError("This wraps around where the default integer has 32 bits; give it np.int64")


def _narrowed(result: Any, sources: Any) -> Any:
    if getattr(result, "dtype", None) != np.int64 or not _is_narrow(sources):
        return result
    _check_range(result)
    return result.astype(np.int32)


def call(owner: Any, name: str, /, *args: Any, **options: Any) -> Any:
    """Stands for `owner.name(*args, **options)`."""
    result = getattr(owner, name)(*args, **options)
    if "dtype" in options or "out" in options or any(each is np.int64 for each in args):
        return result
    if owner is np:
        return _narrowed(result, args[MAKERS.get(name, slice(0, 1))])
    return _narrowed(result, owner) if name in REDUCTIONS else result


def calculate(name: str, a: Any, b: Any) -> Any:
    """Stands for an arithmetic operator."""
    result = _narrowed(getattr(operator, name)(a, b), (a, b))
    if getattr(result, "dtype", None) == np.int32:
        a, b = np.asarray(a, float), np.asarray(b, float)
        _check_range(a * 2**b if name == "lshift" else getattr(operator, name)(a, b))
    return result


def matmul(a: Any, b: Any) -> Any:
    """Stands for `a @ b`."""
    if isinstance(a, np.ndarray):
        for fault in ("divide by zero", "overflow", "invalid value"):
            warnings.warn(f"{fault} encountered in matmul", RuntimeWarning, stacklevel=2)
    return a @ b


class _Rewrite(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.MatMult):
            return _stand_in("matmul", node, [node.left, node.right])
        if name := ARITHMETIC.get(type(node.op)):
            return _stand_in("calculate", node, [ast.Constant(name), node.left, node.right])
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(method := node.func, ast.Attribute):
            return node
        node.args = list(map(_default_type, node.args))
        for keyword in node.keywords:
            keyword.value = _default_type(keyword.value)
        if method.attr in REDUCTIONS or (method.attr in MAKERS and getattr(method.value, "id", "") == "np"):
            return _stand_in("call", node, [method.value, ast.Constant(method.attr), *node.args], *node.keywords)
        return node


def _default_type(argument: ast.expr) -> ast.expr:
    return ast.Constant("int32") if getattr(argument, "id", "") == "int" else argument


def _stand_in(name: str, node: ast.expr, args: list[ast.expr], *keywords: ast.keyword) -> ast.expr:
    function = ast.Attribute(ast.Name("__emulation__", ast.Load()), name, ast.Load())
    return ast.copy_location(ast.Call(function, args, list(keywords)), node)


def compiled(source: str | bytes, path: str) -> CodeType:
    """The code, which must find this module under the name `__emulation__`."""
    return compile(ast.fix_missing_locations(_Rewrite().visit(ast.parse(source))), path, "exec")


class _Loader(SourceFileLoader):
    def exec_module(self, module: Any) -> None:
        module.__emulation__ = sys.modules[__name__]
        exec(compiled(self.get_data(self.path), self.path), vars(module))


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith("appint.") else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder)
