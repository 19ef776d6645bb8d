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
from docgraph.io.layouts.assembly import page_of
from docgraph.io.layouts.boxes import parse_numbers, parse_sized_box
from docgraph.io.output import write_text
from docgraph.io.text import composed, storable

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
        return _read_pages(content, path)
    except KeyError as error:
        raise InputError(path, f"it is not COCO: the key {error} is missing") from None
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(path, f"it is not COCO with lists of `images` and `annotations`: {error}") from None


def _read_pages(content: Any, path: PathLike) -> list[Page]:
    labels = {_as_text(category["id"]): _as_text(category["name"]) for category in content.get("categories", [])}
    images = content["images"]
    regions_by_image: dict[str, list[Region]] = {_as_text(image["id"]): [] for image in images}
    if len(regions_by_image) < len(images):
        raise InputError(path, "two of its images have the same id")
    for number, annotation in enumerate(content["annotations"], 1):
        image_id = _as_text(annotation["image_id"])
        if image_id not in regions_by_image:
            raise InputError(path, f"annotation {number}: no image has the id {image_id}")
        regions_by_image[image_id].append(_read_region(annotation, number, labels, path))
    sizes = [_read_size(image, path) for image in images]
    return [page_of(size, regions, (), path) for size, regions in zip(sizes, regions_by_image.values())]


def _read_region(annotation: Any, number: int, labels: dict[str, str], path: PathLike) -> Region:
    box = _read_box(annotation, path, f"annotation {number}")
    label = labels.get(_as_text(annotation.get("category_id"))) or None
    region_type = _TYPE_OF_LABEL.get((label or "").lower(), "text")
    region_id = f"r{_as_text(annotation.get('id', number))}"
    return Region(region_id, box, region_type, _as_text(annotation.get("text")), (), label)


def _read_box(annotation: Any, path: PathLike, place: str) -> Box:
    """An annotation with no box may have polygons."""
    polygons = annotation.get("segmentation")
    if annotation.get("bbox") or not isinstance(polygons, list):
        return parse_sized_box(annotation["bbox"], path, place)
    numbers = parse_numbers([number for polygon in polygons for number in polygon], path, place)
    return Box.around((x, y, x, y) for x, y in zip(numbers[0::2], numbers[1::2]))


def _as_text(value: Any) -> str:
    """An id is the same whether it is written as 7, 7.0 or "7"."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else storable(composed(str(value))).strip()


def _read_size(image: Any, path: PathLike) -> list[float]:
    return parse_numbers([image.get("width") or 0, image.get("height") or 0], path, "images")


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
