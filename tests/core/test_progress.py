"""Progress through nested stages."""

import pytest

from appint.core.progress import counted, listening, reached, stage


def test_nested_loops_share_their_stage():
    seen = []
    with listening(seen.append), stage(0.5, 1):
        inner = [seen[-1] for _ in counted("ab") for _ in counted("cd")]
    assert inner == [0.5, 0.625, 0.75, 0.875]


def test_it_never_runs_back_and_ends_with_a_fault():
    seen = []
    with pytest.raises(ZeroDivisionError), listening(seen.append):
        reached(0.6)
        _ = [1 / item for item in counted([1, 1, 1, 0])]
    reached(0.9)
    assert seen == [0.6, 0.75]
