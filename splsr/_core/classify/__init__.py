from splsr._core.classify.kernels import *  # noqa: F403
