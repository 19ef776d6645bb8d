"""The parts of a number format such as `#,##0.00;(#,##0.00);"none"` (ECMA-376, part 1, 18.8.31)."""

import operator
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

_MAX_LENGTH = 255  # Excel's own limit
_TOKEN = re.compile(
    r"""
    "(?P<quoted>[^"]*)"? | \\(?P<escaped>.) | (?P<padding>[_*].)
    | (?P<code>general | am/pm | a/p | e[-+] | \[(?:h+|m+|s+)\] | y+ | m+ | d+ | h+ | s+ | [0\#?.,%/@;])
    | \[(?P<bracketed>[^\]]*)\] | (?P<other>.)
    """,
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=)\s*(-?\d+\.?\d*)")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class Token(NamedTuple):
    """A code in lower case, such as "0" or "yyyy", with its `text` as written. A literal text has no code."""

    code: str
    text: str


@dataclass
class Section:
    """How one range of values is shown. `locale` is a Windows language id in hexadecimal, or a name such as de-DE."""

    tokens: list[Token] = field(default_factory=list)
    condition: tuple[str, float] | None = None
    locale: str = ""

    @property
    def codes(self) -> list[str]:
        return [token.code for token in self.tokens]

    def admits(self, value: float) -> bool:
        return self.condition is None or _COMPARISONS[self.condition[0]](value, self.condition[1])


@lru_cache(maxsize=256)
def parse_sections(code: str) -> list[Section]:
    sections = [Section()]
    for match in _TOKEN.finditer(code[:_MAX_LENGTH]):
        section = sections[-1]
        if match["code"] == ";":
            sections.append(Section())
        elif match["code"]:
            section.tokens.append(Token(match["code"].lower(), match["code"]))
        elif match["bracketed"] is not None:
            _add_bracketed(section, match["bracketed"])
        elif match["padding"]:
            section.tokens.append(Token("", " " if match["padding"] == "* " else ""))
        else:
            section.tokens.append(Token("", match["quoted"] or match["escaped"] or match["other"] or ""))
    return sections


def _add_bracketed(section: Section, content: str) -> None:
    """Brackets hold a condition, a currency with a locale, or a colour, which changes no text."""
    condition = _CONDITION.fullmatch(content)
    if condition:
        section.condition = (condition[1], float(condition[2]))
    elif content.startswith("$"):
        currency, _, section.locale = content[1:].partition("-")
        section.tokens.append(Token("", currency))
