"""Many small systems at once."""

import numpy as np
import pytest

from appint.core.stacked import solve_banded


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
