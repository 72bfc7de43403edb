"""Times one piece of work as the Rust side does, and prints the best seconds and the result."""

import json
import sys
import time
from collections.abc import Callable

PATIENCE = 2.0


def report(works: dict[str, Callable[[], float]]) -> None:
    """Runs the work that the command line names: once to warm up, then at least three times."""
    work = works[sys.argv[1]]
    result = float(work())
    samples: list[float] = []
    while len(samples) < 3 or sum(samples) < PATIENCE:
        start = time.perf_counter()
        work()
        samples.append(time.perf_counter() - start)
    print(json.dumps([min(samples), result]))
