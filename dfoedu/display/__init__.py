"""How to draw a Scene: in the browser, or as a matplotlib figure."""

from typing import Any

from dfoedu.display._controls import Drag, slider
from dfoedu.display._panel import Panel
from dfoedu.display._source import source

# isort: split
# Offered to the other packages, but not public.
from dfoedu.display._page import embed
from dfoedu.display._panel import WIDGET_VIEW
from dfoedu.display._save import save_scene
from dfoedu.display._script import PAGE_SCRIPT, STYLE, classic_script
from dfoedu.display._wire import encode_frames

__all__ = ["Drag", "Panel", "slider", "source", "still"]


def __getattr__(name: str) -> Any:
    """matplotlib is loaded only for a still, which a live page never draws."""
    if name != "still":
        raise AttributeError(f"module 'dfoedu.display' has no attribute {name!r}")
    from dfoedu.display._still import still

    return still
