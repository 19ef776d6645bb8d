"""Pages with planted concepts. Sizes, places and texts are random, so only the relations tell a region's label."""

import numpy as np

from docgraph.core.box import Box
from docgraph.core.document import Page, Region

WORDS = "amber birch cedar delta ember fjord grove heath inlet joist knoll larch marsh north oxbow".split()


def _text(random, *keywords):
    words = [*keywords, *random.choice(WORDS, 4 - len(keywords))]
    return " ".join(random.permutation(words))


def _grid(random, keywords, label_at):
    """Lay out a region for each cell of `keywords`, with that cell's keyword in its text, if it has one."""
    left, top = random.integers(10, 60, 2).tolist()
    regions = []
    for (row, column), keyword in np.ndenumerate(keywords):
        x, y = left + 110 * column, top + 50 * row
        box = Box(x, y, x + int(random.integers(70, 100)), y + int(random.integers(20, 40)))
        text = _text(random, keyword) if keyword else _text(random)
        regions.append(Region(f"r{row}-{column}", box, "text", text, (), label_at(row, column)))
    return Page(600, 800, [regions[number] for number in random.permutation(len(regions))])


def _scattered(random, rows, columns, keywords):
    return random.choice([*keywords, ""], (rows, columns), p=[0.25] * len(keywords) + [1 - 0.25 * len(keywords)])


def two_hops(seed):
    """A `sum` stands two regions to the right of the word "total"."""
    random = np.random.default_rng(seed)
    keywords = _scattered(random, random.integers(4, 7), random.integers(4, 6), ["total", "price"])
    return _grid(
        random, keywords, lambda row, column: "sum" if column > 1 and keywords[row, column - 2] == "total" else None
    )


def three_hops(seed):
    """A `sum` has the word "price", and stands two regions below and one to the right of the word "total"."""
    random = np.random.default_rng(seed)
    keywords = _scattered(random, random.integers(7, 10), 5, ["total", "price"])

    def label_at(row, column):
        is_placed = row > 1 and column > 0 and keywords[row - 2, column - 1] == "total"
        return "sum" if is_placed and keywords[row, column] == "price" else "other"

    return _grid(random, keywords, label_at)


def two_neighbours(seed):
    """A `banner` has two pictures among the four regions under it. The other wide regions have one, or none."""
    random = np.random.default_rng(seed)
    regions = []
    for row in range(6):
        y = 20 + 125 * row + int(random.integers(15))
        pictures = random.permutation(4)[: random.choice([0, 1, 1, 2, 2])]
        label = "banner" if len(pictures) == 2 else None
        regions.append(Region(f"wide{row}", Box(20, y, 580, y + 25), "text", _text(random), (), label))
        for column in range(4):
            box = Box(25 + 140 * column, y + int(random.integers(32, 45)), 145 + 140 * column, y + 95)
            kind, text = ("picture", "") if column in pictures else ("text", _text(random))
            regions.append(Region(f"r{row}-{column}", box, kind, text))
    return Page(600, 800, regions)


def chain(seed, longest=4):
    """An `item` has the word "begin", or stands below an item and lacks the word "stop". An `end` follows."""
    random = np.random.default_rng(seed)
    keywords = np.full((longest + 5, 3), "", object)
    labels = np.full(keywords.shape, "other", object)
    for column in range(3):
        start, length = random.integers(0, 4), random.integers(max(1, longest - 3), longest + 1)
        keywords[random.integers(len(keywords)), column] = "stop"  # a decoy, unless the chain overwrites it
        if random.random() < 0.85:
            keywords[start : start + length + 1, column] = ["begin", *[""] * (length - 1), "stop"]
            labels[start : start + length + 1, column] = [*["item"] * length, "end"]
    return _grid(random, keywords, lambda row, column: labels[row, column])
