"""The main job from end to end, on the sample collection."""

from pathlib import Path

from PIL import Image

from docgraph.demo.drawings import draw_collection, draw_symbol
from docgraph.io.output import output
from docgraph.parallel.progress import Progress
from docgraph.retrieval.index import Index
from docgraph.view import save

_PIECE_BOX = (20, 20, 620, 470)  # pixels of a sample drawing
_PIECE_DEGREES = 25
_WHITE = 255
_HITS_SHOWN = 3


def run_demo(folder: Path, progress: Progress | None = None, *, force: bool = False) -> list[str]:
    """Write the drawings, their index, two queries and the results into `folder`, and return the report's lines."""
    truth = draw_collection(folder / "drawings", force=force)
    source = next(path for path in truth if path.parent.name == "piping")
    _save_image(_rotated_piece(source), folder / "piece.png", force)
    _save_image(draw_symbol("valve"), folder / "valve.png", force)

    with Index.build(list(truth), folder / "drawings.docgraph", progress=progress, force=force) as index:
        hits = index.search(folder / "piece.png")
        valves = index.spot(folder / "valve.png")
        collection_map = index.map()

        save(hits, folder / "search.png", force=force)
        save(valves, folder / "spot.png", force=force)
        save(index.symbols, folder / "symbols.png", force=force)
        collection_map.save(folder / "map.png", thumbnails=True, force=force)
        collection_map.save(folder / "map.html", thumbnails=True, force=force)

        report = [f"Drew and indexed {len(index)} drawings, and discovered {len(index.symbols)} symbols in them."]
        report.append(f"A rotated piece of {source.name} is most similar to:")
        for hit in hits[:_HITS_SHOWN]:
            report.append(f"  {hit.score:.2f}  {hit.document.name}, which shares {len(hit.shared)} symbols")

    planted_valves = sum(symbol.name == "valve" for planted in truth.values() for symbol in planted)
    report.append(f"One example of a valve finds {len(valves)} copies; {planted_valves} were planted.")
    report.append(f"In {folder}, look at search.png, spot.png, symbols.png, map.png and map.html.")
    return report


def _rotated_piece(drawing: Path) -> Image.Image:
    with Image.open(drawing) as image:
        piece = image.crop(_PIECE_BOX)
    return piece.rotate(_PIECE_DEGREES, Image.Resampling.BICUBIC, expand=True, fillcolor=_WHITE)


def _save_image(image: Image.Image, path: Path, force: bool) -> None:
    with output(path, force=force) as draft:
        image.save(draft)
