"""The plans of many polylines. Those that are one free curve stay stacked, which spares a groom an object a hair."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, ragged, running_sum
from .plan import FREE, LINE, Piece, Plan, Shaping
from .strands import Strands


class FreeStack(NamedTuple):
    """Free curves of equal size. The last axis of each array runs over them."""

    members: Ints
    closed: bool
    knots: Floats
    shaping: Shaping
    joins: Floats

    def piece(self, row: int) -> Piece:
        shaping, (first, last) = Shaping(*(each[..., row] for each in self.shaping)), self.joins[:, row].tolist()
        knots = self.knots[:, row]
        return Piece(0, len(knots) - 1, FREE, knots=knots, cyclic=self.closed, shaping=shaping, joins=(first, last))

    def plan(self, row: int) -> Plan:
        return Plan(len(self.knots) - self.closed, self.closed, (self.piece(row),))

    def renumbered(self, members: Ints) -> "FreeStack":
        """Without those whose new number is negative."""
        if (kept := members >= 0).all():
            return self._replace(members=members)
        knots, joins, *shaping = (np.compress(kept, each, axis=-1) for each in (self.knots, self.joins, *self.shaping))
        return FreeStack(members[kept], self.closed, knots, Shaping(*shaping), joins)


@dataclass(frozen=True, eq=False)
class Plans:
    """Every polyline has a `single` plan, or is a member of one stack. Arrays run over the points of all."""

    single: Mapping[int, Plan]
    stacks: Sequence[FreeStack] = ()

    @classmethod
    def of(cls, plans: Iterable[Plan]) -> "Plans":
        return cls(dict(enumerate(plans)))

    @classmethod
    def joined(cls, many: Sequence["Plans"]) -> "Plans":
        firsts = running_sum(np.array(list(map(len, many)), np.int64)).tolist()
        return cls(
            {first + i: plan for first, each in zip(firsts, many) for i, plan in each.single.items()},
            [stack.renumbered(first + stack.members) for first, each in zip(firsts, many) for stack in each.stacks],
        )

    def __len__(self) -> int:
        return len(self.single) + sum(len(stack.members) for stack in self.stacks)

    def __getitem__(self, polyline: int) -> Plan:
        if polyline in self.single:
            return self.single[polyline]
        stack, row = self._places[:, polyline]
        return self.stacks[stack].plan(row)

    def __iter__(self) -> Iterator[Plan]:
        return map(self.__getitem__, range(len(self)))

    def renumbered(self, numbers: Ints, others: Mapping[int, Plan]) -> "Plans":
        """Under these new numbers, of which a negative one drops a plan; and with `others` for all that are missing."""
        new, stacks = numbers.tolist(), (stack.renumbered(numbers[stack.members]) for stack in self.stacks)
        single = {new[i]: plan for i, plan in self.single.items() if new[i] >= 0}
        return Plans(single | dict(others), [stack for stack in stacks if len(stack.members)])

    def replaced(self, others: Mapping[int, Plan]) -> "Plans":
        numbers = np.arange(len(self))
        numbers[list(others)] = -1
        return self.renumbered(numbers, others) if others else self

    def named(self) -> list[Plan]:
        """For those who need only the ranges and names of the pieces: the members of a stack share one plan."""
        found = dict(self.single)
        for stack in self.stacks:
            found.update(dict.fromkeys(stack.members.tolist(), stack.plan(0)))
        return [found[i] for i in range(len(found))]

    @cached_property
    def strands(self) -> Strands:
        sizes, closed, numbers = np.empty(len(self), np.int64), np.empty(len(self), bool), list(self.single)
        sizes[numbers] = [plan.size for plan in self.single.values()]
        closed[numbers] = [plan.closed for plan in self.single.values()]
        for stack in self.stacks:
            sizes[stack.members], closed[stack.members] = len(stack.knots) - stack.closed, stack.closed
        return Strands(sizes, closed)

    def edges_where(self, test: Callable[[Plan, Piece], bool]) -> Bools:
        """Per point: whether its edge belongs to a piece that passes the test."""
        strands, stacked = self.strands, np.zeros(len(self), bool)
        for stack in self.stacks:
            plan = stack.plan(0)
            stacked[stack.members] = test(plan, plan.pieces[0])
        found = stacked[strands.owner] & strands.has_edge
        runs = [(i, p.start, p.stop) for i, plan in self.single.items() for p in plan.pieces if test(plan, p)]
        polyline, start, stop = np.array(runs, np.int64).reshape(-1, 3).T
        run, step = ragged(stop - start)
        edges = (strands.sizes - ~strands.closed)[polyline]
        found[strands.offsets[polyline][run] + (start[run] + step) % edges[run]] = True
        return found

    @cached_property
    def has_length(self) -> Bools:
        """Per point: whether it has an edge, and that is not between doubled points."""
        found = self.strands.has_edge.copy()
        for i, plan in self.single.items():
            if plan.doubled is not None:
                found[self.strands.rows(i)][: plan.edges] = ~plan.doubled
        return found

    @cached_property
    def curved(self) -> Bools:
        """Per point: whether the new points of its edge would leave that edge."""
        return self.has_length & self.edges_where(lambda _, piece: piece.name != LINE)

    @cached_property
    def _places(self) -> Ints:
        places = np.zeros((2, len(self)), np.int64)
        for number, stack in enumerate(self.stacks):
            places[0, stack.members], places[1, stack.members] = number, np.arange(len(stack.members))
        return places
