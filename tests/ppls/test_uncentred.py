import numpy as np
import pandas as pd
import pytest

import splsr
from support.data import simulated
from support.ppls_oracle import assert_close

x, y = simulated("xt", "yt")
P = 5 * splsr.Penalty_matrix(24)
M = np.linalg.inv(np.eye(24) + P)


@pytest.mark.parametrize("unit", [1, 1e90, 1e-90])
def test_centred_data_give_the_fit_of_penalized_pls(unit):
    ours = splsr.penalized_pls_default(unit * (x - x.mean(axis=0)), unit * (y - y.mean()), M, 6)
    assert_close(ours.coefficients, splsr.penalized_pls(x, y, P, 6).coefficients, 1e-11)


def test_the_path_ends_at_least_squares_through_the_origin():
    doubled = np.hstack([x[:, :3], x[:, :3]]) + 4
    with pytest.warns(splsr.SplsrWarning, match="only 3 components"):
        ours = splsr.penalized_pls_kernel(doubled, y, ncomp=5).coefficients
    assert_close(ours[:, -1], np.linalg.lstsq(doubled, y, rcond=None)[0], 1e-11)


def test_labels_are_matched():
    names = [f"v{j}" for j in range(24)]
    frame, metric = pd.DataFrame(x, columns=names), pd.DataFrame(M, names, names)
    order = np.roll(names, 5)
    ours = splsr.penalized_pls_default(frame, y, metric.loc[order, order], 2).coefficients
    assert list(ours.index) == names
    assert_close(ours, splsr.penalized_pls_default(x, y, M, 2).coefficients, 1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"M": np.eye(3)}, "M must have shape"),
        ({"M": np.triu(M)}, "symmetric"),
        ({"ncomp": 25}, "ncomp"),
        ({"ncomp": None}, "ncomp is required"),
        ({"blocks": None}, "blocks is required"),
        ({"blocks": 1}, "a label for each"),
        ({"y": np.c_[y, y]}, "one response"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        splsr.penalized_pls_select(**{"X": x, "y": y, "ncomp": 2, "blocks": range(24)} | change)
