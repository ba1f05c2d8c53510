"""Matplotlib, set up the same way for every figure, and with no window or global state left behind."""

import io
import logging
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from weaklink.report.scene import INK, MUTED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SETTINGS: dict[Any, Any] = {
    "font.size": 10,
    "text.color": INK,
    "text.parse_math": False,  # A label such as $5 is text.
    "axes.edgecolor": "#b9c2cc",
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": "#e6eaee",
    "figure.constrained_layout.h_pad": 0.12,
    "figure.constrained_layout.w_pad": 0.12,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "weaklink",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 3000,
}
_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": {"CreationDate": None},
}
FORMATS = tuple(_UNDATED)


def rendered(draw: Callable[["Figure"], object], format: str) -> bytes:
    """The file that results when `draw` fills an empty figure. The same drawing gives the same bytes."""
    # Where home is read-only, importing Matplotlib logs a complaint and then copes.
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        from matplotlib import style
        from matplotlib.figure import Figure
    finally:
        logger.setLevel(level)

    file = io.BytesIO()
    with style.context(_SETTINGS, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(layout="constrained")
        draw(figure)
        figure.savefig(file, format=format, dpi=160, metadata=_UNDATED[format])
    return file.getvalue()
