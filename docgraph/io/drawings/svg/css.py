"""The properties that an element's attributes, the style sheets and its own style declare."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from lxml import etree

type Declarations = tuple[tuple[str, str], ...]

INHERITED = frozenset(
    "fill fill-opacity fill-rule stroke stroke-opacity stroke-width stroke-dasharray color visibility clip-rule"
    " font-size text-anchor dominant-baseline marker-start marker-mid marker-end".split()
)
_NOT_INHERITED = frozenset(
    "display opacity overflow clip-path mask filter transform vector-effect stop-color stop-opacity".split()
)
_PROPERTIES = INHERITED | _NOT_INHERITED

_COMMENT_OR_STATEMENT = re.compile(r"/\*.*?\*/|@(?:import|charset|namespace)[^;]*;", re.DOTALL)
_FONT_SIZE = re.compile(r"[\d.]+(?:px|pt|mm|cm|in|em|%)")
_ONE_CLASS = re.compile(r"\.[\w-]+")
_SIMPLE_SELECTOR = re.compile(
    r"""(?P<combinator>\s*>\s*|\s+) | (?P<tag>[\w-]+|\*) | \.(?P<class>[\w-]+) | \#(?P<id>[\w-]+)
    | \[(?P<attribute>[\w-]+)(?:=["']?(?P<value>[^"'\]]*)["']?)?\] | :(?P<state>root|hover|focus|active)""",
    re.VERBOSE,
)


class _Rule(NamedTuple):
    specificity: tuple[int, int, int]
    order: int
    ordinary: Declarations
    important: Declarations


class StyleSheet:
    def __init__(self, root: Any, undrawn: Counter[str]) -> None:
        # The keys keep lxml's objects for these elements alive, and so the same.
        self._rules: dict[Any, list[_Rule]] = defaultdict(list)
        self._class_rules: dict[str, list[_Rule]] = defaultdict(list)
        text = "\n".join("".join(style.itertext()) for style in root.iter("style"))
        for order, (selectors, body) in enumerate(_rule_texts(text)):
            ordinary, important = _declarations(body)
            if not ordinary and not important:
                continue
            for selector in map(str.strip, selectors.split(",")):
                try:
                    xpath, specificity = _translate(selector)
                    self._add(_Rule(specificity, order, ordinary, important), selector, xpath, root)
                except ValueError, etree.XPathError:
                    undrawn["style rule with an unsupported selector"] += 1

    def _add(self, rule: _Rule, selector: str, xpath: str, root: Any) -> None:
        """Exporters write hundreds of rules for one class each, and a search of the tree for each would be slow."""
        if _ONE_CLASS.fullmatch(selector):
            self._class_rules[selector[1:]].append(rule)
            return
        for element in root.xpath(xpath):
            self._rules[element].append(rule)

    def declared(self, element: Any) -> Declarations:
        """List an element's declarations, of which a later one overrides an earlier."""
        found = [(name, value.strip()) for name, value in element.items() if name in _PROPERTIES]
        class_rules = [rule for name in element.get("class", "").split() for rule in self._class_rules.get(name, ())]
        rules = sorted([*self._rules.get(element, ()), *class_rules])
        ordinary, important = _declarations(element.get("style", ""))
        for rule in rules:
            found += rule.ordinary
        found += ordinary
        for rule in rules:
            found += rule.important
        return (*found, *important)


def _rule_texts(sheet: str) -> Iterator[tuple[str, str]]:
    """Yield each rule's selectors and body. At-rules, such as those for printing or a dark theme, do not apply."""
    depth = 0
    selectors = ""
    pieces = re.split(r"([{}])", _COMMENT_OR_STATEMENT.sub("", sheet))
    for text, brace in zip(pieces[::2], pieces[1::2]):
        if brace == "{" and depth == 0:
            selectors = text.strip()
        elif brace == "}" and depth == 1 and not selectors.startswith("@"):
            yield selectors, text
        depth = depth + 1 if brace == "{" else max(depth - 1, 0)


@lru_cache(maxsize=1024)
def _declarations(body: str) -> tuple[Declarations, Declarations]:
    """Return the ordinary declarations and the important ones, with shorthands spelled out."""
    ordinary: list[tuple[str, str]] = []
    important: list[tuple[str, str]] = []
    for declaration in _COMMENT_OR_STATEMENT.sub("", body).split(";"):
        name, _, value = declaration.partition(":")
        value, bang, _ = value.partition("!")
        name = name.strip().lower()
        value = value.strip()
        found = important if bang else ordinary
        if name == "marker":
            found += [(f"marker-{place}", value) for place in ("start", "mid", "end")]
        elif name == "font":
            found += [("font-size", size) for size in _FONT_SIZE.findall(value)[:1]]
        elif name in _PROPERTIES or name.startswith("--"):
            found.append((name, value))
    return tuple(ordinary), tuple(important)


def _translate(selector: str) -> tuple[str, tuple[int, int, int]]:
    """Turn a selector into XPath, and count its ids, its classes and the like, and its tags."""
    matches = list(_SIMPLE_SELECTOR.finditer(selector))
    if not matches or sum(len(match[0]) for match in matches) != len(selector):
        raise ValueError(selector)
    xpath = "descendant-or-self::*"
    ids = classes = tags = 0
    for match in matches:
        if match["combinator"]:
            xpath += "/*" if ">" in match[0] else "/descendant::*"
        elif match["id"]:
            xpath += f"[@id='{match['id']}']"
            ids += 1
        elif not match["tag"]:
            xpath += _class_condition(match)
            classes += 1
        elif match["tag"] != "*":
            xpath += f"[name()='{match['tag']}']"
            tags += 1
    return xpath, (ids, classes, tags)


def _class_condition(match: re.Match[str]) -> str:
    if match["class"]:
        return f"[@class][contains(concat(' ', normalize-space(@class), ' '), ' {match['class']} ')]"
    if match["state"]:
        return "[not(parent::*)]" if match["state"] == "root" else "[false()]"
    if match["value"] is None:
        return f"[@{match['attribute']}]"
    return f"[@{match['attribute']}='{match['value']}']"
