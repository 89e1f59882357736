"""Install splsr into .venv, then tune, fit and predict on the bundled example."""

from install import install, python

install()
python("vignettes/quickstart.py")
