"""The learned model that an index of layouts keeps, to give each document its class and fields.

The learners are imported only when they are needed, as an index of drawings or of texts never needs them.
"""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from docgraph.build.layout.pages import ReadOptions
from docgraph.core.document import Page
from docgraph.io.files import PathLike
from docgraph.retrieval.visual.source import LayoutReader, PageMetadata

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model


def pack_labeller(model: "Model | PathLike") -> bytes:
    """Return a model's file without its examples, which only `revise` needs, and which hold its training text."""
    from docgraph.learn.model.model import as_model
    from docgraph.learn.model.storage import theory_text

    theory = replace(as_model(model)._theory, examples=[])
    return theory_text(theory).encode(errors="backslashreplace")


def is_legacy(labeller: bytes) -> bool:
    """Tell whether the packed model is of format 1. Queries must then be cut into regions as its pages are."""
    return json.loads(labeller)["format"] == 1


def layout_reader(labeller: bytes | None) -> LayoutReader:
    """Make a reader of layouts that applies the packed model, if there is one. It can be sent to a worker."""
    if not labeller:
        return _read_unlabelled
    from docgraph.learn.model.model import Model

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "the index's model")  # an error names this file
        path.write_bytes(labeller)
        return partial(_read_labelled, Model.load(path))


def _read_unlabelled(path: Path, options: ReadOptions) -> Iterator[tuple[Page, PageMetadata]]:
    from docgraph.analysis.reading import each_ordered

    for reading in each_ordered(path, options):
        yield reading.layout.as_given(), {}


def _read_labelled(model: "Model", path: Path, options: ReadOptions) -> Iterator[tuple[Page, PageMetadata]]:
    from docgraph.analysis.pipeline import apply_model, options_for
    from docgraph.analysis.reading import each_ordered

    readings = list(each_ordered(path, options_for(model, options)))
    analysis = apply_model(path, readings, model, "joined", options.language)
    for reading in readings:
        yield (
            reading.layout.as_given(),
            {"class": analysis.class_, "fields": {name: text for name, text in analysis.fields.items() if text}},
        )
