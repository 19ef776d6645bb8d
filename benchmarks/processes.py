"""The time and the peak memory of a whole command."""

import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

DOCGRAPH = [sys.executable, "-m", "docgraph"]


def measure(*command: Any, every: float = 0.01) -> tuple[float, float]:
    """Seconds, and the most megabytes that the process and its children were seen to hold."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([str(part) for part in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)] if every > 0.05 else [process]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(every)
    if process.returncode:
        raise SystemExit(f"{command} exited with {process.returncode}")
    return time.perf_counter() - start, peak / 2**20
