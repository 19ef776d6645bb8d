"""Invoices, letters and articles whose classes, fields and subjects are known."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from docgraph.demo.pdf import PdfPage, write_pdf
from docgraph.io.files import PathLike
from docgraph.io.tables.table import write_csv

Fields = dict[str, str]
SUBJECTS = {
    "astronomy": "galaxy telescope orbit comet nebula stellar planet spectrum eclipse quasar gravity redshift".split(),
    "botany": "leaf pollen root orchid seedling chlorophyll flower moss stem soil petal fern".split(),
    "hydraulics": "valve pump pipe pressure turbine nozzle flow reservoir leak gasket viscosity piston".split(),
    "music": "melody chord violin rhythm sonata tempo choir harmony octave fugue organ cadence".split(),
}
_PLAIN = "the of and in we a to for with this that is are method result study shows new between from each data".split()
_SUBJECT_SHARE = 0.4  # of a text's words
_PAST_PAPERS = 3  # of each reviewer
_MONTHS = "January March April June August October December".split()
FIELDS = ("number", "date", "total", "title", "abstract")


def prose(subject: str, count: int | np.integer, random: np.random.Generator) -> str:
    """Make up words about one subject. A text uses only half of the subject's words, as real ones use synonyms."""
    subject_words = random.choice(SUBJECTS[subject], len(SUBJECTS[subject]) // 2, replace=False)
    words = []
    for _ in range(count):
        is_about_subject = random.random() < _SUBJECT_SHARE
        words.append(random.choice(subject_words if is_about_subject else _PLAIN))
    return " ".join(words).capitalize()


def _date(random: np.random.Generator) -> str:
    return f"{random.integers(1, 29)} {random.choice(_MONTHS)} {random.integers(2015, 2026)}"


def _invoice(page: PdfPage, subject: str, random: np.random.Generator) -> Fields:
    prices = random.uniform(5, 900, size=random.integers(2, 9)).round(2)
    top = random.uniform(60, 80)
    fields = {
        "number": f"{random.integers(10, 99)}-{random.integers(1000, 9999)}",
        "date": _date(random),
        "total": f"{prices.sum():.2f}",
    }
    page.text(60, top, "INVOICE", 26, "Helvetica-Bold")
    page.text(420, top, f"Invoice no. {fields['number']}")
    page.text(420, top + 30, f"Issued {fields['date']}")
    page.paragraph(60, top + 70, 130, f"Department of {subject}, Building {random.integers(1, 40)}", font="Helvetica")
    page.fill(60, top + 130, 490, 1)
    for row, price in enumerate(prices):
        page.text(60, top + 155 + 16 * row, prose(subject, 5, random))
        page.text(500, top + 155 + 16 * row, f"{price:.2f}")
    page.text(420, top + 195 + 16 * len(prices), f"Total due {fields['total']}", 12, "Helvetica-Bold")
    page.text(60, 740, "Payable within 30 days.", 8)
    return fields


def _letter(page: PdfPage, subject: str, random: np.random.Generator) -> Fields:
    fields = {"number": f"L{random.integers(100, 999)}/{random.integers(1, 9)}", "date": _date(random)}
    y = random.uniform(150, 175)
    page.text(230, 70, f"Society for {subject.title()}", 15, "Times-Italic")
    page.text(90, y, fields["date"], 11, "Times-Roman")
    page.text(90, y + 36, f"Our reference: {fields['number']}", 11, "Times-Bold")
    y += 76
    paragraph_count = random.integers(2, 5)
    paragraphs = [prose(subject, random.integers(30, 80), random) + "." for _ in range(paragraph_count)]
    for words in ["Dear members,", *paragraphs, "Yours faithfully,"]:
        y = page.paragraph(90, y, 430, words, 11) + 14
    return fields


def _article(page: PdfPage, subject: str, random: np.random.Generator) -> Fields:
    fields = {
        "title": prose(subject, random.integers(6, 13), random).title(),
        "abstract": prose(subject, random.integers(45, 90), random) + ".",
    }
    page.text(56, 40, f"Sample Proceedings, volume {random.integers(1, 60)}", 8, "Times-Italic")
    top = page.paragraph(100, 95, 380, fields["title"], 18, "Times-Bold")
    top = page.paragraph(120, top + 20, 370, fields["abstract"], 9, "Times-Italic") + 26
    for x, heading in ((56, "1 Introduction"), (320, "2 Results")):
        page.text(x, top, heading, 12, "Times-Bold")
        y = top + 22
        while y < 620:
            y = page.paragraph(x, y, 232, prose(subject, random.integers(40, 90), random) + ".") + 10
    return fields


_WRITERS: dict[str, Callable[[PdfPage, str, np.random.Generator], Fields]] = {
    "invoice": _invoice,
    "letter": _letter,
    "article": _article,
}


def write_documents(
    folder: PathLike, kinds: Iterable[str] = tuple(_WRITERS), seeds: Iterable[int] = range(6)
) -> dict[Path, Fields]:
    """Write sample PDFs, and a table `labels.csv` from which `learn` can learn them.

    Parameters
    ----------
    folder : path
        Where to write.
    kinds : iterable of {"invoice", "letter", "article"}
        The classes of document.
    seeds : iterable of int
        There is one PDF for each kind and seed. The seed also chooses its subject, which is in its name.

    Returns
    -------
    dict of pathlib.Path to dict
        Each file's class and fields.
    """
    seeds = list(seeds)
    subjects = list(SUBJECTS)
    truth = {}
    for kind in kinds:
        for seed in seeds:
            subject = subjects[seed % len(subjects)]
            random = np.random.default_rng([list(_WRITERS).index(kind), seed])
            page = PdfPage()
            fields = _WRITERS[kind](page, subject, random)
            path = write_pdf(Path(folder, f"{kind}-{seed:02}-{subject}.pdf"), [page])
            truth[path] = {"class": kind} | fields
    columns = ["class", *FIELDS]
    rows = [[path.name, *(answers.get(column, "") for column in columns)] for path, answers in truth.items()]
    write_csv(Path(folder, "labels.csv"), ["file", *columns], rows)
    return truth


def write_profiles(path: PathLike, each: int = 2) -> Path:
    """Write a table of sample reviewers, with the texts of their past papers.

    Parameters
    ----------
    path : path
        The CSV file to write.
    each : int
        How many reviewers there are for each subject.

    Returns
    -------
    pathlib.Path
        The file.
    """
    random = np.random.default_rng(0)
    rows = []
    for subject in SUBJECTS:
        for number in range(1, each + 1):
            rows += [(f"{subject}-{number}", prose(subject, 60, random)) for _ in range(_PAST_PAPERS)]
    write_csv(path, ["reviewer", "text"], rows)
    return Path(path)
