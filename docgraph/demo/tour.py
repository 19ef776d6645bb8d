"""The main job from end to end, on the sample collection."""

from pathlib import Path

from PIL import Image

from docgraph.demo.drawings import draw_collection, draw_symbol
from docgraph.parallel.progress import Progress
from docgraph.retrieval.index import Index
from docgraph.view import save


def run_demo(folder: Path, progress: Progress | None = None) -> list[str]:
    """Write everything into `folder`, and return the report's lines."""
    truth = draw_collection(folder / "drawings")
    with Index.build(list(truth), folder / "drawings.docgraph", progress=progress) as index:
        source = next(path for path in truth if path.parent.name == "piping")
        with Image.open(source) as whole:
            piece = whole.crop((20, 20, 620, 470)).rotate(25, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
        piece.save(folder / "piece.png")
        draw_symbol("valve").save(folder / "valve.png")
        hits, valves = index.search(folder / "piece.png"), index.spot(folder / "valve.png")
        for name, result in (("search", hits), ("spot", valves), ("symbols", index.symbols)):
            save(result, folder / f"{name}.png")
        made = index.map()
        for name in ("map.png", "map.html"):
            made.save(folder / name, thumbnails=True)
        planted = sum(symbol.name == "valve" for own in truth.values() for symbol in own)
        return [
            f"Drew and indexed {len(index)} drawings, and discovered {len(index.symbols)} symbols in them.",
            f"A turned piece of {source.name} is most like:",
            *(f"  {hit.score:.2f}  {hit.document.name}, which shares {len(hit.shared)} symbols" for hit in hits[:3]),
            f"One example of a valve finds {len(valves)} copies; {planted} were planted.",
            f"In {folder}, look at search.png, spot.png, symbols.png, map.png and map.html.",
        ]
