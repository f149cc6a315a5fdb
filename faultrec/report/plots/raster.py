"""From a figure to a PNG. Matplotlib shapes and renders every letter afresh, which took a third of a plot's time."""

import io
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg, get_hinting_flag
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image, PngImagePlugin

from faultrec.report.plots.style import DPI, FONT

_EM = 100.0  # the size at which outlines are kept
_STANDS_ALONE = (
    "L",
    "EN",
    "ES",
    "ET",
    "CS",
    "WS",
    "ON",
)  # Unicode's classes that run left to right


class _Outline(NamedTuple):
    path: Path
    advance: float
    low: float
    high: float


@lru_cache(maxsize=1024)
def _letter(letter: str, weight: str | int) -> _Outline | None:
    font = get_font(findfont(FontProperties(family=FONT, weight=weight)))
    if not font.get_char_index(ord(letter)) or unicodedata.bidirectional(letter) not in _STANDS_ALONE:
        return None
    font.clear()
    font.set_size(_EM, 72)
    glyph = font.load_char(ord(letter), flags=get_hinting_flag())  # type: ignore[no-untyped-call]
    path = Path(*font.get_path())
    return _Outline(path, glyph.linearHoriAdvance / 2**16, glyph.bbox[1] / 64, glyph.bbox[3] / 64)


@lru_cache(maxsize=1024)
def _word(text: str, weight: str | int) -> _Outline | None:
    """None if any letter needs another font, or its neighbours."""
    letters = [outline for letter in text if (outline := _letter(letter, weight))]
    if not text or len(letters) < len(text):
        return None
    starts = np.cumsum([0, *(letter.advance for letter in letters)])
    vertices = np.concatenate([np.asarray(each.path.vertices) for each in letters])
    vertices[:, 0] += np.repeat(starts[:-1], [len(each.path) for each in letters])
    path = Path(vertices, np.concatenate([np.asarray(each.path.codes) for each in letters]))
    return _Outline(path, starts[-1], min(each.low for each in letters), max(each.high for each in letters))


class _Renderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        if not (word := _word(s, prop.get_weight())):
            return super().get_text_width_height_descent(s, prop, ismath)  # type: ignore[no-any-return,no-untyped-call]
        scale = _scale(prop)
        return scale * word.advance, scale * (word.high - word.low), -scale * word.low

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        if not (word := _word(s, prop.get_weight())):
            super().draw_text(gc, x, y, s, prop, angle, *args, **kwargs)  # type: ignore[no-untyped-call]
            return
        gc.set_linewidth(0)
        gc.set_snap(False)
        place = Affine2D().scale(_scale(prop)).rotate_deg(angle).translate(round(x), round(self.height - y))
        self.draw_path(gc, word.path, place, gc.get_rgb())  # type: ignore[no-untyped-call]


def _scale(prop: FontProperties) -> float:
    return prop.get_size_in_points() * DPI / 72 / _EM


def as_png(figure: Figure, mark: str = "") -> bytes:
    """With a palette, which makes the file a third of the size and quicker to write."""
    figure.set_dpi(DPI)
    width, height = (round(pixels) for pixels in figure.bbox.size)
    renderer = _Renderer(width, height, DPI)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    pixels = renderer.buffer_rgba()  # type: ignore[no-untyped-call]
    image = Image.frombuffer("RGBA", (width, height), pixels).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    # The method averages near colours, which would leave the paper slightly grey.
    palette, paper = image.getpalette() or [], image.crop((0, 0, 1, 1)).tobytes()[0]
    palette[3 * paper : 3 * paper + 3] = 255, 255, 255
    image.putpalette(palette)
    notes, file = PngImagePlugin.PngInfo(), io.BytesIO()
    if mark:
        notes.add_text("Software", mark)
    image.save(file, "png", pnginfo=notes, dpi=(DPI, DPI), compress_level=3)
    return file.getvalue()
