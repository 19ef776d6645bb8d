"""What a session on pages keeps on disk: the corrected pages, and the model that they revise."""

import os
from dataclasses import replace
from pathlib import Path

from docgraph.core.document import Page
from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import digest
from docgraph.io.layouts.formats import read_layout
from docgraph.io.layouts.page_xml.writer import page_xml
from docgraph.io.locks import writing
from docgraph.io.output import replace_text
from docgraph.learn.model.model import Model, check_model_path
from docgraph.learn.model.theory import Theory

_DIGEST_CHARACTERS = 6
_MAX_STEM_CHARACTERS = 150  # file systems allow names of about 255


class CorrectedPages:
    """A folder with a PAGE XML file for each corrected page. A page is named by its file and its number, from 1."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder = folder
        self._limits = limits
        self._digests: dict[Path, str] = {}
        self._pages: dict[Path, Page] = {}  # by the path of their PAGE file

    def path_of(self, source: Path, number: int) -> Path:
        """The digest in the name keeps apart files of one name, and a file from its later versions."""
        if source not in self._digests:
            self._digests[source] = digest(source)[:_DIGEST_CHARACTERS]
        return self.folder / f"{source.stem[:_MAX_STEM_CHARACTERS]}-{self._digests[source]}-{number:04}.page.xml"

    def get(self, source: Path, number: int) -> Page | None:
        """Return the page as this session or an earlier one corrected it, or None."""
        path = self.path_of(source, number)
        if path not in self._pages and path.exists():
            self._pages[path] = read_layout(path, self._limits)[0]
        return self._pages.get(path)

    def save(self, source: Path, number: int, page: Page, *, has_image: bool) -> None:
        """If the source has an image of the page, the PAGE file refers to it by a relative path."""
        image_reference = None
        if has_image:
            image_reference = (self._reference_to(source), number)
        path = self.path_of(source, number)
        replace_text(path, page_xml(replace(page, source=image_reference)))
        self._pages[path] = page

    def remove(self, source: Path, number: int) -> None:
        path = self.path_of(source, number)
        path.unlink(missing_ok=True)
        self._pages.pop(path, None)

    def _reference_to(self, source: Path) -> str:
        try:
            return Path(os.path.relpath(source, self.folder)).as_posix()
        except ValueError:  # on Windows, no relative path leads to another drive
            return source.as_posix()


class ModelFile:
    """A model's file, which need not exist yet. It is never overwritten once another program has changed it."""

    def __init__(self, path: Path) -> None:
        check_model_path(path)
        self._path = path
        self._digest = digest(path)  # empty while there is no file

    def load(self, limits: Limits) -> Model:
        if not self._digest:
            return Model()
        return Model.load(self._path, limits=limits)

    def save(self, theory: Theory) -> None:
        with writing(self._path):
            if digest(self._path) != self._digest:
                raise InputError(self._path, "something else has changed it; start the explorer again")
            Model._of(theory).save(self._path)
            self._digest = digest(self._path)
