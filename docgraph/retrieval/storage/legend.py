"""The legend that an index keeps: the setting "legend" lists its examples, and the model "legend" has their crops."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from docgraph.retrieval.storage.blobs import pack, unpack
from docgraph.retrieval.storage.store import Store

_COMPRESSION = 6


class KeptPlace(NamedTuple):
    """A box on a page. The file is known by its digest, which outlasts a move and a refit, but not an edit."""

    digest: str
    page: int | None
    box: Sequence[float]


class KeptExample(NamedTuple):
    """`crop` has the example's grey pixels, and `place` is None for one that was given as an image."""

    name: str
    tag: str | None
    crop: np.ndarray
    place: KeptPlace | None


def save_legend(store: Store, examples: Sequence[KeptExample]) -> None:
    """Replace the kept legend. The caller holds the transaction."""
    rows = []
    for example in examples:
        place = example.place._asdict() if example.place else None
        rows.append({"name": example.name, "tag": example.tag, "place": place})
    crops = {str(number): example.crop for number, example in enumerate(examples)}
    store.save_settings(legend=rows)
    store.insert("models", [("legend", pack(crops, _COMPRESSION))])


def load_legend(store: Store) -> list[KeptExample]:
    """Read the kept legend, which is empty where none was kept."""
    blob = store.model("legend")
    if blob is None:
        return []
    with store.reporting_errors():
        crops = unpack(blob)
    examples = []
    for row, crop in zip(store.setting("legend"), crops.values()):
        place = KeptPlace(**row["place"]) if row["place"] else None
        examples.append(KeptExample(row["name"], row["tag"], crop, place))
    return examples


def carry_legend(old: Store, new: Store) -> None:
    """Copy the kept legend into the index that a refit makes."""
    examples = load_legend(old)
    if examples:
        save_legend(new, examples)
