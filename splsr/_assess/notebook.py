"""Show a result in a notebook."""

from html import escape

import pandas as pd

_MOST_ROWS = 20


def as_html(lines: list[str], table: pd.DataFrame) -> str:
    """A summary above its table. Users' names are escaped in both."""
    title, *findings = map(escape, lines)
    items = "".join(f"<li>{line}</li>" for line in findings)
    rows = table.to_html(max_rows=_MOST_ROWS, float_format="{:.3g}".format, escape=True)
    return f"<div><p><strong>{title}</strong></p><ul>{items}</ul>{rows}</div>"
