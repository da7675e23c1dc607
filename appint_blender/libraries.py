"""Data-blocks that belong to another file."""

from typing import Any


def is_foreign(block: Any) -> bool:
    """Whether a data-block is read from a library each time that the file is opened, so that changes would be lost."""
    return bool(block.library or block.override_library)


def linked_advice(obj: Any) -> str:
    """How to make an object's geometry its own. Blender leaves a selected object linked if its collection is."""
    choice = "All" if any(home.library for home in obj.users_collection) else "Selected Objects and Data"
    return f"linked from a library: use Object > Relations > Make Local > {choice}"


def local_copy(block: Any) -> Any:
    """The plain copy of an override is an override too, which Blender resets or deletes on opening the file."""
    duplicate = block.copy()
    return duplicate.make_local(clear_liboverride=True) if duplicate.override_library else duplicate
