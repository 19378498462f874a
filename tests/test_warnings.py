"""A loop does not flood the screen with one warning, and no one who asks for them all loses any."""

import subprocess
import sys

SCRIPT = """
import warnings
from evtlearn import errors

def loop(text):
    for _ in range(9):
        with warnings.catch_warnings():  # as pandas does, which makes Python forget
            pass
        errors.warn(text)

errors._PAUSE = 1e6
loop("burst")
with warnings.catch_warnings(record=True) as heard:
    loop("recorded")
print(len(heard))
with warnings.catch_warnings(action="always"):
    loop("asked for")
errors._PAUSE = 0
loop("spaced out")
"""


def test_only_a_burst_of_unhandled_warnings_is_cut_short():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True
    )
    counts = [done.stderr.count(f": {text}") for text in ("burst", "asked for", "spaced out")]
    assert (counts, done.stdout.strip()) == ([2, 9, 9], "9")
    assert done.stderr.count("further repeats") == 1
