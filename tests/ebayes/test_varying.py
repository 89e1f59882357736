"""Weights that vary along the sequence, against their definitions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import splsr

NOISE, POSITIONS = np.random.default_rng(1).normal(size=200), np.arange(1, 201)
FLOOR = splsr.wfromt(np.sqrt(2 * np.log(200)))


def test_noise_gets_low_weights_and_a_signal_high_ones():
    assert_allclose(splsr.wmonfromx(NOISE)[20:], FLOOR, rtol=1e-12)
    assert np.median(splsr.zetafromx(NOISE, 1 / POSITIONS).w) == FLOOR
    w = splsr.wmonfromx(pd.Series(NOISE + 50 * (POSITIONS <= 30), POSITIONS))
    assert_allclose(w.loc[[1, 30, 60]], [1, 1, FLOOR], rtol=1e-12)


@pytest.mark.parametrize("cs", [POSITIONS**-0.5, POSITIONS**-4.0, np.full(200, 0.5)], ids=np.min)
def test_zeta_is_as_likely_as_any_however_wide_the_range(cs):
    x = NOISE + 5 * np.isin(POSITIONS, [1, 2, 3, 5, 8, 13])
    grid, beta = np.geomspace(FLOOR / cs.max(), 1 / cs.min(), 3000), splsr.beta_laplace(x)
    best = np.log1p(np.clip(np.outer(grid, cs), FLOOR, 1) * beta).sum(axis=1).max()
    assert np.log1p(splsr.zetafromx(x, cs).w * beta).sum() > best - 0.05


def test_bad_arguments():
    with pytest.warns(splsr.ConvergenceWarning, match="maxits"):
        splsr.wmonfromx(NOISE, maxits=1)
    with pytest.raises(ValueError, match="cs must be positive"):
        splsr.zetafromx(NOISE, POSITIONS - 1)
    with pytest.raises(ValueError, match="cs must be one number or match xd"):
        splsr.zetafromx(NOISE, [1, 2])
    with pytest.raises(ValueError, match="one sequence"):
        splsr.wmonfromx(NOISE.reshape(2, 100))
