"""Labels are matched or the call is refused, however they are spelled and whatever holds them."""

import importlib.util
import io
from types import SimpleNamespace

import dask.dataframe as dd
import narwhals as nw
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pyarrow import csv
from scipy import sparse

import splsr
from splsr._input.tables import as_xy
from splsr._pocre.settings import column_positions
from splsr.sklearn import SPLSRegressor
from support.labelled import labelled_regression

X, Y = labelled_regression()
N, P = X.shape
MIXED = np.random.default_rng(1).permutation(N)
IDS = 1001 + np.arange(N)
WAVELENGTHS = range(1100, 1100 + 2 * P, 2)
DAYS = pd.date_range("2024-01-01", periods=N)


def fit(x, y):
    return splsr.spls(x, y, K=2, eta=0.6)


def spelled(pattern):
    return pd.Index([pattern.format(i) for i in IDS])


SAME_IDS = {
    "text and integers": (spelled("{}"), IDS),
    "padded": (spelled("{:06}"), IDS),
    "floats": (spelled("{}.0"), IDS),
    "R's X": (spelled("X{}"), IDS),
    "dots for dashes": (spelled("plot.{}.a"), spelled("plot-{}-a")),
    "case and underscores": (spelled("PLOT_{}"), spelled("plot {}")),
    "dates": (DAYS, DAYS.strftime("%Y-%m-%d")),
    "two levels": tuple(pd.MultiIndex.from_arrays([IDS // 9, i]) for i in (IDS, spelled("{}"))),
}


@pytest.mark.parametrize(("in_x", "in_y"), SAME_IDS.values(), ids=SAME_IDS)
def test_respelled_ids_are_recognised(in_x, in_y):
    x, y = X.set_axis(in_x), Y.set_axis(in_y)
    assert_allclose(fit(x, y).raw_coef, fit(X, Y).raw_coef)
    with pytest.raises(ValueError, match=r"different order.*spelled differently"):
        fit(x, y.iloc[MIXED])
    with pytest.raises(ValueError, match="only one of them has"):
        fit(x.iloc[:-5], y.iloc[5:])


PAIRINGS = {
    "splsda": lambda x, y: splsr.splsda(x, y > 0, 2, 0.5),
    "superpc": lambda x, y: splsr.superpc_train({"x": x.T, "y": y}, "regression"),
    "status": lambda x, y: splsr.superpc_train({"x": x.T, "y": IDS, "censoring_status": y > 0}),
    "ytest": lambda x, y: splsr.new_penalized_pls(splsr.penalized_pls(X, Y, ncomp=2), x, y),
    "W": lambda x, y: splsr.rpls(x, Y.values, 1, 0.1, W=pd.DataFrame(np.eye(N), y.index, y.index)),
    "weights": lambda x, y: splsr.penalized_pls(x, Y.values, ncomp=2, weights=y.abs()),
    "sample_groups": lambda x, y: splsr.cv_spls(x, Y.values, 3, 1, 0.5, sample_groups=y.round()),
    "estimator": lambda x, y: SPLSRegressor().fit(x, y),
    "score": lambda x, y: SPLSRegressor().fit(X, Y).score(x, y),
}


@pytest.mark.parametrize("call", PAIRINGS.values(), ids=PAIRINGS)
def test_all_that_describes_samples_is_checked(call):
    x, y = X.set_axis(spelled("{}")), Y.set_axis(IDS)
    call(x, y)
    with pytest.raises(ValueError, match="different order"):
        call(x, y.iloc[MIXED])


@pytest.mark.parametrize(
    ("in_x", "in_y"),
    [
        (pd.RangeIndex(N), spelled("s{}")[MIXED]),
        (pd.RangeIndex(N), 2 * MIXED),
        (pd.RangeIndex(N).astype(str), spelled("s{}")),
        (3 * np.arange(N), spelled("s{}")[MIXED]),
        (spelled("TCGA-{}"), spelled("TCGA-{}-01A")),
        (spelled("s{}"), IDS),
    ],
)
def test_row_numbers_and_agreeing_ids_pair_quietly(in_x, in_y):
    for first, second in (in_x, in_y), (in_y, in_x):
        assert as_xy(X.set_axis(first), Y.set_axis(second))[0].rows.equals(pd.Index(first))


@pytest.mark.parametrize(
    "in_y", [spelled("s{}-01A")[MIXED], IDS[MIXED], [*spelled("s{}")[:-1], "other"]]
)
def test_labels_that_cannot_be_compared_get_a_warning(in_y):
    with pytest.warns(splsr.SplsrWarning, match="paired by position"):
        fit(X.set_axis(spelled("s{}")), Y.set_axis(in_y))


def superpc(x, y):
    data = {"x": x.T, "y": y}
    model = splsr.superpc_model(splsr.superpc_train(data, "regression"), data, 1.0, 1)
    return SimpleNamespace(predict=lambda new: model.predict(new.T), selected=model.selected)


SELECTING = {
    "spls": fit,
    "pocre": lambda x, y: splsr.pocre(y, x),
    "rpls": lambda x, y: splsr.rpls(x, y, 1, fraction=0.5),
    "superpc": superpc,
}
MODELS = SELECTING | {
    "ppls": lambda x, y: splsr.penalized_pls(x, y, ncomp=2),
    "estimator": lambda x, y: SPLSRegressor().fit(x, y),
}


@pytest.mark.parametrize("train", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("columns", [WAVELENGTHS, list(WAVELENGTHS)], ids=["range", "list"])
def test_wavelengths_are_names(train, columns):
    x = X.set_axis(columns, axis=1)
    model = train(x, Y)
    right = model.predict(x)
    for new in x, *(x.rename(columns=text.format) for text in ("{}", "{}.0", "X{}")):
        assert_allclose(model.predict(new.iloc[:, ::-1]), right)
    assert_allclose(model.predict(pd.DataFrame(x.to_numpy())), right)
    with pytest.raises(ValueError, match=r"lacks.*1100"):
        model.predict(x.set_axis(range(1500, 1500 + 2 * P, 2), axis=1))


@pytest.mark.parametrize("train", MODELS.values(), ids=MODELS)
def test_default_column_numbers_name_only_themselves(train):
    x = pd.DataFrame(X.to_numpy(), X.index)
    model = train(x, Y)
    for new in x.iloc[:, ::-1], x.set_axis(range(1, P + 1), axis=1):
        assert_allclose(model.predict(new), model.predict(x))


@pytest.mark.parametrize("name", ["spls", "estimator"])
def test_a_model_of_an_array_goes_by_position(name):
    x = pd.DataFrame(X.to_numpy(), X.index).iloc[:, ::-1]
    model = MODELS[name](x.to_numpy(), Y)
    assert_allclose(model.predict(x), model.predict(x.to_numpy()))


def test_sliced_column_numbers_beside_names_go_by_position():
    model = fit(X, Y)
    with pytest.warns(splsr.SplsrWarning, match="by position"):
        found = model.predict(X.set_axis(range(1, P + 1), axis=1))
    assert_allclose(found, model.predict(X))


def test_names_that_r_rewrote_match_but_signs_do_not():
    x = X.rename(columns={"g0": "HLA-A", "g1": "CD4+"})
    model = fit(x, Y)
    from_r = X.rename(columns={"g0": "HLA.A", "g1": "CD4."}).iloc[:, ::-1]
    assert_allclose(model.predict(from_r), model.predict(x))
    with pytest.raises(ValueError, match=r"lacks.*CD4\+"):
        model.predict(x.rename(columns={"CD4+": "CD4-"}))


def test_arguments_by_variable_follow_respelled_names():
    x, text = X.set_axis(WAVELENGTHS, axis=1), [str(w) for w in WAVELENGTHS]
    penalty = pd.DataFrame(np.diag(np.arange(1.0, P + 1)), text, text)
    right = splsr.penalized_pls(x, Y, penalty.to_numpy(), 2).raw_coef
    assert_allclose(splsr.penalized_pls(x, Y, penalty.iloc[::-1, ::-1], 2).raw_coef, right)
    shifted = x.rename(columns=lambda w: w + 2)
    with pytest.raises(ValueError, match="different labels"):
        splsr.penalized_pls(shifted, Y, penalty, 2)
    with pytest.raises(ValueError, match="different order"):
        splsr.rpls(x, Y, 1, 0.1, Q=penalty.iloc[::-1, ::-1])
    with pytest.raises(ValueError, match="different order"):
        splsr.rpls(x, Y, 1, 0.1, penalty="group", groups=pd.Series(np.arange(P) // 2, text[::-1]))
    for name in 1110, "1110", 5:
        assert column_positions([name], "x_nop", as_xy(x, Y)[0]).tolist() == [5]


@pytest.mark.parametrize("train", SELECTING.values(), ids=SELECTING)
@pytest.mark.parametrize("container", [pd.DataFrame, np.asarray])
def test_only_the_columns_in_use_must_be_complete(train, container):
    model, new = train(X, Y), X.copy()
    new.loc["s3", X.columns.difference(model.selected)[0]] = np.nan
    assert_allclose(model.predict(container(new)), model.predict(X))
    new.loc["s3", "g1"] = np.nan
    with pytest.raises(ValueError, match=r"1 missing.*(column|row) ('g1'|1)"):
        model.predict(container(new))


def annotated(x):
    return SimpleNamespace(X=sparse.csr_matrix(x), obs_names=x.index, var_names=x.columns)


WITH_ROW_LABELS = {
    "xarray": xr.DataArray,
    "Dask": lambda x: dd.from_pandas(x, 2, sort=False),
    "narwhals": nw.from_native,
    "Arrow": pa.Table.from_pandas,
    "like AnnData": annotated,
}
if importlib.util.find_spec("anndata"):
    WITH_ROW_LABELS["AnnData"] = lambda x: importlib.import_module("anndata").AnnData(
        x.set_axis(x.index.astype(object)).set_axis(x.columns.astype(object), axis=1)
    )
CONTAINERS = WITH_ROW_LABELS | {
    "polars": pl.from_pandas,
    "lazy polars": lambda x: pl.from_pandas(x).lazy(),
}


@pytest.mark.filterwarnings("ignore:::anndata", "ignore:::narwhals")
@pytest.mark.parametrize("name", CONTAINERS)
def test_other_libraries_keep_their_labels(name):
    convert, right = CONTAINERS[name], fit(X, Y)
    assert fit(convert(X), Y).selected == right.selected
    assert_allclose(right.predict(convert(X.iloc[:, ::-1])), right.predict(X))
    assert list(SPLSRegressor().fit(convert(X), Y).feature_names_in_) == list(X)
    if name in WITH_ROW_LABELS:
        with pytest.raises(ValueError, match="different order"):
            fit(convert(X), xr.DataArray(Y.iloc[MIXED]))


def test_a_dok_matrix_is_no_dict_of_columns():
    assert_allclose(fit(sparse.dok_matrix(X), Y).raw_coef, fit(X, Y).raw_coef)
    model = superpc(X, Y)
    assert_allclose(model.predict(sparse.dok_array(X)), model.predict(X))


def test_an_enum_orders_the_classes():
    order = ["low", "mid", "high"]
    y = pl.Series("level", pd.qcut(Y, 3, order).tolist(), pl.Enum(order))
    assert list(splsr.splsda(X, y, 2, 0.5).groups) == order
    assert list(splsr.splsda(X, y.to_frame(), 2, 0.5).groups) == order


def test_polars_columns_keep_their_types():
    x = pl.from_pandas(X)
    with pytest.raises(ValueError, match="'sown' holds Timestamp"):
        fit(x.with_columns(sown=pl.Series(18000 + MIXED).cast(pl.Date)), Y)
    flagged = x.with_columns(flag=pl.col("g0") > 0)
    assert_allclose(fit(flagged, Y).raw_coef, fit(X.assign(flag=X.g0 > 0), Y).raw_coef)


@pytest.mark.parametrize("read", [pl.read_csv, csv.read_csv])
def test_a_nameless_first_column_gets_a_warning(read):
    file = io.BytesIO(X.reset_index(drop=True).to_csv().encode())
    with pytest.warns(splsr.SplsrWarning, match="no name"):
        fit(read(file), Y.to_numpy())
