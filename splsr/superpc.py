"""R's spelling of the superpc functions: ``superpc.train(...)``."""

from splsr._superpc import superpc_cv as cv
from splsr._superpc import superpc_decorrelate as decorrelate
from splsr._superpc import superpc_fit_to_outcome as fit_to_outcome
from splsr._superpc import superpc_listfeatures as listfeatures
from splsr._superpc import superpc_lrtest_curv as lrtest_curv
from splsr._superpc import superpc_model as model
from splsr._superpc import superpc_predict as predict
from splsr._superpc import superpc_predict_red as predict_red
from splsr._superpc import superpc_predict_red_cv as predict_red_cv
from splsr._superpc import superpc_train as train
from splsr.plots.superpc import superpc_heatmap as heatmap
from splsr.plots.superpc import superpc_plot_lrtest as plot_lrtest
from splsr.plots.superpc import superpc_plotcv as plotcv
from splsr.plots.superpc import superpc_plotred_lrtest as plotred_lrtest
from splsr.plots.superpc import superpc_predictionplot as predictionplot
from splsr.plots.superpc import superpc_rainbowplot as rainbowplot

__all__ = [
    "cv",
    "decorrelate",
    "fit_to_outcome",
    "heatmap",
    "listfeatures",
    "lrtest_curv",
    "model",
    "plot_lrtest",
    "plotcv",
    "plotred_lrtest",
    "predict",
    "predict_red",
    "predict_red_cv",
    "predictionplot",
    "rainbowplot",
    "train",
]
