"""Authors that a JSON record gives as objects, as OpenReview, Crossref and Semantic Scholar do."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

_FULL_NAMES = ("name", "fullname", "displayname", "literal")
_NAME_PARTS = (
    ("given", "givenname", "first", "firstname", "forename"),
    ("middle", "middlename"),
    ("family", "familyname", "last", "lastname", "surname"),
)
_AFFILIATIONS = ("affiliation", "affiliations", "institution", "institutions")


def author_fields(record: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Give the authors' names in place of their objects, and their affiliations with the record's own."""
    fields = {}
    affiliations = []
    for key in ("authors", "author"):
        authors = _as_list(record.get(key))
        if any(isinstance(author, dict) for author in authors):
            fields[key] = list(map(_name, authors))
            affiliations += [_name(place) for author in authors for place in _as_list(_first(author, _AFFILIATIONS))]
    if affiliations:
        key = "affiliation" if record.get("affiliation") else "affiliations"
        fields[key] = _as_list(record.get(key)) + affiliations
    return fields


def _name(item: Any) -> Any:
    """Give the name of a person or an institution. An object with no known key stays as it is."""
    parts = [part for keys in _NAME_PARTS for part in _as_list(_first(item, keys))]
    full_name = _first(item, _FULL_NAMES)
    if isinstance(full_name, dict):
        return _name(full_name)
    if full_name and len(parts) == 1 and str(parts[0]) not in str(full_name):  # "name" beside "surname"
        return f"{full_name} {parts[0]}"
    return full_name or " ".join(map(str, parts)) or item


def _first(item: Any, keys: Sequence[str]) -> Any:
    if not isinstance(item, dict):
        return None
    values = {re.sub(r"[\W_]", "", key).casefold(): value for key, value in item.items()}
    return next((values[key] for key in keys if values.get(key)), None)


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, list):
        return value
    return [value] if value else []
