"""Supervised principal components (Bair, Hastie, Paul and Tibshirani, 2006)."""

from splsr._superpc.curve import SuperpcCurve, superpc_lrtest_curv
from splsr._superpc.cv_result import SuperpcCV
from splsr._superpc.decorrelate import SuperpcDecorrelation, superpc_decorrelate
from splsr._superpc.inference import SuperpcOutcomeFit, superpc_fit_to_outcome
from splsr._superpc.listing import superpc_listfeatures
from splsr._superpc.model import SuperpcModel, superpc_model
from splsr._superpc.predict import SuperpcPrediction, superpc_predict
from splsr._superpc.reduced import SuperpcReduced, superpc_predict_red
from splsr._superpc.reduced_cv import SuperpcReducedCV, superpc_predict_red_cv
from splsr._superpc.train import SuperpcFit, superpc_train
from splsr._superpc.tune import superpc_cv

__all__ = [
    "SuperpcCV",
    "SuperpcCurve",
    "SuperpcDecorrelation",
    "SuperpcFit",
    "SuperpcModel",
    "SuperpcOutcomeFit",
    "SuperpcPrediction",
    "SuperpcReduced",
    "SuperpcReducedCV",
    "superpc_cv",
    "superpc_decorrelate",
    "superpc_fit_to_outcome",
    "superpc_listfeatures",
    "superpc_lrtest_curv",
    "superpc_model",
    "superpc_predict",
    "superpc_predict_red",
    "superpc_predict_red_cv",
    "superpc_train",
]
