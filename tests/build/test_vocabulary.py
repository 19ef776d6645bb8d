import subprocess
import sys

# A new interpreter, since libraries are loaded only once.
WATCHED_RUN = """
import sys, threading
from docgraph.build import drawing_graphs

events = set()

def watch(event, arguments):
    if event in ("import", "ctypes.dlopen") and threading.current_thread().name.startswith("ThreadPoolExecutor"):
        events.add(event)

sys.addaudithook(watch)
drawing_graphs(sys.argv[1], jobs=2)
print(sorted(events))
"""


def test_no_library_is_loaded_or_looked_up_on_the_fitting_threads(truth):
    """One thread's import deadlocks with another's look through the loaded libraries, though only now and then."""
    command = [sys.executable, "-c", WATCHED_RUN, str(next(iter(truth)))]
    assert subprocess.check_output(command, text=True, timeout=120).strip() == "[]"
