"""Labelled files as training examples, whichever way their labels are given."""

from functools import partial

from docgraph.analysis.layout_examples import TrainingData, read_labelled_layouts
from docgraph.analysis.reading import read_ordered
from docgraph.analysis.table_examples import read_table_examples
from docgraph.build.layout.pages import PAGE_SUFFIXES, ReadOptions
from docgraph.core.edits import without_labels
from docgraph.core.errors import DocgraphError
from docgraph.io.files import PathLike, Paths, find_files
from docgraph.learn.model.theory import Example, Style, Theory
from docgraph.learn.values.transcript import transcribe
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers


def read_training_data(
    paths: Paths, table: PathLike | None, theory: Theory, options: ReadOptions, workers: Workers
) -> TrainingData:
    """Read files with a `table` of their values, or else layout files. The theory gains a style for each new class."""
    if table is None:
        data = read_labelled_layouts(find_files(paths, (*PAGE_SUFFIXES, ".json")), options, workers)
    else:
        data = read_table_examples(find_files(paths, PAGE_SUFFIXES), table, theory, options, workers)
    if not data.examples:
        raise DocgraphError("no labelled page was found; give PAGE, ALTO or COCO files, or a table with --labels")
    for example in data.examples:
        is_of_no_class = example.classed and example.class_ is None
        if not is_of_no_class and not theory.style(example.class_):
            theory.styles.append(Style(example.class_))
    return data


def read_unlabelled(paths: Paths, options: ReadOptions, workers: Workers) -> list[Example]:
    """Read pages for transduction. Any labels that they carry are dropped."""
    files = find_files(paths, PAGE_SUFFIXES)
    examples = []
    for path, layouts in each_file(partial(read_ordered, options=options), files, workers, "Reading"):
        pages = [without_labels(ordered.page) for ordered in layouts]
        orders: list[list[str]] = [[] for _ in pages]
        transcripts = tuple(map(transcribe, pages))
        examples.append(Example(path.name, "", None, pages[0], pages, orders, labelled=False, transcripts=transcripts))
    return examples
