"""Read R's own files."""

__all__: list[str] = []
