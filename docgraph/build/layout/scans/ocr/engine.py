"""Read a scan with Tesseract, and tell the user where that cannot be done or goes badly."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.scans.orientation import confidence
from docgraph.core.errors import warn
from docgraph.io.files import PathLike
from docgraph.io.programs import ANY_PAGE, RAW_LINE, PageMode, RecognisedWord, recognise, recognise_lines

# Frequent words that English lacks, by Tesseract's names for their languages.
_FUNCTION_WORDS = {
    "deu": "der das und ist nicht ein eine dem sich auf mit von zu",
    "fra": "le les et est une dans pour qui sur du au pas",
    "ita": "il di che della per non gli sono nel alla",
    "nld": "het een en niet zijn voor met dat op te",
    "por": "os do da em uma com para dos ao pelo",
    "spa": "el los las y por con una del para es",
}
_LANGUAGE_OF_WORD = [(word, language) for language, words in _FUNCTION_WORDS.items() for word in words.split()]


@dataclass(frozen=True)
class DoubtSettings:
    """When a reading is reported as doubtful."""

    confidence: float = 0.5  # Tesseract's mean; clean print in the right language has over 0.9
    min_words: int = 10
    foreign_share: float = 0.12  # of the words, that are another language's function words
    min_foreign_words: int = 3


DOUBT = DoubtSettings()


@dataclass(frozen=True)
class Ocr:
    """Tesseract in one language. `path` and `page`, from 1, name the scan in messages."""

    language: str
    path: PathLike
    page: int | None = None

    def read_page(self, grey: np.ndarray, mode: PageMode = ANY_PAGE) -> list[RecognisedWord]:
        return recognise(grey, self.language, self.path, mode)

    def read_cut_lines(self, lines: Sequence[np.ndarray]) -> list[list[RecognisedWord]]:
        """Read pictures that each hold one line and its margins, at the size at which they are drawn."""
        return recognise_lines(lines, self.language, self.path, RAW_LINE)

    def read_lines(self, lines: Sequence[np.ndarray]) -> list[list[RecognisedWord]]:
        return recognise_lines(lines, self.language, self.path)

    def report(self, words: Sequence[RecognisedWord]) -> None:
        """Warn of a page with ink that gave no text, or text that is likely to be wrong."""
        place = f"{self.path}, page {self.page}" if self.page else f"{self.path}"
        other_language = _language_of(words) if self.language == "eng" else None
        if not words:
            warn(f"{place}: OCR found no text; if the page has some, check --language, or scan it at 300 dpi")
        elif other_language:
            warn(
                f"{self.path}: the scan was read as English, which it seems not to be; try --language {other_language}"
            )
        elif len(words) >= DOUBT.min_words and confidence(words) < DOUBT.confidence:
            warn(f"{place}: OCR in '{self.language}' is unsure of most words; check --language and the scan's quality")


def _language_of(words: Sequence[RecognisedWord]) -> str | None:
    texts = Counter(word.text for word in words)
    counts: Counter[str] = Counter()
    for text, language in _LANGUAGE_OF_WORD:
        counts[language] += texts[text]
    language, count = counts.most_common(1)[0]
    return language if count >= max(DOUBT.min_foreign_words, DOUBT.foreign_share * len(words)) else None
