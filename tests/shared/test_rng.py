from support.reference import assert_matches_r, reference_cases


@reference_cases("rng")
def test_matches_r(case):
    assert_matches_r(case)
