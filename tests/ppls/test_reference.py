import numpy as np
import pytest

import splsr
from support.data import public
from support.ppls_oracle import assert_close
from support.reference import assert_matches_r, reference_cases


@reference_cases("ppls")
def test_matches_r(case):
    assert_matches_r(case)


def test_simulated_training_data_are_rs():
    # set.seed(3); sim.data.ppls(45, 4, 3, 6)
    data = splsr.sim_data_ppls(45, 4, 3, 6, seed=3)
    assert_close(data.sigma, 0.8005750403415219, 1e-13)
    assert_close(data.a[:2], [-0.6639169473201036, 0.6150327981449664], 1e-13)
    assert_close(data.ytrain[1:3], [1.203202528161377, 2.0558206971197177], 1e-13)
    assert_close(data.Xtest[0, :2], [-0.755730134434998, -0.6777986232191324], 1e-13)


def leave_one_out(x, y, lambdas, ncomp):
    return splsr.ppls_splines_cv(x, y / y.std(), lambdas, ncomp, k=len(y), seed=1)


def test_birth_errors_are_rs():
    birth = public("birth")
    x, y = birth.x[birth.study], birth.y[birth.study]
    cv = leave_one_out(x, y, [1, 10, 100, 330, 1000, 3000], 12)
    assert (round(cv.min_ppls, 4), cv.ncomp_opt) == (0.0884, 2)
    assert round(leave_one_out(x, y, 0, 12).min_ppls, 4) == 0.1345


@pytest.mark.parametrize(
    ("response", "penalized", "plain"),
    [
        ("y1", 0.5964, 0.6548),
        ("y2", 0.7140, 0.8502),
        ("y3", 0.1989, 0.2481),
        ("y4", 0.1605, 0.1982),
    ],
)
def test_polymer_errors_are_rs(response, penalized, plain):
    x, y = public("polymer").x, public("polymer").y[response]
    assert round(leave_one_out(x, y, 10.0 ** np.arange(5), 15).min_ppls, 4) == penalized
    assert round(leave_one_out(x, y, 0, 15).min_ppls, 4) == plain
