import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import splsr
from support.data import simulated

X = [0.3, -1.0, 5.0]


def test_shapes_and_labels_come_back():
    z = simulated("z")[:60]
    plain = splsr.ebayesthresh(z)
    series = pd.Series(z, index=[f"g{i}" for i in range(60)], name="z")
    pd.testing.assert_series_equal(
        splsr.ebayesthresh(series), pd.Series(plain, series.index, name="z")
    )
    frame = pd.DataFrame(z.reshape(20, 3), columns=list("abc"))
    pd.testing.assert_frame_equal(
        splsr.ebayesthresh(frame), pd.DataFrame(plain.reshape(20, 3), columns=frame.columns)
    )
    assert_array_equal(splsr.ebayesthresh(np.asfortranarray(frame)), plain.reshape(20, 3))
    assert isinstance(splsr.postmed(3), float)
    assert isinstance(splsr.postmed(np.array(3.0)), float)
    assert splsr.postmed([3]).shape == (1,)


def test_any_layout_gives_the_same_answer_and_is_left_alone():
    z = simulated("z").round()
    expected = splsr.ebayesthresh(z, "cauchy")
    z.flags.writeable = False
    for given in (z, z.tolist(), z.astype(np.int16), z.astype(np.float32), np.repeat(z, 2)[::2]):
        assert_array_equal(splsr.ebayesthresh(given, "c"), expected)


def test_results_pickle_and_own_their_memory():
    z = simulated("z")
    sdev = np.ones(len(z))
    fit = splsr.ebayesthresh(z, sdev=sdev, verbose=True)
    assert not np.shares_memory(fit.x, z)
    assert not np.shares_memory(fit.sdev, sdev)
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: splsr.ebayesthresh([0, 0, 0, 4]), "3 of the 4 values of x are 0.*pass sdev"),
        (lambda: splsr.ebayesthresh([1, np.nan]), "x .*1"),
        (lambda: splsr.ebayesthresh([]), "x is empty"),
        (lambda: splsr.ebayesthresh(X, sdev=0), "sdev must be positive"),
        (lambda: splsr.ebayesthresh(X, sdev=[1, 2]), "sdev must be one number or match x"),
        (lambda: splsr.ebayesthresh(X, "cauchy", sdev=[1, 2, 3]), "sdev must be one number"),
        (lambda: splsr.ebayesthresh(X, "normal"), "prior must be one of"),
        (lambda: splsr.ebayesthresh(X, threshrule="firm"), "threshrule must be one of"),
        (lambda: splsr.ebayesthresh([1e150, 1], sdev=1e-200), "times sdev"),
        (lambda: splsr.postmed(X, a=0), "0 < a"),
        (lambda: splsr.postmed(X, s=1e200), "a times the noise level"),
        (lambda: splsr.postmed(X, w=[0.5, 1.2, 0]), "w must be from 0 to 1.*position 1"),
        (lambda: splsr.postmed(X, s=2, prior="cauchy"), "s must be 1 with the quasi-Cauchy"),
        (lambda: splsr.postmean(np.inf), "x must be a finite number"),
        (lambda: splsr.wfromt(-1), "tt must be 0 or more"),
        (
            lambda: splsr.postmed(pd.Series(X, list("abc")), pd.Series([1, 2, 3], list("cba"))),
            "different order",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
