"""Learn a collection's shape vocabulary from a sample of its pages.

`drawing_graphs` and an index both go through these steps, so the same files and seed give them the same labels.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from docgraph.build.drawing.drawing import Method
from docgraph.build.drawing.shapes import Shapes
from docgraph.build.drawing.vocabulary import Vocabulary, fit_medoid_vocabulary, fit_vocabulary, sample_shapes
from docgraph.core.errors import DocgraphError
from docgraph.parallel.progress import Progress, reported

SAMPLED_PAGES = 300  # the most files that are read for learning, and the most pages of them that are used
_MAX_QUOTA_FACTOR = 20  # a page of a small collection gives at most so many times its usual number of shapes


@dataclass(frozen=True)
class PageSample[Content, Page]:
    """The `pages` to learn from, the `contents` of the files that were read for them, and the files still `unread`.

    A file that could not be read is in none of them. `Content` is whatever the caller keeps of a file, and `Page` what
    it keeps of a page.
    """

    pages: list[Page]
    contents: Mapping[Path, Content]
    unread: list[Path]


def sample_pages[Content, Page](
    files: Sequence[Path],
    read: Callable[[list[Path]], Mapping[Path, Content]],
    pages_of: Callable[[Content], Iterable[Page]],
    seed: int,
) -> PageSample[Content, Page]:
    """Read a random batch of files, and choose the pages to learn from. All keep the order of `files`.

    `read` leaves out the files that it cannot read. Where that is a whole batch, the next batch is tried.
    """
    random = np.random.default_rng(seed)
    waiting = random.permutation(len(files)).tolist()
    contents: Mapping[Path, Content] = {}
    while waiting and not contents:
        contents = read([files[number] for number in sorted(waiting[:SAMPLED_PAGES])])
        del waiting[:SAMPLED_PAGES]
    pages = [page for content in contents.values() for page in pages_of(content)]
    if not pages:
        raise DocgraphError("no input could be read")
    chosen = np.sort(random.permutation(len(pages))[:SAMPLED_PAGES])
    return PageSample([pages[number] for number in chosen], contents, [files[number] for number in sorted(waiting)])


def learn_vocabulary[Page](
    pages: Sequence[Page],
    shapes_of: Callable[[Page], Shapes],
    method: Method,
    seed: int,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Vocabulary:
    """Cluster a sample of the shapes on the `pages` of a `PageSample`, loading one page's shapes at a time."""
    from threadpoolctl import threadpool_limits

    quota_factor = min(SAMPLED_PAGES / len(pages), _MAX_QUOTA_FACTOR)
    numbered_pages = reported(enumerate(pages), "Learning shapes", len(pages), progress)
    samples = [sample_shapes(shapes_of(page), quota_factor, seed + number) for number, page in numbered_pages]
    with threadpool_limits(1):  # the order of a sum, and so the result, would depend on the threads
        if method == "default":
            return fit_vocabulary(Shapes.joined(samples), seed, jobs)
        return fit_medoid_vocabulary(Shapes.joined(samples), seed)
