"""Axes whose ticks are drawn directly. Matplotlib's own are five artists each, and half of a plot's time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, Tick, XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from faultrec.arrays import Floats
from faultrec.report.plots.style import INK, SOFT, WASH

_TICK_POINTS, _LABEL_POINTS = 3.5, 6.5  # from the panel's edge
_DIGIT_HEIGHT = 0.73  # of the font's size


class _Ruler(Axis):
    """The locator and the formatter work as usual, so a window can still be zoomed."""

    majorTicks = minorTicks = ()  # type: ignore[assignment]
    numbered, gridded = True, False

    def get_major_ticks(self, numticks: int | None = None) -> list[Tick]:
        return []

    def draw(self, renderer: RendererBase, *args: Any, **kwargs: Any) -> None:
        upright, box = isinstance(self, YAxis), self.axes.bbox
        low, high = sorted(self.get_view_interval())
        values, slack = np.asarray(self.get_majorticklocs(), float), 1e-9 * (high - low)
        values = values[(values >= low - slack) & (values <= high + slack)]
        places = self.axes.transData.transform(np.column_stack([values, values]))[:, int(upright)]
        near, far = (box.x0, box.x1) if upright else (box.y0, box.y1)
        point = float(np.asarray(renderer.points_to_pixels(1.0)))
        edge = np.array([box.x0 if upright else box.y0])
        _strokes(renderer, edge, (box.y0, box.y1) if upright else (box.x0, box.x1), not upright, SOFT)
        if places.size:
            _strokes(renderer, places, (near, near - _TICK_POINTS * point), upright, SOFT)
            if self.gridded:
                _strokes(renderer, places, (near, far), upright, WASH)
            if self.numbered:
                self._numbers(renderer, values, places, near - _LABEL_POINTS * point, point)
        self.label.draw(renderer)

    def _numbers(self, renderer: RendererBase, values: Floats, places: Floats, edge: float, point: float) -> None:
        font, pen = FontProperties(), renderer.new_gc()
        pen.set_foreground(INK)
        height = _DIGIT_HEIGHT * font.get_size_in_points() * point
        for place, text in zip(places, self.get_major_formatter().format_ticks(values.tolist()), strict=True):
            width = renderer.get_text_width_height_descent(text, font, False)[0]
            x, y = (edge - width, place - height / 2) if isinstance(self, YAxis) else (place - width / 2, edge - height)
            renderer.draw_text(
                pen, x, renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y, text, font, 0
            )
        pen.restore()


def _strokes(renderer: RendererBase, places: Floats, across: tuple[float, float], upright: bool, colour: str) -> None:
    points = np.array([(end, place) if upright else (place, end) for place in places for end in across])
    pen = renderer.new_gc()
    pen.set_foreground(colour)
    pen.set_linewidth(0.7)
    renderer.draw_path(pen, Path(points, [Path.MOVETO, Path.LINETO] * len(places)), IdentityTransform())
    pen.restore()


class _XRuler(_Ruler, XAxis):
    pass


class _YRuler(_Ruler, YAxis):
    pass


class Panel(Axes):
    xaxis: _XRuler
    yaxis: _YRuler

    def _init_axis(self) -> None:  # the hook that matplotlib's own projections use
        self.xaxis, self.yaxis = _XRuler(self), _YRuler(self)

    def _gen_axes_spines(self, *args: Any, **kwargs: Any) -> dict[str, Any]:  # the rulers draw the edges
        return {}
