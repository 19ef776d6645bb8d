"""What the explorer can ask of pages. Each correction is saved as PAGE XML, and revises the model at once."""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

from PIL import Image

from docgraph.analysis.learners import revise_theory
from docgraph.analysis.pipeline import apply_model, options_for
from docgraph.analysis.reading import OrderedLayout, read_ordered
from docgraph.build.layout.pages import PAGE_SUFFIXES, ReadOptions
from docgraph.core.document import RULES, Page, Region, RegionType
from docgraph.core.edits import cut_regions, join_regions
from docgraph.core.errors import DocgraphError, InputError, UsageError, check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.explorer.session import Session, one_of
from docgraph.io.files import PathLike, digest, find_files
from docgraph.io.layouts.formats import read_layout
from docgraph.io.layouts.page_xml import page_xml
from docgraph.io.locks import writing
from docgraph.io.output import replace_text
from docgraph.learn.model.model import Model, check_model_path
from docgraph.learn.model.theory import Theory
from docgraph.view.front_end import data_address

View = dict[str, Any]
_LOOKING = 4.0  # seconds spent on further files, in search of the least certain page
_KEPT_FILES = 200


@dataclass(frozen=True)
class _Before:
    """What an undo restores. `page` is None where there was no correction yet."""

    file: int
    number: int
    page: Page | None
    steps: int
    theory: Theory


