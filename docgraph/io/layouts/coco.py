"""COCO object annotations."""

import json
from collections.abc import Sequence

from docgraph.core.box import Box
from docgraph.core.document import Page, Region, RegionType
from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.json import read_json
from docgraph.io.layouts.boxes import numbers, page_of
from docgraph.io.output import write_text

_TYPES: dict[str, RegionType] = {"figure": "picture", "picture": "picture", "image": "picture", "table": "table"}


def write_coco(
    path: PathLike,
    images: Sequence[tuple[PathLike, int | None, float, float]],
    categories: Sequence[tuple[str, Sequence[tuple[int, Box, float]]]],
    *,
    force: bool = False,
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
    write_text(path, json.dumps(content) + "\n", force=force)


def read_coco(path: PathLike, limits: Limits) -> list[Page]:
    """A page for each image. A box's category is its label, and gives its type where it is a picture's or a table's."""
    content = read_json(path, limits)
    try:
        labels = {category["id"]: str(category["name"]) for category in content.get("categories", [])}
        regions: dict[object, list[Region]] = {image["id"]: [] for image in content["images"]}
        for number, each in enumerate(content["annotations"], 1):
            x, y, width, height = numbers(each["bbox"], path, f"annotation {number}")
            label, box = labels.get(each.get("category_id")), Box(x, y, x + max(width, 0), y + max(height, 0))
            kind = _TYPES.get((label or "").lower(), "text")
            regions[each["image_id"]].append(
                Region(f"r{each.get('id', number)}", box, kind, str(each.get("text", "")), (), label)
            )
        sizes = [
            numbers([image.get("width", 0), image.get("height", 0)], path, "images") for image in content["images"]
        ]
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(path, f"it is not COCO with `images` and `annotations`: {error!r}") from None
    return [page_of(size, own, (), path) for size, own in zip(sizes, regions.values())]
