"""Writing the changes to all objects or to none, in place or on copies."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import bpy

from ...core.progress import counted
from ..libraries import is_foreign, local_copy
from ..references import References
from .jobs import BUILDING, Job
from .selection import select_only


def write_all(context: Any, jobs: Sequence[Job], copy: bool) -> list[str]:
    """Write every change, or after an error none. Returns what the user has to see to."""
    jobs = [job for job in jobs if job.change.write]
    if not jobs:
        return []
    copies: dict[bpy.types.Object, bpy.types.Object] = {}
    with ExitStack() as stack:
        if copy:
            copies = stack.enter_context(_copied(context, jobs))
        targets = [copies.get(job.objects[0], job.objects[0]) for job in jobs]
        references = References([target for job, target in zip(jobs, targets) if job.change.renumbers])
        for job, target in counted(list(zip(jobs, targets)), BUILDING):
            write = partial(references.written, job.change) if job.change.renumbers else job.change.write
            assert write is not None
            stack.enter_context(write(target))
    if copies:
        layer = context.view_layer.objects
        select_only(context, list(copies.values()))
        layer.active = copies.get(layer.active) or next(iter(copies.values()))
    return references.cautions()


@contextmanager
def _copied(context: Any, jobs: Sequence[Job]) -> Iterator[dict[bpy.types.Object, bpy.types.Object]]:
    """Local copies of the objects; those that share their data share a copy of it. An exception removes them again."""
    copies, made = {}, []
    homes = {layer.collection for layer in _included(context.view_layer.layer_collection)}
    try:
        for job in jobs:
            made.append(data := local_copy(job.objects[0].data))
            for obj in job.objects:
                made.append(duplicate := local_copy(obj))
                copies[obj], duplicate.data = duplicate, data
                for home in _homes(context, obj, homes):
                    home.objects.link(duplicate)
        yield copies
    except BaseException:
        bpy.data.batch_remove(made)
        raise


def _homes(context: Any, obj: Any, included: set[Any]) -> list[Any]:
    """The collections for an object's copy: its own that can be changed, and in any case one of this view layer."""
    homes = [home for home in obj.users_collection if not is_foreign(home)]
    if not included.isdisjoint(homes):
        return homes
    if is_foreign(context.scene):
        raise ValueError("This scene is linked from a library, so a copy in it would not be saved. Make it local first")
    return [*homes, context.scene.collection]


def _included(layer: Any) -> Iterator[Any]:
    if not layer.exclude:
        yield layer
    for child in layer.children:
        yield from _included(child)
