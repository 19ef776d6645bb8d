"""What the explorer can ask of pages. Each correction is saved as PAGE XML, and revises the model at once.

A request names a page by `file`, its file's place in the list from 0, and `number`, its number in the file from 1.
"""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from PIL import Image

from docgraph.analysis.learners import revise_theory
from docgraph.analysis.pipeline import apply_model, options_for
from docgraph.analysis.reading import OrderedLayout, read_ordered
from docgraph.build.layout.pages import PAGE_SUFFIXES, ReadOptions
from docgraph.core.document import Page, Region, RegionType
from docgraph.core.errors import DocgraphError, InputError, UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.explorer import page_edits
from docgraph.explorer.corrections import CorrectedPages, ModelFile
from docgraph.explorer.session import Json, Session, item_at
from docgraph.io.files import PathLike, find_files
from docgraph.learn.model.model import Model
from docgraph.learn.model.theory import Theory
from docgraph.view.front_end import data_url

_SEARCH_SECONDS = 4.0  # spent on reading further files, in search of the least certain page
_MAX_CACHED_FILES = 200
_PAGE_PIXELS = 2400  # the longer side of a page's picture


@dataclass(frozen=True)
class _UndoStep:
    """The state before a correction. `page` is None if the page had not been corrected yet."""

    file: int
    number: int
    page: Page | None
    segmentation_steps: int
    theory: Theory


