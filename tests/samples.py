"""Inputs and views that several test files share."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from docgraph.core.box import Box
from docgraph.core.document import Page, Region
from docgraph.demo.documents import SUBJECTS, prose
from docgraph.io.drawings.raster import as_raster
from docgraph.io.layouts.page_xml.writer import page_xml


def program(name):
    """Its path. CI installs every program, so there a missing one fails the test."""
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def texts(seeds):
    subjects = {seed: list(SUBJECTS)[seed % 4] for seed in seeds}
    return [
        {"id": f"{own}-{seed}", "text": prose(own, 40, np.random.default_rng(seed))} for seed, own in subjects.items()
    ]


def write_lines(path, records):
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def scan(pdf, path, degrees=0.0):
    image = Image.fromarray(as_raster(pdf).grey)
    image.rotate(degrees, Image.Resampling.BICUBIC, fillcolor=255).save(path)
    return path


def notice(seed):
    """A page whose side note is read last, which no rule of geometry would guess."""
    random, regions, y = np.random.default_rng(seed), [], 60.0
    for number in range(int(random.integers(2, 4))):
        for label, height, words in (("heading", 20, 3), ("body", int(random.integers(60, 140)), 60)):
            regions.append(
                Region(
                    f"{label}{number}",
                    Box(180, y, 380 if label == "heading" else 560, y + height),
                    "text",
                    prose("botany", words, random),
                    (),
                    label,
                )
            )
            y += height + int(random.integers(10, 20))
    top = float(random.integers(60, 120))
    regions.append(Region("note", Box(30, top, 150, top + 70), "text", prose("music", 12, random), (), "note"))
    return Page(600, 800, [regions[i] for i in random.permutation(len(regions))], [region.id for region in regions])


def write_pages(folder, pages):
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{number:02}.xml" for number in range(len(pages))]
    for path, page in zip(paths, pages):
        path.write_text(page_xml(page), "utf-8")
    return paths
