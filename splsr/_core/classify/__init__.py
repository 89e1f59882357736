from splsr._core.classify.kernels import *
