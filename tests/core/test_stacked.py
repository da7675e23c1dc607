"""Many small systems at once."""

import numpy as np
import pytest

from appint.core.stacked import principal_axes, solve_banded


@pytest.mark.parametrize("batch", [3, 400])
@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize(("size", "lags"), [(6, 3), (7, 4), (13, 5), (32, 7)])
def test_banded_systems_are_solved_in_batches_of_any_size(size, lags, cyclic, batch):
    rng = np.random.default_rng(size)
    bands, wanted = rng.uniform(-1, 1, (lags, size, batch)), rng.normal(size=(size, 2, batch))
    bands[0] += 3 * lags
    right = bands[0, :, None] * wanted
    for lag in range(1, lags):
        for i in range(size if cyclic else size - lag):
            right[i] += bands[lag, i] * wanted[(i + lag) % size]
            right[(i + lag) % size] += bands[lag, i] * wanted[i]
    assert np.abs(solve_banded(bands, right, cyclic) - wanted).max() < 1e-12


@pytest.mark.parametrize("batch", [3, 400])
@pytest.mark.parametrize(
    "values", [(3, 2, 1), (1, 1e-6, 1e-18), (1, 1, 0), (1, 0, 0), (1 + 1e-9, 1, 1 - 1e-9), (1, 1, 1), (0, 0, 0)]
)
def test_principal_axes_are_found_however_close_their_values_are(values, batch):
    turns = np.linalg.qr(np.random.default_rng(batch).normal(size=(batch, 3, 3)))[0]
    turns[0] = np.eye(3)[::-1]
    moments = (turns * values) @ turns.swapaxes(1, 2)
    axes = principal_axes(moments.T.copy()).transpose(2, 0, 1)
    assert np.abs(axes @ axes.swapaxes(1, 2) - np.eye(3)).max() < 1e-14
    assert np.abs(axes @ moments @ axes.swapaxes(1, 2) - np.diag(values)).max() < 1e-14
