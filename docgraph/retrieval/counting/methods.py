"""The part of `Index` that counts."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from docgraph.core.errors import UsageError, warn
from docgraph.io.locks import writing
from docgraph.parallel.progress import Progress
from docgraph.parallel.workers import Workers
from docgraph.retrieval.counting.counts import Counts, Item
from docgraph.retrieval.counting.discovered import discovered_items
from docgraph.retrieval.counting.examples import CheckedExample, as_kept, check_examples, kept_rows
from docgraph.retrieval.counting.legend import LegendLike, read_legend
from docgraph.retrieval.counting.tagging import PageWords, tag_items
from docgraph.retrieval.searching import SearchMethods
from docgraph.retrieval.storage.legend import save_legend
from docgraph.retrieval.storage.store import Store
from docgraph.symbols.hits import Posed
from docgraph.symbols.tags.anchors import ExampleTag
from docgraph.symbols.tags.candidates import Placed


class Counting(NamedTuple):
    """A count, with what tracing the wires needs of it. Discovered symbols have no poses."""

    counts: Counts
    posed: Mapping[Item, Posed]
    words: PageWords


class CountMethods(SearchMethods):
    def count(
        self, legend: LegendLike | None = None, *, keep: bool = False, progress: Progress | None = None
    ) -> Counts:
        """Count the symbols of a legend on every sheet, and read each item's tag.

        The symbols compete, so that each piece of ink is counted once. A row whose example cannot be used is named
        in a `SkippedInputWarning`, and the others are counted.

        Parameters
        ----------
        legend : str, path-like, mapping or iterable of tuple, optional
            A table with the columns `name`, `example` and, if known, `tag`; or a folder of crops, each named for its
            symbol; or a mapping of names to examples; or rows of a name, an example and perhaps its tag. An example
            is what `spot` takes. By default it is the legend that the index keeps, or else the discovered symbols.
        keep : bool, default False
            Keep `legend` in the index, with its crops, in the place of any earlier one.
        progress : callable, optional
            It is called with a stage's name, the steps done and the steps in all.

        Returns
        -------
        Counts
            The items, with the doubtful ones apart.
        """
        return self._count(legend, keep, progress).counts

    def _count(self, legend: LegendLike | None, keep: bool, progress: Progress | None) -> Counting:
        if keep and legend is None:
            raise UsageError("there is no legend to keep; give one with --legend")
        if self._kind == "text":
            raise UsageError(f"{self.path} holds texts, and no drawings to count")
        with self._snapshot():
            rows = list(kept_rows(self._store)) if legend is None else read_legend(legend)
            examples = check_examples(rows, self._lookup, self._limits) if rows else []
        if not examples:
            return self._count_discovered(progress)
        if keep:
            self._keep_legend(examples)
        return self._count_examples(examples, progress)

    def _keep_legend(self, examples: Sequence[CheckedExample]) -> None:
        with self._snapshot():
            kept = [as_kept(example, self._store) for example in examples]
        path = self._absolute_path
        with writing(path), closing(Store.open(path, writable=True)) as store, store.transaction():
            save_legend(store, kept)

    def _count_examples(self, examples: Sequence[CheckedExample], progress: Progress | None) -> Counting:
        examples_by_name = defaultdict(list)
        for example in examples:
            examples_by_name[example.name].append(example)
        queries = []
        for namesakes in examples_by_name.values():
            queries.append(self._lookup.symbol_query([each.example for each in namesakes], []))
        results = self._spot(queries, None, None, True, progress, compete=True)

        items = []
        placed = []
        for name, spots in zip(examples_by_name, results):
            for found, is_doubtful in ((spots, False), (spots.doubtful, True)):
                for spot in found:
                    items.append(Item(name, spot.document, spot.box, spot.score))
                    placed.append(Placed(name, spot.document.id, spot.box, spot.angle, spot.mirrored, is_doubtful))
        example_tags = [_example_tag(example.tag, example) for example in examples if example.tag]
        pictures = {name: namesakes[0].crop for name, namesakes in examples_by_name.items()}
        posed = [each for spots in results for each in spots._posed]
        return self._with_tags(items, placed, posed, example_tags, pictures, progress)

    def _count_discovered(self, progress: Progress | None) -> Counting:
        with self._snapshot():
            names, items = discovered_items(self.symbols)
            best_items = {item.symbol: item for item in sorted(items, key=lambda item: item.score)}
            pictures = {}
            for name in names:
                best = best_items[name]
                pictures[name] = self._lookup.raster(best.document, best.box).grey
        if not names:
            warn(f"{self.path} has no legend, and no symbol recurs in it; give examples with --legend")
        placed = [Placed(item.symbol, item.document.id, item.box) for item in items]
        return self._with_tags(items, placed, [], [], pictures, progress)

    def _with_tags(
        self,
        items: Sequence[Item],
        placed: Sequence[Placed],
        posed: Sequence[Posed],
        example_tags: Sequence[ExampleTag],
        pictures: Mapping[str, np.ndarray],
        progress: Progress | None,
    ) -> Counting:
        """Make the result. `placed` and `posed` describe the same `items`, in the same order."""
        with threadpool_limits(1):
            tags, words = tag_items(self._store, placed, example_tags, Workers(self._jobs, progress=progress))
        items = [replace(item, tag=tag) for item, tag in zip(items, tags)]
        counted = [item for item, place in zip(items, placed) if not place.is_doubtful]
        doubtful = [item for item, place in zip(items, placed) if place.is_doubtful]
        return Counting(Counts(counted, doubtful, self, pictures), dict(zip(items, posed)), words)


def _example_tag(tag: str, example: CheckedExample) -> ExampleTag:
    if example.place is None:
        return ExampleTag(example.name, tag)
    entry, box = example.place
    return ExampleTag(example.name, tag, entry.id, box)
