"""Whether two encoded scenes are the same, but for rounding."""

import base64
import math
import re

import numpy as np

NUMBER = re.compile(r"([-−]?\d+(?:\.\d+)?(?:e[-+−]?\d+)?)")


def differences(ours, theirs, where=""):
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        if "side" in ours and "values" in ours:
            ours, theirs = corners(ours), corners(theirs)
        if "faces" in ours:  # a face may begin at any of its corners
            ours, theirs = (mark | {"faces": list(map(sorted, mark["faces"]))} for mark in (ours, theirs))
        for key in ours:
            yield from differences(ours[key], theirs[key], f"{where}/{key}")
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        for k, pair in enumerate(zip(ours, theirs)):
            yield from differences(*pair, f"{where}/{k}")
    elif not alike(ours, theirs):
        yield f"{where}: {ours!r:.150} against {theirs!r:.150}"


def corners(tile):
    """How finely a black box is sampled depends on the time that it takes, but every grid has the same corners."""
    values = np.frombuffer(base64.b64decode(tile["values"]), "<f4").reshape(tile["side"], -1).astype(float)
    return {
        "window": tile["window"],
        "corners": (values[:: len(values) - 1, :: len(values) - 1] + tile["base"]).tolist(),
    }


def alike(ours, theirs):
    if isinstance(ours, str) and isinstance(theirs, str):
        ours, theirs = (NUMBER.split(text.replace("−", "-")) for text in (ours, theirs))
        numbers = zip(ours[1::2], theirs[1::2])
        return ours[::2] == theirs[::2] and all(alike(float(a), float(b)) or last_digit(a, b) for a, b in numbers)
    if isinstance(ours, int | float) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-5, abs_tol=1e-9) or repr(ours) == repr(theirs)
    return ours == theirs


def last_digit(a, b):
    """A printed fraction may be rounded up here and down there."""
    digits, _, power = max(a, b, key=len).partition("e")
    unit = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    return "." in digits and abs(float(a) - float(b)) < 1.01 * unit