class PageSession(Session):
    ACTIONS = (
        "start",
        "page",
        "least_certain",
        "label",
        "classify",
        "retype",
        "move",
        "merge",
        "split",
        "step",
        "accept",
        "undo",
    )

    def __init__(
        self,
        paths: Sequence[Path],
        model: Model | PathLike | None,
        corrections: PathLike | None,
        *,
        right_to_left: bool = False,
        language: str | None = "eng",
        password: str | None = None,
        limits: Limits = LIMITS,
    ) -> None:
        named = None if model is None or isinstance(model, Model) else Path(model).absolute()
        self._folder = Path(corrections or (named.parent if named else Path()) / "corrections").absolute()
        self._model_path = named or (self._folder / "model.json" if model is None else None)
        if self._model_path:
            check_model_path(self._model_path)
        self._limits, self._saved = limits, digest(self._model_path) if self._model_path else ""
        self.model = model if isinstance(model, Model) else Model()
        if self._model_path and self._saved:
            self.model = Model.load(self._model_path, limits=limits)
        found = [path.absolute() for path in find_files(paths, PAGE_SUFFIXES)]
        self._files = [path for path in found if path.parent != self._folder] or found
        if not self._files:
            raise DocgraphError(f"no PDF, image or PAGE file was found in {', '.join(map(str, paths))}")
        self._options = ReadOptions(right_to_left=right_to_left, language=language, password=password, limits=limits)
        self._readings: dict[int, list[OrderedLayout]] = {}
        self._digests: dict[int, str] = {}
        self._corrected: dict[tuple[int, int], Page] = {}
        self._steps: dict[tuple[int, int], int] = {}
        self._history: list[_Before] = []

    def start(self) -> View:
        root = os.path.commonpath([path.parent for path in self._files])
        return {
            "title": Path(root).name,
            "files": [str(path.relative_to(root)) for path in self._files],
            "types": get_args(RegionType),
        }

    def page(self, file: int, number: int) -> View:
        view, pixels = self._view(file, number), self._read(file)[number - 1].page.picture
        return view | {"picture": pixels and data_address(Image.fromarray(pixels()), 2400)}

    def least_certain(self) -> View:
        """Among the files read so far, and as many more as a few seconds allow."""
        deadline, doubts = time.monotonic() + _LOOKING, dict[tuple[int, int], float]()
        for file in sorted(range(len(self._files)), key=lambda file: file in self._readings):
            if doubts and file not in self._readings and time.monotonic() > deadline:
                continue
            try:
                pages = self._said(file, self._read(file))
            except InputError:
                continue
            style = self.model._theory.style(pages[0].class_) if pages else None
            for number, page in enumerate(pages[: 1 if not style or style.first_page_only else None], 1):
                if page.regions and not self._correction(file, number):
                    doubts[file, number] = 1 - min((region.confidence or 0 for region in page.in_order()), default=1)
        if not doubts:
            raise DocgraphError("Every page has been corrected. Choose a file to look at one again.")
        return self.page(*max(doubts, key=doubts.__getitem__))

    def label(self, file: int, number: int, ids: list[str], name: str) -> View:
        return self._teach(
            file, number, _changed(self._page(file, number), ids, label=name.strip() or None, rule=None, matched=())
        )

    def classify(self, file: int, number: int, name: str) -> View:
        return self._teach(file, number, replace(self._page(file, number), class_=name.strip() or None))

    def retype(self, file: int, number: int, ids: list[str], name: str) -> View:
        check_choice("the type", name, RegionType)
        page = _changed(self._page(file, number), ids, type=name)
        order = [own for own in page.order if own not in ids] if name in RULES else dict.fromkeys([*page.order, *ids])
        return self._teach(file, number, replace(page, order=list(order)))

    def move(self, file: int, number: int, id: str, by: int) -> View:
        if id not in (order := list((page := self._page(file, number)).order)):
            raise UsageError("a ruling line has no place in the order")
        place = max(order.index(id) + by, 0)
        order.remove(id)
        return self._teach(file, number, replace(page, order=[*order[:place], id, *order[place:]]))

    def merge(self, file: int, number: int, ids: list[str]) -> View:
        page = self._page(file, number)
        return self._teach(file, number, join_regions(page, [[name for name in page.order if name in ids]]))

    def split(self, file: int, number: int, id: str, line: int) -> View:
        page = self._page(file, number)
        return self._teach(
            file, number, cut_regions(page, lambda r: [line] if r.id == id and 0 < line < len(r.lines) else [])
        )

    def step(self, file: int, number: int, by: int) -> View:
        """The page is segmented and labelled anew."""
        class_, readings = self._page(file, number).class_, list(self._read(file))
        steps = self._steps.get((file, number), 0) + by
        readings[number - 1] = read_ordered(self._files[file], replace(self._options, steps=steps, only_page=number))[0]
        view = self._teach(file, number, replace(self._said(file, readings)[number - 1], class_=class_))
        self._steps[file, number] = steps
        return view | {"steps": steps}

    def accept(self, file: int, number: int) -> View:
        return self._teach(file, number, self._page(file, number))

    def undo(self, file: int, number: int) -> View:
        if not self._history:
            raise UsageError("there is nothing to undo")
        before = self._history[-1]
        self._adopt(before.theory)
        self._keep(before.file, before.number, before.page)
        self._steps[before.file, before.number] = self._history.pop().steps
        return self.page(before.file, before.number) | {"told": "Undone, in the model too."}

    def _read(self, file: int) -> list[OrderedLayout]:
        path = one_of(self._files, file)
        if file not in self._readings:
            self._readings[file] = read_ordered(path, options_for(self.model, self._options))
            if len(self._readings) > _KEPT_FILES:
                del self._readings[next(iter(self._readings))]
        return self._readings[file]

    def _said(self, file: int, readings: Sequence[OrderedLayout]) -> list[Page]:
        """By the model; where that knows nothing of the document, by the file itself."""
        done = apply_model(self._files[file], readings, self.model, "joined")
        if not any(region.label for page in done.pages for region in page.regions) and not done.class_:
            return [
                replace(
                    page,
                    regions=own.layout.as_given().regions,
                    order=list(dict.fromkeys([*own.stated_order, *own.page.order])),
                )
                if own.stated_order
                else page
                for page, own in zip(done.pages, readings)
            ]
        return [replace(page, class_=done.class_) for page in done.pages]

    def _path(self, file: int, number: int) -> Path:
        """The digest keeps apart files of one name, and a file from its own later versions."""
        if file not in self._digests:
            self._digests[file] = digest(self._files[file])[:6]
        return self._folder / f"{self._files[file].stem[:150]}-{self._digests[file]}-{number:04}.page.xml"

    def _correction(self, file: int, number: int) -> Page | None:
        if (file, number) not in self._corrected and (path := self._path(file, number)).exists():
            self._corrected[file, number] = read_layout(path, self._limits)[0]
        return self._corrected.get((file, number))

    def _page(self, file: int, number: int) -> Page:
        one_of(readings := self._read(file), number - 1)
        return self._correction(file, number) or self._said(file, readings)[number - 1]

    def _keep(self, file: int, number: int, page: Page | None) -> None:
        if page is None:
            self._path(file, number).unlink(missing_ok=True)
            self._corrected.pop((file, number), None)
            return
        is_found = self._read(file)[number - 1].page.picture is not None
        source = (Path(os.path.relpath(self._files[file], self._folder)).as_posix(), number) if is_found else None
        replace_text(self._path(file, number), page_xml(replace(page, source=source)))
        self._corrected[file, number] = page

    def _adopt(self, theory: Theory) -> None:
        if self._model_path:
            with writing(self._model_path):
                if digest(self._model_path) != self._saved:
                    raise InputError(self._model_path, "something else has changed it; start the explorer again")
                Model._of(theory).save(self._model_path)
                self._saved = digest(self._model_path)
        self.model._adopt(theory)

    def _teach(self, file: int, number: int, page: Page) -> View:
        before = _Before(
            file, number, self._correction(file, number), self._steps.get((file, number), 0), self.model._theory
        )
        # The model learns the page as it is now, and not each half-corrected state on the way.
        path, theory = self._path(file, number), before.theory
        for earlier in reversed(self._history):
            if (earlier.file, earlier.number) != (file, number):
                break
            theory = earlier.theory
        self._keep(file, number, page)
        self._history.append(before)
        theory = replace(theory, examples=[example for example in theory.examples if example.name != path.name])
        theory, changes = revise_theory(theory, path, None, self._options)
        self._adopt(theory)
        if (theory.blocks, theory.joins) != (before.theory.blocks, before.theory.joins):
            self._readings = {file: self._read(file)}
        told = (
            f"the model changed in {len(changes)} way{'s' * (len(changes) > 1)}"
            if changes
            else "the model already agreed"
        )
        return self._view(file, number) | {"told": f"Saved in {self._folder.name}; {told}."}

    def _view(self, file: int, number: int) -> View:
        page, readings = self._page(file, number), self._read(file)
        rules = {rule.id for _, rule in self.model._each()}
        labels = [
            *(name for own in self.model.labels.values() for name in own),
            *(r.label for r in page.regions if r.label),
        ]

        def shown(region: Region) -> View:
            own = {name: getattr(region, name) for name in ("id", "box", "type", "text", "label", "rule", "matched")}
            reason = self.model.explain(region.rule) if region.rule and region.rule in rules else None
            return own | {"lines": [line.text for line in region.lines], "reason": reason}

        return {
            **{"file": file, "number": number, "pages": len(readings), "name": self._files[file].name},
            **{"width": page.width, "height": page.height, "regions": [*map(shown, page.regions)], "order": page.order},
            **{"class": page.class_, "classes": self.model.classes, "labels": sorted(set(labels))},
            "steps": self._steps.get((file, number), 0) if readings[number - 1].page.picture else None,
            "undoable": bool(self._history),
        }


def _changed(page: Page, ids: Sequence[str], **changes: Any) -> Page:
    if not set(ids) <= {region.id for region in page.regions}:
        raise UsageError("the page has no such region; open it again")
    return replace(
        page, regions=[replace(region, **changes) if region.id in ids else region for region in page.regions]
    )
