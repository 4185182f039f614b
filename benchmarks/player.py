"""The player beside `interact` with matplotlib, in real JupyterLab: python -m benchmarks.player

Each time is the median, in the browser, from moving a control to the animation frame after the new picture is in the
page. The peer draws a like scene in the usual way: contours of a grid that is worked out once, with marks on top.
"""

import math
import statistics
import tempfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from dfoedu import Table
from tests.browser import lab
from tests.course import read, tagged

PEERS = """
import ipywidgets, matplotlib.pyplot as plt, numpy as np
from dfoedu import minimize, play, problems
f = problems.get("rosenbrock")
X, Y = np.meshgrid(np.linspace(-1.7, 1.7, 140), np.linspace(-1, 2.2, 140))
Z, run = np.log1p(f.function([X, Y])), minimize(f, tol=1e-4)

def draw_run(k):
    _, (whole, near, strip) = plt.subplots(1, 3, figsize=(8.6, 3.2))
    for axes in (whole, near):
        axes.contour(X, Y, Z, 12)
        axes.fill(*run.steps[k].points.T)
    x, y = run.steps[k].best.x
    near.set(xlim=(x - 0.3, x + 0.3), ylim=(y - 0.3, y + 0.3))
    strip.semilogy(run.best_values[: run.steps[k].nfev])
    plt.show()

def draw_lagrange(k):
    points = np.array([(0.01 * k, 0.1)] + [(np.cos(t), np.sin(t)) for t in np.arange(5) * 2 * np.pi / 5])
    basis = lambda x, y: np.array([1 + 0 * x, x, y, x * x, x * y, y * y])
    polynomials = np.tensordot(np.linalg.inv(basis(*points.T)), basis(X, Y), 1)
    for axes, values in zip(plt.subplots(2, 3, figsize=(8.6, 3.6))[1].flat, polynomials):
        axes.contour(X, Y, values, 12)
        axes.plot(*points.T, "o")
    plt.show()

ipywidgets.interact(draw_run, k=ipywidgets.IntSlider(0, 0, 60))
ipywidgets.interact(draw_lagrange, k=ipywidgets.IntSlider(0, 0, 60));
"""
LONG = 'play(minimize(f, variant="restricted", initial_step=1e-4, max_iter=10_000, max_evals=10**5))'

# Press a key on a control, and wait until a matching element under `root` has been added or rewritten.
# A key that changes nothing gives no time.
KEY_TO_PICTURE = """async ([root, control, selector, key, count]) => {
    const times = [];
    for (let k = 0; k < count; k++) {
        const seen = new Promise((done) => new MutationObserver((changes, observer) => {
            const added = changes.flatMap((change) => [change.target, ...change.addedNodes]);
            if (added.some((node) => node.matches?.(selector) || (selector === 'img' && node.querySelector?.('img')))) {
                observer.disconnect();
                done();
            }
        }).observe(root, {childList: true, subtree: true}));
        const began = performance.now();
        control.stepUp?.(key === 'ArrowRight' ? 1 : -1); // the browser's own slider heeds no key from a script
        for (const type of control.stepUp ? ['input', 'change'] : ['keydown']) {
            control.dispatchEvent(new KeyboardEvent(type, {key, bubbles: true}));
        }
        if (await Promise.race([seen, new Promise((done) => setTimeout(done, 2500, 'unchanged'))])) continue;
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - began);
        await new Promise((done) => setTimeout(done, 300));
    }
    return times;
}"""
SCRUB = """async (scrub) => {
    const times = [];
    for (let k = 1; k <= 60; k++) {
        await new Promise((done) => setTimeout(done, 30));
        const began = performance.now();
        scrub.value = Math.round(k * scrub.max / 60);
        scrub.dispatchEvent(new Event('input'));
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - began);
    }
    return times;
}"""
FRAME_RATE = """async (player) => {
    player.querySelector('.dfoedu-scrub').value = 8000;
    player.querySelector('.dfoedu-scrub').dispatchEvent(new Event('input'));
    player.querySelector('.dfoedu-speed').value = 500;
    player.querySelector('.dfoedu-play').click();
    const began = performance.now();
    let frames = 0;
    for (; performance.now() - began < 3000; frames++) await new Promise(requestAnimationFrame);
    return frames / 3;
}"""


def latency(root, control, selector, key="ArrowRight", count=15):
    root.scroll_into_view_if_needed()
    arguments = [root.element_handle(), control.element_handle(), selector, key, count]
    return statistics.median(root.page.evaluate(KEY_TO_PICTURE, arguments) or [math.nan])


def panel_cells(name, index):
    notebook = read(name)
    return [*tagged(notebook, "setup"), tagged(notebook, "panel")[index]]


def main(folder):
    cells = [*panel_cells("03-nelder-mead", 2), *panel_cells("07-interpolation-and-poisedness", 1)]
    cells += [new_code_cell(PEERS), new_code_cell(LONG)]
    nbformat.write(new_notebook(cells=cells, metadata=read("03-nelder-mead").metadata), folder / "speed.ipynb")
    with lab.server(folder) as (address, token), lab.chromium() as browser:
        notebook = lab.Notebook(browser, address, token, "speed.ipynb")
        notebook.run_all(3)
        peers = [notebook.page.locator(".widget-interact").nth(k) for k in range(2)]
        run_peer, lagrange_peer = (latency(peer, peer.locator(".noUi-handle"), "img") for peer in peers)
        banana = notebook.panel(0)
        scrub = statistics.median(banana.locator(".dfoedu-scrub").evaluate(SCRUB))
        slider = latency(banana, banana.locator(".noUi-handle").nth(1), ".dfoedu-longest")
        lagrange = notebook.panel(1)
        drag = latency(lagrange, lagrange.locator(".dfoedu-handle").first, ".dfoedu-longest")
        rate = notebook.panel(2).evaluate(FRAME_RATE)
        assert notebook.trouble == []
    rows = [("scrub", scrub, run_peer), ("parameter slider", slider, run_peer), ("drag a point", drag, lagrange_peer)]
    print(Table(["", "ours, ms", "interact, ms", "times quicker"], [(*row, row[2] / row[1]) for row in rows], digits=3))
    print(f"\nA run of 10,000 steps plays at {rate:.0f} pictures a second.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
