"""How an index was asked to be made. The index keeps this, for `add` and `refit`."""

from dataclasses import asdict, dataclass
from typing import Literal

from docgraph.build.drawing.drawing import Method
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.mine.options import Kind
from docgraph.retrieval.storage.store import Store

IndexKind = Literal["drawing", "layout", "text"]


@dataclass(frozen=True, kw_only=True)
class PageOptions:
    """All that decides what is learned from given pages. These fields' names are stored, in the setting "recipe"."""

    method: Method
    neighbourhood: Neighbourhood
    patterns: Kind | None
    min_support: int | None
    random_state: int
    language: str | None
    right_to_left: bool
    legacy: bool = True  # regions are found as for a model of format 1. An index of format 1 does not state it.


@dataclass(frozen=True, kw_only=True)
class IndexConfig:
    """`labeller` is the content of the model file that gives documents their classes and fields."""

    kind: IndexKind
    pages: PageOptions
    stemmer: str
    stop_words: list[str]
    encoder: str | None
    labeller: bytes | None

    @classmethod
    def load(cls, store: Store) -> IndexConfig:
        settings = store.settings()
        return cls(
            kind=settings["kind"],
            pages=PageOptions(**settings["recipe"]),
            stemmer=settings["stemmer"],
            stop_words=settings["stop_words"],
            encoder=settings["encoder"],
            labeller=store.model("labeller"),
        )

    def save(self, store: Store) -> None:
        store.save_settings(
            kind=self.kind,
            recipe=asdict(self.pages),
            stemmer=self.stemmer,
            stop_words=self.stop_words,
            encoder=self.encoder,
        )
        if self.labeller:
            store.insert("models", [("labeller", self.labeller)])
