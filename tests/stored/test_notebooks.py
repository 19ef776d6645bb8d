"""Each release's notebooks are programs written against it, so they must still run, unchanged."""

import ast
import json
import tempfile

import matplotlib
import matplotlib.pyplot as plt
import pytest

from tests.samples import program
from tests.stored.make import RELEASES

DISPLAYS = ("_repr_png_", "_repr_html_", "_repr_mimebundle_")
NOTEBOOKS = [path for release in RELEASES for path in sorted(release.glob("notebooks/*.ipynb"))]


def run_cell(source, namespace):
    """Run a cell, and return the value of its last line as Jupyter would."""
    statements = ast.parse(source).body
    last = statements.pop() if isinstance(statements[-1], ast.Expr) else None
    exec(compile(ast.Module(statements, []), "<cell>", "exec"), namespace)
    if last is None:
        return None
    return eval(compile(ast.Expression(last.value), "<cell>", "eval"), namespace)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.parent.name}-{path.stem}")
def test_a_released_notebook_runs_and_shows_its_results(path, tmp_path, monkeypatch):
    if path.stem == "layout":
        program("tesseract")
    matplotlib.use("agg")
    monkeypatch.setattr(tempfile, "mkdtemp", lambda *_, make=tempfile.mkdtemp, **__: make(dir=tmp_path))
    namespace = {}
    shown = []
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            value = run_cell("".join(cell["source"]), namespace)
            shown += [getattr(value, name)() for name in DISPLAYS if hasattr(value, name)]
    plt.close("all")
    assert any(shown)
