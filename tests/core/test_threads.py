"""Large blocks are worked on side by side, which must not show in anything but the time."""

import os
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import appint
from appint.core import threads
from appint.core.progress import listening


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 4)


def on_threads(work, items):
    return threads.mapped(work, items, threads.FEWEST_POINTS * len(items))


@given(st.integers(0, 500), st.integers(1, 60))
def test_even_blocks_cover_all_rows_once(count, most):
    blocks = [range(count)[block] for block in threads.even_blocks(count, most)]
    sizes = list(map(len, blocks))
    assert [row for block in blocks for row in block] == list(range(count))
    assert not sizes or (max(sizes) <= most and max(sizes) - min(sizes) <= 1)


def test_results_come_in_order_and_only_the_callers_thread_hears_of_progress():
    told, before = [], threading.active_count()
    with listening(lambda _: told.append(threading.current_thread())):
        found = on_threads(lambda item: (item, threading.current_thread()), range(9))
    assert [item for item, _ in found] == list(range(9))
    assert threading.current_thread() not in {thread for _, thread in found}
    assert set(told) == {threading.current_thread()} and threading.active_count() == before


def test_an_error_reaches_the_caller_and_leaves_no_thread():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        on_threads(lambda item: 1 / (item - 2), range(9))
    assert threading.active_count() == before


def test_it_does_without_threads_that_cannot_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert on_threads(abs, [-1, 2, -3]) == [1, 2, 3]


def test_a_groom_comes_out_alike_on_one_core_and_on_four(monkeypatch):
    steps = np.random.default_rng(0).normal(0, 0.003, (6000, 12, 3)).cumsum(axis=1) + np.array([0, 0, 0.02])
    hairs = list(steps.cumsum(axis=1))
    shared = appint.refine_many(hairs, 1)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    assert np.array_equal(shared, appint.refine_many(hairs, 1))
