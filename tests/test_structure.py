"""The source keeps its layers."""

import ast
from graphlib import TopologicalSorter

from checkout import ROOT

FILES = [*ROOT.glob("core/**/*.py"), *ROOT.glob("appint_blender/**/*.py")]


def imports(path):
    """The files of this project that a file imports, and the other packages that it does."""
    own, foreign = set(), set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = [f for at in (base / alias.name, base) for f in (at.with_suffix(".py"), at / "__init__.py")]
                own.add(next(place for place in places if place.exists()))
        elif isinstance(node, ast.ImportFrom | ast.Import):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
            foreign.update(name.split(".")[0] for name in names)
    return own, foreign


def test_there_are_no_import_cycles():
    order = TopologicalSorter({path: imports(path)[0] for path in FILES}).static_order()
    assert set(order) == set(FILES)


def test_the_core_knows_nothing_of_blender():
    for path in ROOT.glob("core/**/*.py"):
        own, foreign = imports(path)
        assert all(ROOT / "core" in each.parents for each in own), path
        assert not foreign & {"bpy", "bmesh", "mathutils", "appint"}, path
