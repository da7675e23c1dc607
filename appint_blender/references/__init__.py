"""Whatever points at geometry either follows a change to it, or is named in the report.

An operator needs only a `Change` with a `Numbering` to get both. The manual's blender.md lists every reference.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from ..geometry.change import Change
from ..report import listed
from . import channels, numbered, stale
from .index import Caution, users_by_data, vertex_children
from .paths import paths_among


class References:
    """All that refers to the geometry of some objects, found in one pass over the file before any of it changes."""

    def __init__(self, objects: Sequence[Any]) -> None:
        everyone = users_by_data()
        self._users = {obj.data: everyone[obj.data] for obj in objects}
        users = [user for sharing in self._users.values() for user in sharing]
        self._children = vertex_children()
        self._followed = {path.data for path in paths_among(users)}
        self._channels = channels.find(set(self._users))
        self._cautions: list[Caution] = [*stale.find(users), *channels.scripted(users)]

    @contextmanager
    def written(self, change: Change, obj: Any) -> Iterator[None]:
        """Write a change to one of the objects, and make the references follow. An exception takes back both."""
        if change.as_path and obj.data in self._followed:
            change = change.as_path()
        assert change.write is not None
        users = self._users[obj.data]
        restore = numbered.remember(users, [child for user in users for child in self._children[user]])
        with ExitStack() as last:
            last.callback(restore)
            with change.write(obj), ExitStack() as undo:
                restore()
                self._follow(change, obj.data, undo)
                yield
                undo.pop_all()
            last.pop_all()

    def _follow(self, change: Change, data: Any, undo: ExitStack) -> None:
        self._cautions += channels.follow(self._channels[data], change.numbering, undo)
        if change.numbering is None:
            return
        for user in self._users[data]:
            self._cautions += numbered.follow_hooks(user, change.numbering, undo)
            self._cautions += numbered.follow_children(self._children[user], change.numbering, undo)

    def cautions(self) -> list[str]:
        """What could not follow, each with its way out."""
        names: defaultdict[str, set[str]] = defaultdict(set)
        for text, block in self._cautions:
            names[text].add(f'"{block.name}"')
        return [text.format(listed(found)) for text, found in names.items()]
