"""10,000 hydrate points on one thread."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import symeos
from benchmarks.reports import markdown_table
from symeos import geology

ROWS = 10_000


def seconds(call: Callable[[], Any]) -> float:
    """The best of three, of which the first may also compile."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = call()
        times.append(time.process_time() - start)
        assert np.all(result.ok)
    return min(times)


def report() -> str:
    random = np.random.default_rng(0)
    T, P = random.uniform(262, 278, ROWS), random.uniform(15e5, 200e5, ROWS)
    brine, y = {"NaCl": random.uniform(0, 2, ROWS)}, random.uniform(0.01, 0.1, ROWS)
    gases = {
        "CH4": "CH4",
        "CO2": "CO2",
        "CH4-CO2-N2": {"CH4": 0.8 - y, "CO2": 0.2, "N2": y},
        "CH4-C2H6-C3H8": {"CH4": 0.95 - y, "C2H6": y, "C3H8": 0.05},
    }
    solve = partial(geology.hydrate_equilibrium, brine=brine)
    symeos.set_threads(1)
    try:
        rows = [
            [
                name,
                *(f"{seconds(partial(solve, gas, **given)):.2f}" for given in ({"T": T}, {"P": P})),
            ]
            for name, gas in gases.items()
        ]
    finally:
        symeos.set_threads(None)
    title = f"## Seconds for {ROWS:,} hydrate points in brine or on ice, on one thread"
    return title + "\n\n" + markdown_table(["Guests", "P at given T", "T at given P"], rows)
