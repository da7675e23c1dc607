"""Imports the checkout as the package `appint`, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent.parent


def load() -> ModuleType:
    if "appint" not in sys.modules:
        spec = importlib.util.spec_from_file_location("appint", ROOT / "__init__.py")
        assert spec is not None and spec.loader is not None
        sys.modules["appint"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["appint"])
    return sys.modules["appint"]
