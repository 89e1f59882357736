from splsr._core.superpc.kernels import *
