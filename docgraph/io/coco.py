"""COCO object annotations."""

import json
from collections.abc import Sequence

from docgraph.core.box import Box
from docgraph.io.files import PathLike, write_text


def write_coco(
    path: PathLike,
    images: Sequence[tuple[PathLike, int | None, float, float]],
    categories: Sequence[tuple[str, Sequence[tuple[int, Box, float]]]],
) -> None:
    """An image is its file, page, width and height. A category is its name, and for each box the image's
    number from 0, the box and its score."""
    boxes = [(category, *found) for category, (_, own) in enumerate(categories, 1) for found in own]
    content = {
        "info": {"description": "Symbols found by docgraph"},
        "images": [
            {"id": number, "file_name": str(file), "width": round(width), "height": round(height)}
            | ({"page": page} if page else {})
            for number, (file, page, width, height) in enumerate(images, 1)
        ],
        "categories": [{"id": number, "name": name} for number, (name, _) in enumerate(categories, 1)],
        "annotations": [
            {
                "id": number,
                "image_id": image + 1,
                "category_id": category,
                "bbox": [box.x0, box.y0, round(box.width, 1), round(box.height, 1)],
                "area": round(box.width * box.height, 1),
                "iscrowd": 0,
                "score": score,
            }
            for number, (category, image, box, score) in enumerate(boxes, 1)
        ],
    }
    write_text(path, json.dumps(content) + "\n")
