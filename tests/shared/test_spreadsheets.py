"""Frames as read_csv and read_excel give them: the clean answer, or the cause by name."""

import io

import numpy as np
import pandas as pd
import pytest

import splsr

CLEAN = pd.DataFrame(
    np.random.default_rng(0).normal(size=(12, 4)).round(3),
    index=pd.Index([f"mouse{i}" for i in range(12)], name="id"),
    columns=["a", "b", "c", "y"],
)
TEXT = CLEAN.to_csv()


def fit(frame):
    return splsr.spls(frame.iloc[:, :-1], frame.iloc[:, -1], K=2, eta=0.1)


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def with_cell(value):
    return TEXT.replace(str(CLEAN.loc["mouse3", "b"]), value)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (TEXT, {}, r"column 'id' holds text such as 'mouse0'.*index_col=0"),
        (CLEAN.reset_index(drop=True).to_csv(), {}, r"no name.*index_col=0"),
        (CLEAN.to_csv(sep=";", decimal=","), {"sep": ";", "index_col": 0}, 'decimal=","'),
        ("Liver study,,,,\n" + TEXT, {"index_col": 0}, "title.*skiprows="),
        (TEXT + ",,,,\n", {"index_col": 0}, r'row is empty.*dropna\(how="all"\)'),
        (with_cell("NA"), {"index_col": 0}, "1 missing.*row 'mouse3', column 'b'"),
        (with_cell(" NA"), {"index_col": 0}, "column 'b'.*marks a missing value"),
        (with_cell("<0.01"), {"index_col": 0}, "column 'b'.*'<0.01'.*correct that cell"),
        (with_cell("inf"), {"index_col": 0}, "1 infinite.*row 'mouse3', column 'b'"),
        (TEXT.replace("\n", "\nunit,g,g,g,g\n", 1), {"index_col": 0}, "row of units"),
        (TEXT, {"index_col": 0, "dtype": str}, "numbers stored as text"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_misread_csv_is_explained(text, options, cause):
    with pytest.raises(ValueError, match=cause):
        fit(read(text, **options))


@pytest.mark.parametrize(("separator", "cause"), [(";", 'sep=";"'), ("\t", r'sep="\\t"')])
def test_unsplit_columns_are_explained(separator, cause):
    with pytest.raises(ValueError, match=cause):
        splsr.spls(read(CLEAN.to_csv(sep=separator)), CLEAN["y"], K=1, eta=0.1)


def test_stray_spaces_in_labels_still_match():
    model = fit(CLEAN)
    untidy = CLEAN.rename(columns={"a": "\ufeffa", "b": " b", "c": "c "}).iloc[:, ::-1]
    pd.testing.assert_series_equal(model.predict(untidy), model.predict())
    with pytest.raises(ValueError, match="different order"):
        splsr.spls(CLEAN[["a", "b"]], CLEAN["y"].rename(lambda s: s + " ")[::-1], K=1, eta=0.1)


def test_excel():
    def round_trip(frame, start=0, **options):
        file = io.BytesIO()
        frame.to_excel(file, startrow=start)
        return pd.read_excel(file, **options)

    pd.testing.assert_series_equal(fit(round_trip(CLEAN, index_col=0)).betahat, fit(CLEAN).betahat)
    with pytest.raises(ValueError, match="index_col=0"):
        fit(round_trip(CLEAN))
    with pytest.raises(ValueError, match="skiprows="):
        fit(round_trip(CLEAN, start=2, index_col=0))
    with pytest.raises(ValueError, match="column 'day' holds Timestamp"):
        fit(round_trip(CLEAN.assign(day=pd.Timestamp(0))[["day", "a", "y"]], index_col=0))
