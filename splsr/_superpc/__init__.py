"""Supervised principal components (Bair, Hastie, Paul and Tibshirani, 2006)."""

from splsr._superpc.model import SuperpcModel, superpc_model
from splsr._superpc.predict import SuperpcPrediction, superpc_predict
from splsr._superpc.train import SuperpcFit, superpc_train
from splsr._superpc.tune import SuperpcCV, superpc_cv

__all__ = [
    "SuperpcCV",
    "SuperpcFit",
    "SuperpcModel",
    "SuperpcPrediction",
    "superpc_cv",
    "superpc_model",
    "superpc_predict",
    "superpc_train",
]
