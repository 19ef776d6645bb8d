"""A page's words as one string, in which a model keeps its examples. A long one loads far faster than a list would.

The first line has the page's size. An empty line parts the blocks. Each has its region's type, then its lines.
Tabs part a line's words. A word is its box, its size, its weight (`r` or `b`, in capitals if it is typed) and its text.
"""

from typing import cast

from docgraph.build.layout.graph.lines import text_blocks
from docgraph.core.box import Box
from docgraph.core.document import Line, Page, Region, RegionType, Word


def transcribe(page: Page) -> str:
    blocks = []
    for region, _, lines in text_blocks(page):
        texts = ["\t".join(map(_word_text, line.words)) for line in lines]
        blocks.append("\n".join([region.type, *texts]))
    return f"{page.width:g} {page.height:g}\n" + "\n\n".join(blocks)


def _word_text(word: Word) -> str:
    weight = "b" if word.bold else "r"
    figures = " ".join(f"{round(figure, 1):g}" for figure in (*word.box, word.size))
    return f"{figures} {weight.upper() if word.font else weight} {' '.join(word.text.split())}"


def page_of(transcript: str) -> Page:
    """Raise ValueError if the transcript is damaged."""
    size, _, text = transcript.partition("\n")
    width, height = map(float, size.split())
    regions = []
    for number, block in enumerate(filter(None, text.split("\n\n"))):
        region_type, *texts = block.split("\n")
        lines = [_line([_word(word) for word in line.split("\t")]) for line in texts]
        regions.append(
            Region(str(number), Box.around(line.box for line in lines), cast(RegionType, region_type), lines=lines)
        )
    return Page(width, height, regions)


def _line(words: list[Word]) -> Line:
    return Line(Box.around(word.box for word in words), " ".join(word.text for word in words), words)


def _word(spelling: str) -> Word:
    x0, y0, x1, y1, size, weight, text = spelling.split(" ", 6)
    box = Box(float(x0), float(y0), float(x1), float(y1))
    return Word(box, text, float(size), "typed" if weight.isupper() else "", weight.lower() == "b")
