"""Read R's own files."""

from splsr._rfiles.reader import read_r

__all__ = ["read_r"]
