"""A live export beside JupyterLab, from a local server: DFOEDU_PYODIDE=FOLDER python -m benchmarks.live

It times a first visit, with an empty cache, up to the answer of the first slider, and counts that visit's bytes as gzip
would send them, beside a bare page that starts Pyodide and imports NumPy. Then it moves the first slider of every panel
that needs no SciPy, a notch at a time, in the page and in JupyterLab by turns.
"""

import gzip
import re
import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
from nbformat.v4 import new_notebook

from benchmarks.player import latency
from dfoedu import Table, cli
from tests.browser import lab
from tests.browser.live import NO_PYODIDE, PYODIDE, Handler, serving, wait_until
from tests.course import WITH_CODE, read, tagged

VISITED = ["bare", "index", "00-start-here", "03-nelder-mead", "10-trust-region-methods", "17-your-own-problem"]
VISITED += ["no-bytecode"]  # chapter 0, as it is exported without Node.js
BARE = """<script src="live/pyodide/pyodide.js"></script><script type="module">
const indexURL = `${location.origin}/live/pyodide/`;
const python = await loadPyodide({indexURL, lockFileURL: `${indexURL}used-pyodide-lock.json`, packages: ["numpy"]});
python.runPython("import numpy");
window.answered = performance.now();
</script>"""
NOTCHES = "({min, max, step, value}) => [(value - min) / step, (max - value) / step].map(Math.round)"
REDRAWN = ".dfoedu-longest, .dfoedu-title"
FIRST_SLIDER = """
addEventListener('DOMContentLoaded', () => document.querySelector('.dfoedu-controls [type=range]')?.scrollIntoView());
new MutationObserver(() => {
    if (document.documentElement.dataset.live !== 'ready') return;
    const slider = document.querySelector('.dfoedu-controls [type=range]');
    const { model } = slider.closest('.dfoedu-embedded');
    model.on('change:working', () => model.get('working') || (window.answered ??= performance.now()));
    slider.value === slider.max ? slider.stepDown() : slider.stepUp();
    slider.dispatchEvent(new Event('input', {bubbles: true}));
}).observe(document, {subtree: true, attributeFilter: ['data-live']})"""


def first_visit(browser, site, name):
    """Seconds until the first slider has answered, and megabytes."""
    sent = set()

    class Counting(Handler):
        def do_GET(self):
            sent.add(Path(self.translate_path(self.path)))
            super().do_GET()

    with serving(site, Counting) as address, browser.new_context() as context:
        page = context.new_page()
        page.add_init_script(FIRST_SLIDER)
        page.goto(f"{address}/{name}.html")
        seconds = page.wait_for_function("window.answered", polling=100).json_value() / 1000
    return seconds, sum(len(gzip.compress(path.read_bytes(), 6)) for path in sent) / 1e6


def keys(below, above, count=21):
    """For a slider with so many notches on either side: towards its farther end, and back from there if need be."""
    out, back = ("ArrowLeft", "ArrowRight") if below > above else ("ArrowRight", "ArrowLeft")
    return ([out] * max(below, above) + ([back] * (below + above) + [out] * (below + above)) * count)[:count]


def sliders(browser, site_address, jupyter, folder, name):
    """For each panel's first slider, the milliseconds from a move to its picture, in the page and in JupyterLab."""
    notebook = read(name)
    cells, page = tagged(notebook, "panel"), browser.new_page(viewport={"width": 1280, "height": 720})
    page.goto(f"{site_address}/{name}.html")
    wait_until(page, "ready")
    short = new_notebook(cells=tagged(notebook, "setup", "panel"), metadata=notebook.metadata)
    nbformat.write(short, folder / f"{name}.ipynb")
    opened = lab.Notebook(browser, *jupyter, f"{name}.ipynb")
    opened.run_all(len(cells))
    for number, cell in enumerate(cells):
        panel = page.locator(f'[data-cell="{notebook.cells.index(cell)}"] .dfoedu-panel')
        slider = panel.locator(".dfoedu-controls [type=range]").first
        if not slider.count() or re.search("from_scipy|study_from", cell.source):
            continue
        panel.scroll_into_view_if_needed()
        page.wait_for_timeout(500)  # it is built once it is in sight, as it is in JupyterLab by Run All
        page.wait_for_function("!dfoedu.python.current")
        peer = opened.panel(number)
        both = [(panel, slider), (peer, peer.locator(".noUi-handle").first)]
        times = [[latency(*one, REDRAWN, key, 1) for one in both] for key in keys(*slider.evaluate(NOTCHES))]
        if changed := [pair for pair in times if np.isfinite(pair).all()]:
            ours, theirs = np.transpose(changed)
            yield name[:10], number + 1, round(np.median(ours)), round(np.median(theirs)), np.median(ours / theirs)
    page.close()
    opened.close()


def main(folder):
    site = folder / "site"
    assert cli.main(["export", str(site), "--live", "--runtime", str(PYODIDE)]) == 0
    with lab.chromium() as browser:
        (site / "bare.html").write_text(BARE)
        first = (site / "00-start-here.html").read_text("utf-8")
        (site / "no-bytecode.html").write_text(re.sub(r"bytecode\.bin\?\w+", "", first), "utf-8")
        rounds = [[first_visit(browser, site, name) for name in VISITED] for _ in range(9)]
        medians = np.median(rounds, axis=0)
        visits = [[name, seconds, seconds / medians[0, 0], size] for name, (seconds, size) in zip(VISITED, medians)]
        print(Table(["first visit", "seconds", "over bare Pyodide", "MB"], visits, digits=3), end="\n\n")
        print(f"The slowest visit with bytecode took {np.max(rounds, axis=0)[1:-1, 0].max():.1f} s.\n", flush=True)
        with serving(site) as address, lab.server(folder) as jupyter:
            rows = [row for name in WITH_CODE for row in sliders(browser, address, jupyter, folder, name)]
    print(Table(["notebook", "panel", "page, ms", "JupyterLab, ms", "ratio"], rows, digits=3))
    ratios = np.array([row[-1] for row in rows])
    print(f"\nOf {len(ratios)} ratios the median is {np.median(ratios):.2f} and the greatest {ratios.max():.2f}.")


if __name__ == "__main__":
    if not PYODIDE:
        sys.exit(NO_PYODIDE)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
