"""Large arrays, start-up and Ctrl-C, each in a process of its own."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.reports import markdown_table
from benchmarks.speed._timing import PEAK_MEGABYTES, duration

_SETUP = """
import time, numpy as np, symeos
fluid, z = symeos.Fluid("peng_robinson", ["CO2", "CH4"], kij=0.1), [0.8, 0.2]
"""
_FLASHES = """
fluid.flash(T=[250.0], P=4e6, z=z)
T, times = np.linspace(230, 270, {rows}), []
before = {peak}
print(flush=True)
for threads in (1, None) * 3:
    symeos.set_threads(threads)
    started = time.perf_counter()
    fluid.flash(T=T, P=4e6, z=z)
    times.append(time.perf_counter() - started)
added = {peak} - before
print(min(times[::2]), min(times[1::2]), added)
"""
_CRITICAL = _SETUP + "fluid.critical_point(z)"
_BARE = "import numba\n@numba.njit(cache=True)\ndef f(x):\n    return x + 1\nf(1.0)\n"
_NEW_CUBIC = """
import symeos
from symeos.symbolic import Model
from symeos.symbolic.models import cubic_terms as cubic
alpha = cubic.soave_alpha(lambda c: 0.4 + cubic.omega[c])
a, b = cubic.pure_constants(cubic.PENG_ROBINSON_OMEGAS, alpha)
D, B = cubic.one_fluid(a, b)
model = Model("new", residual=cubic.cubic_residual(D, B, 2.4, -0.4), covolume=B)
symeos.Fluid(model, ["CO2", "CH4"]).critical_point([0.8, 0.2])
"""


def _seconds(folder: Path, code: str, repeats: int = 1) -> float:
    script, best = folder / "script.py", float("inf")
    script.write_text(code)
    environment = os.environ | {"SYMEOS_CACHE_DIR": str(folder / "cache")}
    for _ in range(repeats):
        started = time.perf_counter()
        subprocess.run([sys.executable, script], check=True, env=environment, capture_output=True)
        best = min(best, time.perf_counter() - started)
    return best


def _start_up() -> str:
    folder = Path(tempfile.mkdtemp())
    first, warm = _seconds(folder, _CRITICAL), _seconds(folder, _CRITICAL, 5)
    new, bare = _seconds(folder, _NEW_CUBIC), _seconds(folder, _BARE, 6)
    shutil.rmtree(folder)
    rows = [
        ["First critical point ever, from an empty cache", duration(first)],
        [
            "The same in a second process",
            f"{duration(warm)} ({warm / bare:.1f} times a bare start)",
        ],
        ["A bare start: one cached numba function", duration(bare)],
        ["First critical point of a newly declared cubic", duration(new)],
        ["From Ctrl-C in a million flashes to the end of the process", duration(_interruption())],
    ]
    return markdown_table(["Whole process", "Time"], rows)


def _interruption() -> float:
    command = [sys.executable, "-c", _SETUP + _FLASHES.format(rows=1_000_000, peak=0)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        process.stdout.readline()
        time.sleep(0.5)
        started = time.perf_counter()
        process.send_signal(signal.SIGINT)
    return time.perf_counter() - started


def report() -> str:
    rows = []
    for count in (100_000, 1_000_000):
        command = [sys.executable, "-c", _SETUP + _FLASHES.format(rows=count, peak=PEAK_MEGABYTES)]
        one, every, megabytes = map(float, subprocess.check_output(command).split())
        rows.append(
            [
                f"{count:,}",
                duration(one),
                f"{duration(every)} ({one / every:.2f}x)",
                f"{megabytes:.0f} MB",
            ]
        )
    table = markdown_table(["T-P flashes", "One thread", "All cores", "Memory added"], rows)
    return f"{table}\n\n{_start_up()}"
