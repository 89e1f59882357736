import multiprocessing
import sys

import numpy as np
import pytest

import splsr
from support.reference import assert_matches_r, reference_cases


@pytest.fixture(autouse=True)
def default_sampler_afterwards():
    yield
    splsr.set_seed(None, sample_kind="default")


@reference_cases("rng")
def test_matches_r(case):
    assert_matches_r(case)


def test_the_sampler_lasts_until_it_is_chosen_again():
    splsr.set_seed(9, "Mersenne-Twister", "Inversion", "Round")
    splsr.set_seed(1)
    with pytest.raises(ValueError, match="seed"):
        splsr.set_seed(0.5, sample_kind="Rejection")
    assert splsr.sample(10).tolist() == [2, 3, 4, 6, 1, 7, 8, 5, 9, 0]
    splsr.set_seed(1, sample_kind="default")
    assert splsr.sample(5).tolist() == [0, 3, 2, 4, 1]


@pytest.mark.parametrize("name", ["kind", "normal_kind", "sample_kind"])
def test_other_generators_are_refused(name):
    with pytest.raises(ValueError, match=f"^{name} must be one of"):
        splsr.set_seed(1, **{name: "Box-Muller"})


@pytest.mark.parametrize("sampler", ["Rounding", "Rejection"])
@pytest.mark.parametrize("n", [6, 600], ids=["search", "alias"])
def test_items_are_drawn_in_proportion_to_their_weights(n, sampler):
    splsr.set_seed(1, sample_kind=sampler)
    drawn = splsr.sample(n, 4000, True, np.resize([0, 1e308, 1e308 / 3], n))
    counts = np.bincount(drawn % 3)
    assert counts[0] == 0
    assert abs(counts[1] - 3000) < 4 * np.sqrt(4000 * 3 / 16)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3, 2, False, [1, 1]), "each of the 3 items"),
        ((3, 2, False, [1, 0, 0]), "at least 2 values above 0"),
        ((3, 2, True, [0, 0, 0]), "above 0"),
        ((3, 2, True, [1, -1, 1]), "at least 0"),
        ((3, 2, True, [1, np.nan, 1]), "finite"),
        ((3, -0.5), "size"),
        ((3, 4.2), "without replacement"),
        ((0, 1, True), "cannot draw"),
    ],
)
def test_impossible_draws_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        splsr.sample(*arguments)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(("seed", "different"), [(None, 4), (1, 1)])
def test_forked_workers_share_a_stream_only_if_it_was_seeded(seed, different):
    splsr.set_seed(seed)
    splsr.runif(3)
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        draws = pool.map(splsr.sample, [30] * 3, chunksize=1)
    assert len({tuple(draw) for draw in [*draws, splsr.sample(30)]}) == different
