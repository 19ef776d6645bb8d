"""The time and the peak memory of a whole command."""

import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

DOCGRAPH = [sys.executable, "-m", "docgraph"]


def measure(*command: Any, every: float = 0.01) -> tuple[float, float]:
    """Return the seconds taken, and the most megabytes that the command held when looked at `every` so many seconds."""
    start = time.perf_counter()
    peak = 0
    counts_children = every > 0.05  # listing them is too slow for a short run
    with psutil.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)] if counts_children else [process]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(every)
    if process.returncode:
        raise SystemExit(f"{command} exited with {process.returncode}")
    return time.perf_counter() - start, peak / 2**20
