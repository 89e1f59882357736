from splsr._core.rpls.kernels import *
