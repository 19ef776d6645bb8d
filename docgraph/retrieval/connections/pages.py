"""From a count to the graph of each page."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from docgraph.core.box import Box
from docgraph.core.errors import InputError, warn
from docgraph.core.linework import Label
from docgraph.core.sketch import Sketch
from docgraph.parallel.progress import reported
from docgraph.parallel.threads import thread_map
from docgraph.parallel.workers import Workers
from docgraph.retrieval.connections.graph import ConnectionGraph
from docgraph.retrieval.connections.parts import ItemPlacer
from docgraph.retrieval.counting.counts import Item
from docgraph.retrieval.counting.methods import Counting
from docgraph.retrieval.counting.tagging import PageWords
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.pages import read_sketch
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.storage.store import Store
from docgraph.symbols.nets.names import find_names, lines_by_wires
from docgraph.symbols.nets.nets import TracedPage, find_nets, joined_by_name, learn_terminals
from docgraph.symbols.nets.tracing import trace_wiring, traces_of
from docgraph.symbols.tags.ocr.text_lines import TextLine
from docgraph.symbols.tags.ocr.words import OCR, read_lines

_NAMED_PAGES = 5  # in a warning


def connect_pages(
    index: IndexLike, counting: Counting, max_nets: int, workers: Workers, *, join: bool = False
) -> list[ConnectionGraph]:
    """Trace each page alone, and then number the terminals by all of them."""
    items: dict[Entry, list[Item]] = defaultdict(list)
    for item in counting.counts:
        items[item.document].append(item)
    placer = ItemPlacer(index._store, counting.counts, counting.posed)
    results = thread_map(partial(_trace_page, index._store, placer, counting.words), list(items.values()), workers.jobs)
    traced = dict(zip(items, list(reported(results, "Tracing", len(items), workers.progress))))
    terminals = learn_terminals(list(traced.values()))

    graphs = []
    for entry in counting.counts._sheets:
        nets, loose_ends = find_nets(traced[entry], terminals) if entry in traced else ([], [])
        if len(nets) > max_nets:
            cause = f"{len(nets):,} nets on page {entry.page or 1} is past the limit of {max_nets:,}"
            raise InputError(entry.path, f"{cause}; --max-nets raises it")
        if join:
            nets, loose_ends = joined_by_name(nets, loose_ends)
        graphs.append(ConnectionGraph(entry, items[entry], nets, loose_ends, index))
    return graphs


def warn_of_empty_pages(graphs: Sequence[ConnectionGraph]) -> None:
    empty = {
        "no symbol was found, so the graph is empty": [graph for graph in graphs if not graph.items],
        "no wire reaches a symbol, so the graph has no nets": [each for each in graphs if each.items and not each.nets],
    }
    for cause, pages in empty.items():
        if pages:
            more = f"; and {len(pages) - _NAMED_PAGES} more" if len(pages) > _NAMED_PAGES else ""
            warn(f"{cause}, on {'; '.join(graph.document.name for graph in pages[:_NAMED_PAGES])}{more}")


def _trace_page(store: Store, placer: ItemPlacer, words: PageWords, items: Sequence[Item]) -> TracedPage:
    page = items[0].document.id
    sketch = read_sketch(store, page)
    parts = placer.parts(items, sketch)
    if not parts:
        return TracedPage([], [], [], sketch.box_scale[:2])
    wiring = trace_wiring(sketch, parts, placer.part_size(items[0]) * sketch.scale)
    traces = traces_of(wiring, parts)

    labels = [*words.by_page[page], *_read_names(store, sketch, lines_by_wires(words.unread.get(page, ()), traces))]
    names = find_names(wiring, traces, parts, [_in_pixels(label, sketch) for label in labels])
    return TracedPage(parts, traces, names, sketch.box_scale[:2])


def _read_names(store: Store, sketch: Sketch, lines: Sequence[TextLine]) -> list[Label]:
    """Counting has read only the words near the items. The nets do not depend on these, so a failure only warns."""
    if not lines:
        return []
    try:
        words = read_lines(lines, sketch.scale, store.setting("recipe")["language"], store.path)
    except InputError as error:
        warn(f"the names of nets were not read on a sheet that has no text: {error.cause}")
        return []
    return [word.label for word in words if word.confidence >= OCR.unsure]


def _in_pixels(label: Label, sketch: Sketch) -> Label:
    """Words are in square units, even on a fax."""
    return label._replace(box=Box(*(corner * sketch.scale for corner in label.box)), size=label.size * sketch.scale)
