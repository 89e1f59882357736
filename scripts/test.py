"""Install splsr into .venv, then run the tests on all cores. Arguments go to pytest."""

import sys

from install import install, python

install("test")
python("-m", "pytest", "--numprocesses=auto", "--dist=worksteal", *sys.argv[1:])
