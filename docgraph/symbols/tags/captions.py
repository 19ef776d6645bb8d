"""Words by a symbol that are not tags: its captions, such as GND or a pin's name, and its neighbours' words."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.symbols.tags.candidates import Candidates
from docgraph.symbols.tags.forms import is_designator, is_name
from docgraph.symbols.tags.style import size_odds


@dataclass(frozen=True)
class CaptionSettings:
    """They were chosen on two KiCad projects and a QElectroTech one."""

    gap: float = 1.5  # font sizes, within which a caption stands
    share: float = 0.4  # of a symbol's copies, by which it stands
    copies: int = 3  # the fewest that show a habit

    # Where the legend gives a symbol no tag.
    tagged_share: float = 0.4  # of the copies, which must have found one
    repeated_share: float = 0.3  # of those tags, which no one text may reach
    usual_gap: float = 1.6  # font sizes: the most for their median
    designator_share: float = 0.6  # of those tags; with more, nothing else is asked
    size_agreement: float = 0.3  # with the tags of the other symbols


CAPTIONS = CaptionSettings()


def find_captions(candidates: Candidates, n_copies: int) -> set[str]:
    """Find the texts that stand by many copies of one symbol."""
    close_rows = np.flatnonzero(candidates.gap < CAPTIONS.gap)
    close = {(candidates.item[row], candidates.phrases[row].text) for row in close_rows}
    least = max(CAPTIONS.copies, CAPTIONS.share * n_copies)
    return {text for text, copies in Counter(text for _, text in close).items() if copies >= least}


def are_own_tags(
    texts: Sequence[str], places: Candidates, n_copies: int, captions: Collection[str], other_tags: Candidates
) -> bool:
    """Tell whether the `texts` that a symbol's copies found are tags, where the legend does not say that it has any."""
    if not texts or len(texts) < CAPTIONS.tagged_share * n_copies:
        return False
    repeats = max(Counter(texts).values())
    if repeats >= max(CAPTIONS.copies, CAPTIONS.repeated_share * len(texts)):
        return False
    if np.median(places.gap) > CAPTIONS.usual_gap:
        return False
    if np.mean([is_designator(text) for text in texts]) > CAPTIONS.designator_share:
        return True

    # Names and plain numbers are all over a sheet, so they need more evidence.
    if len(texts) < CAPTIONS.copies or any(map(is_name, captions)):
        return False
    return bool(np.median(size_odds(places, other_tags)) >= CAPTIONS.size_agreement)
