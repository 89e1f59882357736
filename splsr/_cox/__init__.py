"""Sparse PLS for censored survival times."""

__all__: list[str] = []