class PageSession(Session):
    """Answers static/pages.js. The arguments are those of `explore`."""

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
        folder = _corrections_folder(corrections, model)
        self._corrections = CorrectedPages(folder, limits)
        self._model_file: ModelFile | None = None
        if isinstance(model, Model):
            self.model = model
        else:
            model_path = folder / "model.json" if model is None else Path(model).absolute()
            self._model_file = ModelFile(model_path)
            self.model = self._model_file.load(limits)

        self._files = _find_documents(paths, folder)
        self._options = ReadOptions(right_to_left=right_to_left, language=language, password=password, limits=limits)
        self._cached_layouts: dict[int, list[OrderedLayout]] = {}  # by file
        self._segmentation_steps: dict[tuple[int, int], int] = {}  # by file and number
        self._history: list[_UndoStep] = []

    def start(self) -> Json:
        """List the files, by their paths from the folder that holds them all, and the types of region."""
        try:
            root = Path(os.path.commonpath([path.parent for path in self._files]))
        except ValueError:  # on Windows, files on different drives have no common folder
            title = "Pages"
            names = [str(path) for path in self._files]
        else:
            title = root.name
            names = [str(path.relative_to(root)) for path in self._files]
        return {"title": title, "files": names, "types": get_args(RegionType)}

    def page(self, file: int, number: int) -> Json:
        """Describe a page, with its picture. The reply to a correction leaves the picture out."""
        reply = self._describe_page(file, number)
        read_pixels = self._layouts(file)[number - 1].page.picture
        reply["picture"] = None
        if read_pixels:
            reply["picture"] = data_url(Image.fromarray(read_pixels()), _PAGE_PIXELS)
        return reply

    def least_certain(self) -> Json:
        """Go to the page with the least confident label, among the cached files and those read in a few seconds."""
        deadline = time.monotonic() + _SEARCH_SECONDS
        confidences: dict[tuple[int, int], float] = {}
        unread_first = sorted(range(len(self._files)), key=lambda file: file in self._cached_layouts)
        for file in unread_first:
            is_out_of_time = bool(confidences) and time.monotonic() > deadline
            if file in self._cached_layouts or not is_out_of_time:
                confidences |= self._lowest_confidences(file)
        if not confidences:
            raise DocgraphError("Every page has been corrected. Choose a file to look at one again.")
        file, number = min(confidences, key=lambda key: confidences[key])
        return self.page(file, number)

    def label(self, file: int, number: int, ids: list[str], name: str) -> Json:
        page = self._current_page(file, number)
        return self._correct(file, number, page_edits.set_label(page, ids, name.strip() or None))

    def classify(self, file: int, number: int, name: str) -> Json:
        page = self._current_page(file, number)
        return self._correct(file, number, replace(page, class_=name.strip() or None))

    def retype(self, file: int, number: int, ids: list[str], name: str) -> Json:
        page = self._current_page(file, number)
        return self._correct(file, number, page_edits.set_type(page, ids, name))

    def move(self, file: int, number: int, id: str, by: int) -> Json:
        page = self._current_page(file, number)
        return self._correct(file, number, page_edits.move_in_order(page, id, by))

    def merge(self, file: int, number: int, ids: list[str]) -> Json:
        page = self._current_page(file, number)
        return self._correct(file, number, page_edits.merge_regions(page, ids))

    def split(self, file: int, number: int, id: str, line: int) -> Json:
        page = self._current_page(file, number)
        return self._correct(file, number, page_edits.split_region(page, id, line))

    def step(self, file: int, number: int, by: int) -> Json:
        """Segment the page anew, finer if `by` is positive, and label it again. It keeps its class."""
        class_ = self._current_page(file, number).class_
        steps = self._segmentation_steps.get((file, number), 0) + by
        layouts = list(self._layouts(file))
        options = replace(self._options, steps=steps, only_page=number, legacy=self.model._theory.legacy)
        layouts[number - 1] = read_ordered(self._files[file], options)[0]
        page = self._predict(file, layouts)[number - 1]

        reply = self._correct(file, number, replace(page, class_=class_))
        self._segmentation_steps[file, number] = steps
        reply["steps"] = steps
        return reply

    def accept(self, file: int, number: int) -> Json:
        """Teach the page as it is."""
        return self._correct(file, number, self._current_page(file, number))

    def undo(self, file: int, number: int) -> Json:
        """Take back the latest correction and go to its page, whichever page the request names."""
        if not self._history:
            raise UsageError("there is nothing to undo")
        before = self._history[-1]
        self._set_theory(before.theory)
        if before.page is None:
            self._corrections.remove(self._files[before.file], before.number)
        else:
            self._save_page(before.file, before.number, before.page)
        self._segmentation_steps[before.file, before.number] = before.segmentation_steps
        self._history.pop()  # last, so that an undo that failed can be tried again

        reply = self.page(before.file, before.number)
        reply["told"] = "Undone, in the model too."
        return reply

    # Reading and predicting

    def _layouts(self, file: int) -> list[OrderedLayout]:
        """Read a file's pages, before any labels. The file that was read longest ago leaves the cache first."""
        path = item_at(self._files, file)
        if file not in self._cached_layouts:
            self._cached_layouts[file] = read_ordered(path, options_for(self.model, self._options))
            if len(self._cached_layouts) > _MAX_CACHED_FILES:
                oldest = next(iter(self._cached_layouts))
                del self._cached_layouts[oldest]
        return self._cached_layouts[file]

    def _predict(self, file: int, layouts: Sequence[OrderedLayout]) -> list[Page]:
        """Apply the model. If it knows nothing of the document, take what the file itself states."""
        document = apply_model(self._files[file], layouts, self.model, "joined", self._options.language)
        has_labels = any(region.label for page in document.pages for region in page.regions)
        if has_labels or document.class_:
            return [replace(page, class_=document.class_) for page in document.pages]
        return [_as_stated(page, layout) for page, layout in zip(document.pages, layouts)]

    def _current_page(self, file: int, number: int) -> Page:
        """Return the page as it was corrected, or else as the model predicts it."""
        layouts = self._layouts(file)
        item_at(layouts, number - 1)  # refuses a page that the file does not have
        corrected = self._corrections.get(self._files[file], number)
        return corrected or self._predict(file, layouts)[number - 1]

    def _lowest_confidences(self, file: int) -> dict[tuple[int, int], float]:
        """Find the lowest confidence of a region on each page of a file that is still to be corrected."""
        try:
            pages = self._predict(file, self._layouts(file))
        except InputError:
            return {}
        style = self.model._theory.style(pages[0].class_) if pages else None
        if not style or style.first_page_only:
            pages = pages[:1]
        confidences = {}
        for number, page in enumerate(pages, 1):
            if page.regions and not self._corrections.get(self._files[file], number):
                known = [region.confidence for region in page.in_order() if region.confidence is not None]
                confidences[file, number] = min(known, default=1 if style and style.values else 0)
        return confidences

    # Correcting

    def _correct(self, file: int, number: int, page: Page) -> Json:
        """Save a corrected page, revise the model with it, and describe the result."""
        source = self._files[file]
        before = _UndoStep(
            file=file,
            number=number,
            page=self._corrections.get(source, number),
            segmentation_steps=self._segmentation_steps.get((file, number), 0),
            theory=self.model._theory,
        )
        theory = self._theory_before_editing(file, number)
        self._save_page(file, number, page)
        self._history.append(before)

        path = self._corrections.path_of(source, number)
        other_examples = [example for example in theory.examples if example.name != path.name]
        theory, changes = revise_theory(replace(theory, examples=other_examples), path, None, self._options)
        self._set_theory(theory)
        if theory.blocks != before.theory.blocks or theory.joins != before.theory.joins:
            # The model now segments pages differently, so the other files must be read again.
            self._cached_layouts = {file: self._layouts(file)}

        reply = self._describe_page(file, number)
        reply["told"] = f"Saved in {self._corrections.folder.name}; {_summarise_changes(len(changes))}."
        return reply

    def _theory_before_editing(self, file: int, number: int) -> Theory:
        """Go back past the latest corrections of this page.

        The model then learns the page as it is now, and not each half-corrected state on the way.
        """
        theory = self.model._theory
        for earlier in reversed(self._history):
            if earlier.file != file or earlier.number != number:
                break
            theory = earlier.theory
        return theory

    def _save_page(self, file: int, number: int, page: Page) -> None:
        has_image = self._layouts(file)[number - 1].page.picture is not None
        self._corrections.save(self._files[file], number, page, has_image=has_image)

    def _set_theory(self, theory: Theory) -> None:
        if self._model_file:
            self._model_file.save(theory)
        self.model._adopt(theory)

    # Replying

    def _describe_page(self, file: int, number: int) -> Json:
        page = self._current_page(file, number)
        layouts = self._layouts(file)
        rule_ids = {rule.id for _, rule in self.model._each()}
        labels = {label for class_labels in self.model.labels.values() for label in class_labels}
        labels |= {region.label for region in page.regions if region.label}
        can_be_segmented = layouts[number - 1].page.picture is not None
        return {
            "file": file,
            "number": number,
            "pages": len(layouts),
            "name": self._files[file].name,
            "width": page.width,
            "height": page.height,
            "regions": [self._describe_region(region, region.rule in rule_ids) for region in page.regions],
            "order": page.order,
            "class": page.class_,
            "classes": self.model.classes,
            "labels": sorted(labels),
            "steps": self._segmentation_steps.get((file, number), 0) if can_be_segmented else None,
            "undoable": bool(self._history),
        }

    def _describe_region(self, region: Region, is_rule_in_model: bool) -> Json:
        """A corrected page may name a rule that the model has since lost."""
        return {
            "id": region.id,
            "box": region.box,
            "type": region.type,
            "text": region.text,
            "label": region.label,
            "rule": region.rule,
            "matched": region.matched,
            "lines": [line.text for line in region.lines],
            "reason": self.model.explain(region.rule) if region.rule and is_rule_in_model else None,
        }


def _corrections_folder(corrections: PathLike | None, model: Model | PathLike | None) -> Path:
    if corrections:
        return Path(corrections).absolute()
    if model is None or isinstance(model, Model):
        return Path("corrections").absolute()
    return Path(model).absolute().parent / "corrections"


def _find_documents(paths: Sequence[Path], corrections_folder: Path) -> list[Path]:
    """List the files to show. Saved corrections are left out, unless there is nothing else."""
    files = [path.absolute() for path in find_files(paths, PAGE_SUFFIXES)]
    if not files:
        raise DocgraphError(f"no PDF, image or PAGE file was found in {', '.join(map(str, paths))}")
    originals = [path for path in files if path.parent != corrections_folder]
    return originals or files


def _as_stated(page: Page, layout: OrderedLayout) -> Page:
    """Restore the regions and the reading order that a layout file states. Regions that it leaves out come last."""
    if not layout.stated_order:
        return page
    order = list(dict.fromkeys([*layout.stated_order, *layout.page.order]))
    return replace(page, regions=layout.layout.as_given().regions, order=order)


def _summarise_changes(count: int) -> str:
    if count == 0:
        return "the model already agreed"
    if count == 1:
        return "the model changed in 1 way"
    return f"the model changed in {count} ways"
