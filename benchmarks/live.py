"""A live export beside JupyterLab, from a local server: DFOEDU_PYODIDE=FOLDER python -m benchmarks.live

It times a first visit, with an empty cache, up to the answer of the first slider, and counts that visit's bytes as gzip
would send them, beside a bare page that starts Pyodide and imports NumPy. Then it moves the first slider of every third
chapter in the page and in JupyterLab, a notch at a time.
"""

import gzip
import statistics
import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
from nbformat.v4 import new_notebook

from benchmarks.player import latency, panel_cells
from dfoedu import Table, cli
from tests.browser import lab
from tests.browser.live import NO_PYODIDE, PYODIDE, Handler, serving, wait_until
from tests.course import CHAPTERS, read, tagged

VISITED = ["bare", "index", "00-start-here", "03-nelder-mead", "10-trust-region-methods"]
BARE = """<script src="live/pyodide/pyodide.js"></script><script type="module">
const indexURL = `${location.origin}/live/pyodide/`;
const python = await loadPyodide({indexURL, lockFileURL: `${indexURL}used-pyodide-lock.json`, packages: ["numpy"]});
python.runPython("import numpy");
window.answered = performance.now();
</script>"""
REDRAWN = ".dfoedu-longest, .dfoedu-title"
FIRST_SLIDER = """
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


def sliders(browser, site_address, jupyter, folder, name):
    """Milliseconds from a move to its picture, in the page and in JupyterLab."""
    notebook = read(name)
    number, cell = next((k, cell) for k, cell in enumerate(tagged(notebook, "panel")) if "slider(" in cell.source)
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.goto(f"{site_address}/{name}.html")
    wait_until(page, "ready")
    panel = page.locator(f'[data-cell="{notebook.cells.index(cell)}"] .dfoedu-panel')
    panel.scroll_into_view_if_needed()
    page.wait_for_timeout(3000)  # in which the panel is built, as it is in JupyterLab by Run All
    slider = panel.locator(".dfoedu-controls [type=range]").first
    notches = slider.evaluate("({min, max, step, value}) => [(value - min) / step, (max - value) / step]")
    moves = {"key": "ArrowLeft" if notches[0] > notches[1] else "ArrowRight", "count": min(7, round(max(notches)))}
    ours = latency(panel, slider, REDRAWN, **moves)
    page.close()

    nbformat.write(new_notebook(cells=panel_cells(name, number), metadata=notebook.metadata), folder / f"{name}.ipynb")
    opened = lab.Notebook(browser, *jupyter, f"{name}.ipynb")
    opened.run_all(1)
    theirs = latency(opened.panel(0), opened.panel(0).locator(".noUi-handle").first, REDRAWN, **moves)
    opened.close()
    return name, round(ours), round(theirs), ours / theirs


def main(folder):
    site = folder / "site"
    assert cli.main(["export", str(site), "--live", "--runtime", str(PYODIDE)]) == 0
    with lab.chromium() as browser:
        (site / "bare.html").write_text(BARE)
        rounds = [[first_visit(browser, site, name) for name in VISITED] for _ in range(5)]
        medians = np.median(rounds, axis=0)
        visits = [[name, seconds, seconds / medians[0, 0], size] for name, (seconds, size) in zip(VISITED, medians)]
        print(Table(["first visit", "seconds", "over bare Pyodide", "MB"], visits, digits=3), end="\n\n")
        with serving(site) as address, lab.server(folder) as jupyter:
            rows = [sliders(browser, address, jupyter, folder, name) for name in CHAPTERS[::3]]
    print(Table(["first slider", "page, ms", "JupyterLab, ms", "ratio"], rows, digits=2))
    print(f"\nThe median ratio is {statistics.median(row[3] for row in rows):.2f}.")


if __name__ == "__main__":
    if not PYODIDE:
        sys.exit(NO_PYODIDE)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
