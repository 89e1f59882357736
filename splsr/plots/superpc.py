"""The plots of supervised principal components."""

from splsr.plots.superpc_curves import superpc_plot_lrtest, superpc_plotcv, superpc_plotred_lrtest
from splsr.plots.superpc_outcome import superpc_predictionplot
from splsr.plots.superpc_samples import superpc_heatmap, superpc_rainbowplot

__all__ = [
    "superpc_heatmap",
    "superpc_plot_lrtest",
    "superpc_plotcv",
    "superpc_plotred_lrtest",
    "superpc_predictionplot",
    "superpc_rainbowplot",
]
