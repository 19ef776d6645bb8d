"""Analysed pages, set aside in scratch files so that memory does not grow with the collection."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from docgraph.build.drawing.drawing import Drawing
from docgraph.core.errors import DocgraphError, cause_of
from docgraph.mine.proposals import Proposals
from docgraph.mine.symbols import Specimen
from docgraph.retrieval.blobs import pack_sketch, unpack_sketch


@dataclass(frozen=True)
class ScratchPage:
    """Page `number` of the file at `path`. It is small, so it is what travels between processes."""

    path: Path
    number: int | None
    size: tuple[float, float]
    scratch: Path

    def save(self, drawing: Drawing) -> None:
        self._write("sketch", pack_sketch(drawing.sketch))
        self._write("shapes", drawing.shapes)
        self._write("links", (drawing.members, drawing.edges, drawing.edge_labels))

    def save_proposals(self, proposals: Proposals) -> None:
        self._write("proposals", proposals)

    def drawing(self) -> Drawing:
        return Drawing(unpack_sketch(self.read("sketch")), self.read("shapes"), *self.read("links"))

    def specimen(self) -> Specimen:
        return Specimen(unpack_sketch(self.read("sketch")), self.read("shapes").faces(), self.read("proposals"))

    def read(self, part: str) -> Any:
        return pickle.loads(self.scratch.with_suffix(f".{part}").read_bytes())

    def _write(self, part: str, value: Any) -> None:
        try:
            self.scratch.with_suffix(f".{part}").write_bytes(pickle.dumps(value))
        except OSError as error:
            raise DocgraphError(f"{self.scratch.parent}: {cause_of(error)}; TMPDIR can name another place") from error
