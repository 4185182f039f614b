"""A folder in the shape of Pyodide's, for where there is no real one."""

import json

WHEEL = "{}-1.0-cp313-cp313-pyodide_2025_0_wasm32.whl"


def stand_in(folder, script="", held=("numpy",)):
    folder.mkdir(exist_ok=True)
    needs = {"numpy": [], "scipy": ["numpy", "openblas"], "openblas": [], "pandas": ["numpy"]}
    entry = lambda name: {"name": name, "file_name": WHEEL.format(name), "imports": [name], "depends": needs[name]}
    (folder / "pyodide-lock.json").write_text(
        json.dumps({"info": {}, "packages": {name: entry(name) for name in needs}})
    )
    for name in ["pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip", *map(WHEEL.format, held)]:
        (folder / name).write_text(name)
    (folder / "pyodide.js").write_text(script)
    return folder
