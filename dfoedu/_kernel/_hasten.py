"""A page's Python runs this file first of all, as its sitecustomize. Most of a start is spent compiling modules."""

import gc
import sys
import zipimport

# Pyodide, NumPy, ipywidgets or dfoedu imports each of these, but a first picture has no use for them.
POSTPONED = ("difflib", "html", "mimetypes", "platform", "statistics", "tarfile")


def compile_once() -> None:
    """Python would compile each module of its zipped library twice in a row: functools too, if we used its cache."""
    plain = vars(zipimport)["_compile_source"]
    last: dict[tuple[str, bytes], object] = {}

    def remembering(path: str, source: bytes) -> object:
        if (path, source) not in last:
            last.clear()
            last[path, source] = plain(path, source)
        return last[path, source]

    vars(zipimport)["_compile_source"] = remembering


def postpone(name: str) -> None:
    """Stand in for a module until something is taken from it."""
    stand_in = sys.modules[name] = type(sys)(name)

    def take(attribute: str) -> object:
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(__import__(name), attribute)

    vars(stand_in).update(__getattr__=take, __dir__=lambda: take("__dict__"))


gc.disable()  # there is no garbage yet, and the worker turns it on again
if hasattr(zipimport, "_compile_source"):
    compile_once()
for name in POSTPONED:
    postpone(name)
