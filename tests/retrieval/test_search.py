import numpy as np
import pytest
from PIL import Image, ImageOps

import docgraph as dg
from docgraph.demo.drawings import draw_drawing


@pytest.mark.parametrize("kind", ["circuits", "piping", "plans"])
def test_a_new_drawing_finds_its_kind_and_says_why(index, kind):
    hits = index.search(draw_drawing(kind, 99)[0], top=5)
    assert [hit.path.parent.name for hit in hits] == [kind] * 5
    assert hits[0].shared and all(hits[0].outlines()[symbol] for symbol in hits[0].shared)
    assert hits.to_frame()["score"].is_monotonic_decreasing


@pytest.mark.parametrize("number", [1, 8, 15])
def test_a_turned_and_rescaled_piece_finds_its_source(index, truth, number):
    source = list(truth)[number]
    piece = Image.open(source).crop((200, 100, 750, 520)).rotate(113, Image.BICUBIC, expand=True, fillcolor=255)
    first = index.search(ImageOps.scale(piece, 1.3))[0]
    assert first.path == source and first.agreement > 0.8


def transparent(image, path):
    Image.merge("LA", [Image.new("L", image.size), ImageOps.invert(image)]).save(path)


def turned_by_exif(image, path):
    exif = Image.Exif()
    exif[0x0112] = 6
    image.rotate(90, expand=True).save(path, exif=exif, quality=95)


def unevenly_lit(image, path):
    Image.fromarray((np.asarray(image) * np.linspace(0.45, 0.9, image.width) + 15).astype(np.uint8)).save(path)


SAVERS = {
    "transparent.png": transparent,
    "palette.gif": lambda image, path: image.convert("P").save(path),
    "cmyk.jpg": lambda image, path: image.convert("CMYK").save(path, quality=95),
    "exif.jpg": turned_by_exif,
    "grey.bmp": lambda image, path: image.point(lambda value: 40 + value // 2).save(path),
    "uneven.png": unevenly_lit,
    "negative.webp": lambda image, path: ImageOps.invert(image).save(path, lossless=True),
    "deep.tif": lambda image, path: Image.fromarray(np.asarray(image).astype(np.uint16) * 257).save(path),
    "group4.tif": lambda image, path: image.point(lambda v: 255 * (v > 127), "1").save(path, compression="group4"),
    "scan.pdf": lambda image, path: image.save(path, resolution=100, quality=95),
}


@pytest.mark.parametrize("name", SAVERS)
def test_any_way_of_saving_gives_the_same_top_hits(index, truth, tmp_path, name):
    source = list(truth)[7]
    SAVERS[name](Image.open(source), tmp_path / name)
    clean, hits = index.search(source, top=6), index.search(tmp_path / name, top=6)
    assert hits[0].path == source and hits[0].agreement > 0.95
    assert {hit.path for hit in hits} == {hit.path for hit in clean}
    assert hits.ink.shape[0] < hits.ink.shape[1]


def test_search_by_symbols_and_by_shapes(index):
    symbol = index.symbols[0]
    assert {hit.path for hit in index.search(symbols=[0], top=99)} == {each.path for each in symbol.occurrences}
    assert index.search(shapes=index.graph(3).node_attrs["shape"].tolist())[0].document.id == 3
    with pytest.raises(dg.DocgraphError, match="no symbol 9999"):
        index.search(symbols=[9999])


def test_the_map_keeps_kinds_together(index):
    made = index.map()
    gaps = np.linalg.norm(made.points[:, None] - made.points, axis=2) + 9 * np.eye(len(index))
    assert [made.groups[i] for i in gaps.argmin(1)] == made.groups
    assert set(made.groups) == {"circuits", "piping", "plans"}


def test_a_map_with_landmarks_recovers_a_plane():
    points = np.random.default_rng(0).random((1000, 2))
    assert dg.Map.from_distances(np.linalg.norm(points[:, None] - points, axis=2)).stress < 0.01


def test_the_map_is_coloured_by_a_table(index, truth, tmp_path):
    rows = [f"{path.parent.name}\\{path.name.upper()};{i % 2}" for i, path in enumerate(truth)]
    (tmp_path / "t.csv").write_text("\n".join(["File;Odd", *rows]))
    assert index.map(table=tmp_path / "t.csv", column="odd").groups == ["0", "1"] * 9
