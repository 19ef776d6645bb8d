"""The public surface keeps all that was released, grows only on purpose, and is documented."""

import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

from tests.stored.make import RELEASES
from tests.surface import PINNED, public_callables, surface

CALLABLES = public_callables()
# The first release had keywords behind these names, which no program could use itself.
CATCH_ALLS = ("(options)", "(running)", "(reading)")
FROM_PAPERS = ["drawing_graphs", "layout_graph", "mine", "match", "BagOfSymbols", "learn", "LSI", "IncrementalTree"]
MAIN = [*FROM_PAPERS, "iter_patterns", "count_matches", "Index", "analyze", "spot", "reading_order", "assign"]


def sections(name):
    return NumpyDocString(inspect.getdoc(CALLABLES[name]) or "")


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_all_that_was_released_is_still_there(release):
    released = {line for line in (release / "surface.txt").read_text().splitlines() if not line.endswith(CATCH_ALLS)}
    current = surface()
    # A default such as `Limits(...)` may gain fields after those that it had.
    extended = {line for line in released - current if any(new.startswith(f"{line[:-2]}, ") for new in current)}
    assert released - current - extended == set()


def test_nothing_becomes_public_unnoticed():
    """After a change that is meant, run `python -m tests.surface`."""
    assert surface() == set(PINNED.read_text().splitlines())


@pytest.mark.parametrize("name", CALLABLES)
def test_a_docstring_has_every_parameter_and_the_result(name):
    function = CALLABLES[name]
    signature = inspect.signature(function)
    parameters = [parameter for parameter in signature.parameters.values() if parameter.name != "self"]
    assert [parameter.name for parameter in parameters if parameter.kind == parameter.VAR_KEYWORD] == []

    docstring = sections(name)
    assert docstring["Summary"] != [""]
    described = {each.strip("* ") for entry in docstring["Parameters"] for each in entry.name.split(",")}
    assert described == {parameter.name for parameter in parameters if not parameter.name.startswith("_")}
    if not inspect.isclass(function) and signature.return_annotation not in (None, "None"):
        assert docstring["Returns"] or docstring["Yields"]


@pytest.mark.parametrize("name", MAIN)
def test_a_main_function_has_an_example(name):
    assert any(line.startswith(">>>") for line in sections(name)["Examples"])


@pytest.mark.parametrize("name", FROM_PAPERS)
def test_a_published_method_has_its_reference(name):
    assert sections(name)["References"]
