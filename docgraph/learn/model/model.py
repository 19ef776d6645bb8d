"""A model, as users see it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from docgraph.build.layout.scans.blocks import BlockTyper, type_blocks
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.io.output import check_replaceable, replace_text
from docgraph.learn.block_types import block_typer
from docgraph.learn.model.rules import Rules, in_words
from docgraph.learn.model.storage import is_model_text, read_theory, theory_text
from docgraph.learn.model.theory import Rule, Style, Theory

_SEARCHED_BYTES = 2**26  # an editor may sort the keys, which puts the model's mark after its examples


class Model:
    """Rules for the class of a document, and for each class its values, labels, reading order and layout.

    `learn` makes one, `Model()` is an empty one to `revise`, and `analyze` applies one.

    Examples
    --------
    >>> Model()
    <Model: 0 classes, 0 labels, 0 rules>
    """

    def __init__(self) -> None:
        self._theory = Theory("incremental")

    @classmethod
    def load(cls, path: PathLike, *, limits: Limits = LIMITS) -> Model:
        """Read a model file. A mistake in an edited file is reported by its line.

        Parameters
        ----------
        path : path
            The JSON file.
        limits : Limits
            The sizes past which the file is refused.

        Returns
        -------
        Model
            The model, with any examples that the file holds.
        """
        return cls._of(read_theory(path, limits))

    @classmethod
    def _of(cls, theory: Theory) -> Model:
        model = cls()
        model._adopt(theory)
        return model

    def _adopt(self, theory: Theory) -> None:
        self.__dict__.clear()
        self._theory = theory

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the model as JSON. It replaces an earlier model only once it is whole, and keeps its permissions.

        Parameters
        ----------
        path : path
            The file to write. It will hold the text of the training pages.
        force : bool
            Overwrite a file that is not a model, too.
        """
        check_model_path(path, force=force)
        replace_text(path, theory_text(self._theory))

    def __repr__(self) -> str:
        labels = {label for of_class in self.labels.values() for label in of_class}
        return f"<Model: {len(self.classes)} classes, {len(labels)} labels, {sum(1 for _ in self._each())} rules>"

    def __getstate__(self) -> dict[str, Any]:
        return {"_theory": self._theory}

    @property
    def classes(self) -> list[str]:
        """The names of the classes."""
        return [style.name for style in self._theory.styles if style.name is not None]

    @property
    def labels(self) -> dict[str | None, list[str]]:
        """Each class's labels. They stand under None where the examples had no class."""
        return {
            s.name: sorted({*s.fields, *s.values, *(rule.label for rule in s.rules if rule.label)})
            for s in self._theory.styles
        }

    @property
    def rules(self) -> Rules:
        """`rules["title"]` spells out the rules for one label, and `rules.to_frame()` has them all."""
        return Rules(list(self._each()))

    def explain(self, rule: int) -> str:
        """Spell out one rule.

        Parameters
        ----------
        rule : int
            The rule's number, such as the `rule` of a value or a region.

        Returns
        -------
        str
            The rule in plain words.
        """
        for style, known in self._each():
            if known.id == rule:
                return in_words(known, style)
        raise UsageError(f"the model has no rule {rule}")

    def _repr_html_(self) -> str:
        return self.rules._repr_html_()

    def _each(self) -> Iterator[tuple[Style, Rule]]:
        return ((style, rule) for style in self._theory.styles for rule in style.rules)

    @cached_property
    def _typer(self) -> BlockTyper:
        return block_typer(self._theory.blocks) if self._theory.blocks else type_blocks


def as_model(model: Model | PathLike) -> Model:
    return model if isinstance(model, Model) else Model.load(model)


def check_model_path(path: PathLike, *, force: bool = False) -> None:
    check_replaceable(path, "a docgraph model", _is_model_start, _SEARCHED_BYTES, force=force)


def _is_model_start(start: bytes) -> bool:
    return is_model_text(start.replace(b"\0", b"").decode(errors="replace"))  # without zeros, UTF-16 reads too
