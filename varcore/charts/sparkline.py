"""A VaR's recent path, as SVG: a page of Plotly charts this small would be slow to draw."""

import numpy as np

from varcore.arrays import Floats
from varcore.charts.theme import GREY, VAR, VIOLATION

_WIDTH, _HEIGHT, _MARGIN = 120, 44, 4


def sparkline(values: Floats, limit: float | None) -> str:
    """The scale starts at zero, so that a small change looks small. The limit is dashed."""
    values = values[np.isfinite(values)]
    low, high = min(values.min(), 0.0), max(values.max(), limit or 0.0)
    span = [low, high if high > low else low + 1]
    heights = [_HEIGHT - _MARGIN, _MARGIN]
    xs = np.linspace(_WIDTH - _MARGIN, 0, len(values))[::-1]
    ys = np.interp(values, span, heights)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    base = f"{xs[-1]:.1f},{heights[0]} {xs[0]:.1f},{heights[0]}"
    marks = [
        f'<polygon points="{points} {base}" fill="{VAR}" opacity="0.12"/>',
        f'<polyline points="{points}" fill="none" stroke="{VAR}" stroke-width="1.6"/>',
    ]
    if limit is not None:
        y = np.interp(limit, span, heights)
        marks.append(f'<path d="M0 {y:.1f}H{_WIDTH}" stroke="{GREY}" stroke-dasharray="4 3"/>')
    colour = VIOLATION if limit is not None and values[-1] > limit else VAR
    marks.append(f'<circle cx="{xs[-1]:.1f}" cy="{ys[-1]:.1f}" r="3" fill="{colour}"/>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(marks)}</svg>'
    )
