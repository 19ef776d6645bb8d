"""COCO object annotations."""

import json
from collections.abc import Sequence
from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import Page, Region, RegionType
from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.json import read_json
from docgraph.io.layouts.boxes import page_of, parse_numbers, parse_sized_box
from docgraph.io.output import write_text

_TYPE_OF_LABEL: dict[str, RegionType] = {
    "figure": "picture",
    "picture": "picture",
    "image": "picture",
    "table": "table",
}


def read_coco(path: PathLike, limits: Limits) -> list[Page]:
    """Read a page for each image. A box's category is its label, and gives its type if it is a picture or a table."""
    content = read_json(path, limits)
    try:
        labels = {category["id"]: str(category["name"]) for category in content.get("categories", [])}
        regions_by_image: dict[object, list[Region]] = {image["id"]: [] for image in content["images"]}
        for number, annotation in enumerate(content["annotations"], 1):
            region = _read_region(annotation, number, labels, path)
            regions_by_image[annotation["image_id"]].append(region)
        sizes = [_read_size(image, path) for image in content["images"]]
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(path, f"it is not COCO with `images` and `annotations`: {error!r}") from None
    return [page_of(size, regions, (), path) for size, regions in zip(sizes, regions_by_image.values())]


def _read_region(annotation: Any, number: int, labels: dict[object, str], path: PathLike) -> Region:
    box = parse_sized_box(annotation["bbox"], path, f"annotation {number}")
    label = labels.get(annotation.get("category_id"))
    region_type = _TYPE_OF_LABEL.get((label or "").lower(), "text")
    return Region(f"r{annotation.get('id', number)}", box, region_type, str(annotation.get("text", "")), (), label)


def _read_size(image: Any, path: PathLike) -> list[float]:
    return parse_numbers([image.get("width", 0), image.get("height", 0)], path, "images")


def write_coco(
    path: PathLike,
    images: Sequence[tuple[PathLike, int | None, float, float]],
    categories: Sequence[tuple[str, Sequence[tuple[int, Box, float]]]],
    *,
    force: bool = False,
) -> None:
    """Write scored boxes. COCO's ids count from 1.

    An image is its file, page, width and height. A category is its name and its boxes,
    each of which is its image's place in `images`, the box itself and its score.
    """
    annotations: list[dict[str, Any]] = []
    for category_id, (_, boxes) in enumerate(categories, 1):
        for image_index, box, score in boxes:
            annotation = {
                "id": len(annotations) + 1,
                "image_id": image_index + 1,
                "category_id": category_id,
                "bbox": [box.x0, box.y0, round(box.width, 1), round(box.height, 1)],
                "area": round(box.width * box.height, 1),
                "iscrowd": 0,
                "score": score,
            }
            annotations.append(annotation)
    content = {
        "info": {"description": "Symbols found by docgraph"},
        "images": [_image_record(image_id, *image) for image_id, image in enumerate(images, 1)],
        "categories": [{"id": category_id, "name": name} for category_id, (name, _) in enumerate(categories, 1)],
        "annotations": annotations,
    }
    write_text(path, json.dumps(content) + "\n", force=force)


def _image_record(image_id: int, file: PathLike, page: int | None, width: float, height: float) -> dict[str, Any]:
    record = {"id": image_id, "file_name": str(file), "width": round(width), "height": round(height)}
    if page:
        record["page"] = page
    return record
