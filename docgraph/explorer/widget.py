"""The explorer in a notebook."""

from typing import TYPE_CHECKING, Any

import anywidget
import traitlets

from docgraph.explorer.index_session import IndexSession
from docgraph.explorer.opening import open_session
from docgraph.explorer.session import Session
from docgraph.io.files import PathLike, Paths
from docgraph.view.front_end import script

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model
    from docgraph.retrieval.index import Index


class Explorer(anywidget.AnyWidget):
    """`selection` has the documents in the lasso, and can be observed. For pages, `model` is the revised one."""

    _esm = script() + "export default { render: (context) => renderWidget(context, STYLE) };"
    selection: Any = traitlets.List()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.model: Model | None = getattr(session, "model", None)
        if isinstance(session, IndexSession):
            session.on_select = lambda entries: self.set_trait("selection", entries)
        self.on_msg(lambda _, request, __: self.send(session.answer(request) | {"id": request.get("id")}))

    def __repr__(self) -> str:
        return "<Explorer: show it in a running notebook, or use `docgraph explore`>"


def explore(
    source: "Index | Paths",
    model: "Model | PathLike | None" = None,
    *,
    corrections: PathLike | None = None,
    **reading: Any,
) -> Explorer:
    """A notebook widget for an index, or for correcting the pages of files and folders.

    Parameters
    ----------
    model
        Each correction revises it: a `Model` in place, and a file on disk. By default `corrections/model.json`.
    corrections
        The folder for their PAGE files. By default `corrections`, beside the model's file or in the current folder.
    right_to_left, language, password, limits
        As in `analyze`.
    """
    return Explorer(open_session(source, model, corrections, **reading))
