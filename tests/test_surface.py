"""Every line of surface.txt is a promise. Add lines with `python -m tests.test_surface`; never take one away."""

import dataclasses
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import typer

import docgraph as dg
from docgraph.cli import app

PINNED = Path(__file__).with_name("surface.txt")
RESULTS = """core.document:Page core.document:Region core.document:Line core.document:Word analysis.document:Analysis
learn.evaluation:Evaluation learn.model.rules:Rules mine.results:MinedPattern mine.results:MinedPatterns
retrieval.search:Hit retrieval.search:Hits retrieval.spot:Spot retrieval.spot:Spots retrieval.symbols:Symbol
retrieval.symbols:Occurrence retrieval.shapes:ShapeClasses retrieval.topics:Topics reviewing.assignment:Assignment
explorer.widget:Explorer match.edit:Edit retrieval.records:Entry"""
KEYWORDS = {
    "mine": "mine.options:Options",
    "learn": "analysis.learners:_Options",
    "assign": "reviewing.assignment:_Options",
    "Index.build": "retrieval.writing:Writer",
}


def parameters(name, function):
    yield name
    for place, own in enumerate(inspect.signature(function).parameters.values()):
        position = f" at {place}" * (own.kind <= own.POSITIONAL_OR_KEYWORD)
        if own.name not in ("self", "target", "page_reader") and not own.name.startswith("_"):
            yield f"{name}({own.name}{position}{f' = {own.default!r}' * (own.default is not own.empty)})"


def members(kind):
    yield kind.__name__
    own = {
        name: value
        for base in kind.__mro__[::-1]
        if base.__module__.startswith("docgraph")
        for name, value in vars(base).items()
    }
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in (name for name in {*own, *fields} if not name.startswith(("_", "set_")) and name != "view"):
        value = getattr(kind, name, None)
        yield from (
            parameters(f"{kind.__name__}.{name}", value)
            if inspect.isroutine(value) and callable(value)
            else [f"{kind.__name__}.{name}"]
        )


def surface():
    for name in set(dg.__all__) - {"build", "order", "retrieval", "symbols"}:
        if inspect.isclass(thing := getattr(dg, name)):
            yield from members(thing)
        if not (inspect.isclass(thing) and issubclass(thing, Exception)):
            yield from parameters(name, thing)
    for name in RESULTS.split():
        yield from members(pkgutil.resolve_name(f"docgraph.{name}"))
    for name, options in KEYWORDS.items():
        yield from parameters(name, pkgutil.resolve_name(f"docgraph.{options}"))
    for name, command in typer.main.get_command(app).commands.items():
        for own in command.params:
            yield from (
                f"docgraph {name} {flag}{' (required)' * own.required}" for flag in [*own.opts, *own.secondary_opts]
            )


def test_the_public_names_signatures_and_flags():
    assert set(surface()) == set(PINNED.read_text().splitlines())


def test_the_command_starts_light():
    code = "import sys, docgraph.cli, docgraph.mine.frequent; print({'sklearn', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*surface(), *PINNED.read_text().splitlines()})))
