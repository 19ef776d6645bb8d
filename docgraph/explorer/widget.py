"""The explorer in a notebook."""

from typing import Any

import anywidget
import traitlets

from docgraph.core.limits import LIMITS, Limits
from docgraph.explorer.index_session import IndexSession
from docgraph.explorer.opening import open_session
from docgraph.explorer.page_session import PageSession
from docgraph.explorer.session import Json, Session
from docgraph.io.files import PathLike, Paths
from docgraph.learn.model.model import Model
from docgraph.retrieval.index import Index
from docgraph.retrieval.storage.entries import Entry
from docgraph.view.front_end import widget_module


class Explorer(anywidget.AnyWidget):
    """The notebook widget that `explore` returns.

    Parameters
    ----------
    session : Session
        What answers the widget's requests.

    Attributes
    ----------
    selection : list of Entry
        The documents that are selected on the map of an index. It is a trait, so `observe` can follow it.
    model : Model or None
        For pages, the model with all the corrections so far. It is None for an index.
    """

    _esm = widget_module()
    selection: Any = traitlets.List()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.model: Model | None = None
        if isinstance(session, PageSession):
            self.model = session.model
        if isinstance(session, IndexSession):
            session.on_select = self._set_selection
        self.on_msg(self._answer)

    def __repr__(self) -> str:
        return "<Explorer: show it in a running notebook, or use `docgraph explore`>"

    def _set_selection(self, entries: list[Entry]) -> None:
        self.selection = entries

    def _answer(self, widget: Explorer, request: Json, buffers: list[bytes]) -> None:
        reply = self._session.answer(request)
        reply["id"] = request.get("id")  # the front end pairs replies with requests by it
        self.send(reply)


def explore(
    source: Index | Paths,
    model: Model | PathLike | None = None,
    *,
    corrections: PathLike | None = None,
    right_to_left: bool = False,
    language: str | None = "eng",
    password: str | None = None,
    limits: Limits = LIMITS,
) -> Explorer:
    """Make a notebook widget for browsing an index, or for correcting the pages of files and folders.

    Parameters
    ----------
    source : Index, path or sequence of paths
        An index or its file; or PDFs, images, PAGE files and folders of them.
    model : Model or path, optional
        For pages, the model that each correction revises: a `Model` in place, and a file on disk.
        The default is `model.json` in the folder of corrections.
    corrections : path, optional
        For pages, the folder in which corrected pages are saved as PAGE XML.
        The default is `corrections`, beside the model's file or else in the current folder.
    right_to_left : bool, default False
        Read columns from the right.
    language : str or None, default "eng"
        Tesseract's name for the language of scans, such as "deu" or "eng+fra". None skips OCR.
    password : str, optional
        The password of encrypted PDFs.
    limits : Limits, optional
        The sizes past which a file is refused.

    Returns
    -------
    Explorer
        The widget. A notebook shows it when it is the last value in a cell.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from docgraph.demo.documents import write_documents
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     (letter,) = write_documents(Path(folder), ["letter"], [0])
    ...     explorer = explore(letter, Model())
    >>> explorer
    <Explorer: show it in a running notebook, or use `docgraph explore`>
    >>> explorer.model.classes  # nothing has been corrected yet
    []
    """
    session = open_session(
        source, model, corrections, right_to_left=right_to_left, language=language, password=password, limits=limits
    )
    return Explorer(session)
