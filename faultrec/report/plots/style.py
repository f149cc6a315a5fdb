"""The look of every plot. Colour never carries a meaning alone: a dash, a hatch or a label repeats it."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.font_manager import fontManager

# From the palette of Okabe and Ito, which the colour-blind can tell apart.
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"
INK, SOFT, RULE, WASH, TINT = "#1b1f24", "#57606a", "#c4cad1", "#eef0f2", "#d6e8f5"
DPI = 130
FONT = "DejaVu Sans"

Look = dict[str, Any]
INCEPTION: Look = {"color": INK, "linewidth": 1.0}
DECISION: Look = {"color": INK, "linewidth": 1.0, "linestyle": "-."}
THRESHOLD: Look = {"color": SOFT, "linewidth": 0.7}
CONCLUSION: Look = {"color": GREEN, "linewidth": 1.4, "linestyle": ":"}
TRIP: Look = {"color": "#8e3b72", "linewidth": 1.3, "linestyle": (0, (5, 1, 1, 1, 1, 1))}
STEADY: Look = {"color": BLUE, "linewidth": 2.2}
PASSING: Look = {"color": BLUE, "linewidth": 0.7}
SECOND: Look = {"color": ORANGE, "linestyle": (0, (3, 1.2))}
PICKUP: Look = {
    "color": ORANGE,
    "marker": "v",
    "markeredgecolor": INK,
    "markeredgewidth": 0.6,
    "linestyle": "",
}

# DejaVu Sans comes with matplotlib and has Greek and Cyrillic. These add Chinese, Japanese and Korean.
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "PingFang SC",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)
_SETTINGS = {
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,  # a channel's name may hold dollar signs
    "text.hinting": "no_hinting",  # outlines that can be drawn at any size
    "axes.labelcolor": INK,
    "axes.titlesize": 9,
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # fixed, which spares measuring every label
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-99, 99),  # a panel has no place for a common power of ten
    "legend.frameon": False,
    "lines.solid_capstyle": "butt",
    "hatch.linewidth": 0.6,
    "svg.hashsalt": "faultrec",  # the same ids on every run
}


@contextmanager
def plot_style() -> Iterator[None]:
    """Set aside the user's own matplotlib settings, and put them back afterwards."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = [FONT, *(name for name in _FALLBACK_FONTS if name in installed)]

    def not_about_weight(entry: logging.LogRecord) -> bool:
        return "font weight" not in entry.getMessage()  # a fallback font need not have a bold face

    font_log = logging.getLogger("matplotlib.font_manager")
    font_log.addFilter(not_about_weight)
    try:
        with matplotlib.style.context(["default", {**_SETTINGS, "font.family": fonts}]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
            yield
    finally:
        font_log.removeFilter(not_about_weight)
