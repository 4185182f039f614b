"""Stand-ins for IPython and anywidget, which talk to Jupyter. ipywidgets is the real one."""

import builtins
import sys
import types
from collections.abc import Callable
from typing import Any


def install(display: Callable[..., None], clear_output: Callable[..., None]) -> None:
    showing = {"display": display, "clear_output": clear_output}
    _module("IPython", get_ipython=lambda: None, version_info=(9, 0, 0))
    _module("IPython.core")
    _module("IPython.core.interactiveshell", InteractiveShell=None)
    _module("IPython.display", **showing, HTML=HTML, SVG=SVG, Markdown=Markdown, Latex=Latex, Math=Math)
    vars(builtins).update(display=display, input=_no_input)

    import ipywidgets

    _module("anywidget", AnyWidget=ipywidgets.DOMWidget)


def _no_input(*_: Any) -> str:
    raise EOFError("input() cannot ask for anything in a web page: put the value in the code")


def _module(name: str, **contents: Any) -> None:
    module = sys.modules[name] = types.ModuleType(name)
    vars(module).update(contents)
    parent, _, child = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], child, module)


class HTML:
    form = "text/html"

    def __init__(self, data: str) -> None:
        self.data = data

    def _repr_mimebundle_(self) -> dict[str, str]:
        return {self.form: self.data}


class SVG(HTML):
    form = "image/svg+xml"


class Markdown(HTML):
    form = "text/markdown"


class Latex(HTML):
    form = "text/latex"


class Math(Latex):
    def __init__(self, data: str) -> None:
        super().__init__(rf"$\displaystyle {data.strip('$')}$")
