"""Choosing the session that suits what the user gave: an index, or pages."""

import os

from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.explorer.index_session import IndexSession
from docgraph.explorer.page_session import PageSession
from docgraph.explorer.session import Session
from docgraph.io.files import PathLike, Paths, as_paths
from docgraph.learn.model.model import Model
from docgraph.retrieval.index import Index
from docgraph.retrieval.storage.store import is_index


def open_session(
    source: Index | Paths,
    model: Model | PathLike | None,
    corrections: PathLike | None,
    *,
    right_to_left: bool = False,
    language: str | None = "eng",
    password: str | None = None,
    limits: Limits = LIMITS,
) -> Session:
    """Open a session on an index, or on the pages of files and folders. The arguments are those of `explore`."""
    if not isinstance(source, Index):
        paths = as_paths(source)
        is_one_index = len(paths) == 1 and os.path.isfile(paths[0]) and is_index(paths[0])
        if not is_one_index:
            return PageSession(
                paths,
                model,
                corrections,
                right_to_left=right_to_left,
                language=language,
                password=password,
                limits=limits,
            )
        source = Index(paths[0], limits=limits)
    if model is not None or corrections:
        raise UsageError("a model and corrections apply only to pages; give their files or folder instead of an index")
    return IndexSession(source)
