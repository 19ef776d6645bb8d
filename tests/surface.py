"""Lists the public names, signatures and flags. `python -m tests.surface` adds the new ones to surface.txt."""

import dataclasses
import inspect
import pkgutil
from pathlib import Path

import typer

import docgraph as dg
from docgraph.cli import app

PINNED = Path(__file__).with_name("surface.txt")
PACKAGES = ("build", "learn", "match", "mine", "order", "retrieval", "symbols")

# Users get these from public functions. They may rely on their members, but not on their modules or constructors.
RESULT_TYPES = """
analysis.document:Analysis
build.drawing.graphs:DrawingGraphs
core.document:Line
core.document:Page
core.document:Region
core.document:Word
explorer.widget:Explorer
learn.evaluation:Evaluation
learn.model.rules:Rules
match.edit:Edit
mine.results:MinedPattern
mine.results:MinedPatterns
retrieval.assemblies.results:Assemblies
retrieval.assemblies.results:Assembly
retrieval.assemblies.results:AssemblyOccurrence
retrieval.counting.counts:Counts
retrieval.counting.counts:Item
retrieval.hits:Hit
retrieval.hits:Hits
retrieval.spot:Spot
retrieval.spot:Spots
retrieval.storage.entries:Entry
retrieval.text.topics:Topics
retrieval.visual.shapes:ShapeClasses
retrieval.visual.symbols:Occurrence
retrieval.visual.symbols:Symbol
reviewing.assignment:Assignment
symbols.copies:Copy
"""


def result_types():
    return [pkgutil.resolve_name(f"docgraph.{name}") for name in RESULT_TYPES.split()]


def public_objects():
    """Map the name of each public function and class to it. A package that can be called stands for its function."""
    objects = {}
    for name in dg.__all__:
        thing = getattr(dg, name)
        if callable(thing):
            objects[name] = inspect.unwrap(thing)
    for package_name in PACKAGES:
        package = getattr(dg, package_name)
        for name in package.__all__:
            objects.setdefault(name, getattr(package, name))
    return objects


def members(kind):
    """List a class's public attributes, without those that it inherits from other libraries."""
    names = set()
    for base in kind.__mro__:
        if base.__module__.startswith("docgraph"):
            names.update(vars(base))
    if dataclasses.is_dataclass(kind):
        names.update(field.name for field in dataclasses.fields(kind))
    # scikit-learn adds the set_..._request methods, and `view` is the tie to the plots.
    return sorted(name for name in names if not name.startswith(("_", "set_")) and name != "view")


def public_callables():
    """Map the name of each public function, method and constructor to it."""
    callables = {}
    results = result_types()
    classes = list(results)
    for name, thing in public_objects().items():
        if not inspect.isclass(thing):
            callables[name] = thing
        elif thing not in results and not issubclass(thing, Exception):
            callables[name] = thing
            classes.append(thing)
    for kind in classes:
        for name in members(kind):
            member = getattr(kind, name, None)
            if inspect.isroutine(member) and callable(member):
                callables[f"{kind.__name__}.{name}"] = member
    return callables


def parameter_lines(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        line = parameter.name
        if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD:
            line += f" at {position}"
        if parameter.default is not parameter.empty:
            line += f" = {parameter.default!r}"
        yield f"{name}({line})"


def flag_lines():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            note = " (required)" if parameter.required else ""
            for flag in [*parameter.opts, *parameter.secondary_opts]:
                yield f"docgraph {name} {flag}{note}"


def surface():
    lines = {*dg.__all__, *flag_lines()}
    for package in PACKAGES:
        lines.update(f"docgraph.{package}.{name}" for name in getattr(dg, package).__all__)
    for kind in [*filter(inspect.isclass, public_objects().values()), *result_types()]:
        lines.add(kind.__name__)
        lines.update(f"{kind.__name__}.{name}" for name in members(kind))
    for name, function in public_callables().items():
        lines.update(parameter_lines(name, function))
    return lines


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(surface())))
