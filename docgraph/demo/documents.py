"""Invoices, letters and articles whose classes, fields and subjects are known."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from docgraph.demo.pdf import Sheet, write_pdf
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
_MONTHS = "January March April June August October December".split()
FIELDS = ("number", "date", "total", "title", "abstract")


def prose(subject: str, count: int | np.integer, random: np.random.Generator) -> str:
    """Words about one subject. Each text has only half of the subject's own words, as synonyms make it in real ones."""
    own = random.choice(SUBJECTS[subject], 6, replace=False)
    return " ".join(random.choice(own if random.random() < 0.4 else _PLAIN) for _ in range(count)).capitalize()


def _date(random: np.random.Generator) -> str:
    return f"{random.integers(1, 29)} {random.choice(_MONTHS)} {random.integers(2015, 2026)}"


def _invoice(sheet: Sheet, subject: str, random: np.random.Generator) -> Fields:
    prices, top = random.uniform(5, 900, random.integers(2, 9)).round(2), random.uniform(60, 80)
    fields = {
        "number": f"{random.integers(10, 99)}-{random.integers(1000, 9999)}",
        "date": _date(random),
        "total": f"{prices.sum():.2f}",
    }
    sheet.text(60, top, "INVOICE", 26, "Helvetica-Bold")
    sheet.text(420, top, f"Invoice no. {fields['number']}")
    sheet.text(420, top + 30, f"Issued {fields['date']}")
    sheet.paragraph(60, top + 70, 130, f"Department of {subject}, Building {random.integers(1, 40)}", font="Helvetica")
    sheet.fill(60, top + 130, 490, 1)
    for row, price in enumerate(prices):
        sheet.text(60, top + 155 + 16 * row, prose(subject, 5, random))
        sheet.text(500, top + 155 + 16 * row, f"{price:.2f}")
    sheet.text(420, top + 195 + 16 * len(prices), f"Total due {fields['total']}", 12, "Helvetica-Bold")
    sheet.text(60, 740, "Payable within 30 days.", 8)
    return fields


def _letter(sheet: Sheet, subject: str, random: np.random.Generator) -> Fields:
    fields, y = (
        {"number": f"L{random.integers(100, 999)}/{random.integers(1, 9)}", "date": _date(random)},
        random.uniform(150, 175),
    )
    sheet.text(230, 70, f"Society for {subject.title()}", 15, "Times-Italic")
    sheet.text(90, y, fields["date"], 11, "Times-Roman")
    sheet.text(90, y + 36, f"Our reference: {fields['number']}", 11, "Times-Bold")
    y += 76
    for words in [
        "Dear members,",
        *(prose(subject, random.integers(30, 80), random) + "." for _ in range(random.integers(2, 5))),
        "Yours faithfully,",
    ]:
        y = sheet.paragraph(90, y, 430, words, 11) + 14
    return fields


def _article(sheet: Sheet, subject: str, random: np.random.Generator) -> Fields:
    fields = {
        "title": prose(subject, random.integers(6, 13), random).title(),
        "abstract": prose(subject, random.integers(45, 90), random) + ".",
    }
    sheet.text(56, 40, f"Sample Proceedings, volume {random.integers(1, 60)}", 8, "Times-Italic")
    top = sheet.paragraph(100, 95, 380, fields["title"], 18, "Times-Bold")
    top = sheet.paragraph(120, top + 20, 370, fields["abstract"], 9, "Times-Italic") + 26
    for x, heading in ((56, "1 Introduction"), (320, "2 Results")):
        sheet.text(x, top, heading, 12, "Times-Bold")
        y = top + 22
        while y < 620:
            y = sheet.paragraph(x, y, 232, prose(subject, random.integers(40, 90), random) + ".") + 10
    return fields


_WRITERS: dict[str, Callable[[Sheet, str, np.random.Generator], Fields]] = {
    "invoice": _invoice,
    "letter": _letter,
    "article": _article,
}


def write_documents(
    folder: PathLike, kinds: Iterable[str] = tuple(_WRITERS), seeds: Iterable[int] = range(6)
) -> dict[Path, Fields]:
    """A PDF for each kind and seed, named for its subject too, and `labels.csv`. Returns their classes and fields."""
    truth, seeds = {}, list(seeds)
    for kind in kinds:
        for seed in seeds:
            sheet, subject = Sheet(), list(SUBJECTS)[seed % len(SUBJECTS)]
            fields = _WRITERS[kind](sheet, subject, np.random.default_rng([list(_WRITERS).index(kind), seed]))
            truth[write_pdf(Path(folder, f"{kind}-{seed:02}-{subject}.pdf"), [sheet])] = {"class": kind} | fields
    rows = ([path.name, *(own.get(name, "") for name in ("class", *FIELDS))] for path, own in truth.items())
    write_csv(Path(folder, "labels.csv"), ["file", "class", *FIELDS], rows)
    return truth


def write_profiles(path: PathLike, each: int = 2) -> Path:
    """`each` reviewers for every subject, with three past papers."""
    random = np.random.default_rng(0)
    rows = [
        (f"{subject}-{n + 1}", prose(subject, 60, random))
        for subject in SUBJECTS
        for n in range(each)
        for _ in range(3)
    ]
    write_csv(path, ["reviewer", "text"], rows)
    return Path(path)
