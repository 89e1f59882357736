from splsr._core.superpc.kernels import *  # noqa: F403
