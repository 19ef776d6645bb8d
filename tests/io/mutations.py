"""Seeded damage to files: to their bytes, and to their structure, which leaves them well-formed."""

import io
import json
import re
import zipfile
from copy import deepcopy
from pathlib import Path

from lxml import etree

SAMPLES = Path(__file__).parent / "samples"
ODD_TEXTS = ["", " ", "0", "1", "3", "-1", "1.5", "nan", "1e999", "9" * 9, "9" * 5000, "²", "x", "0,0", "1,2 3", "true"]
ODD_VALUES = [None, True, 0, -1, 1.5, 10**400, float("nan"), "", "x", "\ud800", [], [[]], [0, "a"], {}, {"id": {}}]


def damaged_bytes(content, random):
    start = random.randrange(len(content))
    length = random.randrange(1, 30)
    if random.random() < 0.15:
        return content[:start]
    repeated = content[start : start + length] * 2
    patch = random.choice([b"", random.randbytes(length), repeated, b"-1", b"9" * 30, b"null", b'"', b"nan"])
    return content[:start] + patch + content[start + random.choice([1, len(patch)]) :]


def damaged_structure(content, random):
    if content.startswith(b"PK"):
        return _damaged_archive(content, random)
    if content.startswith(b"<"):
        return _damaged_xml(content, random)
    if content.startswith((b"{", b"[")):
        return _damaged_json(content, random)
    words = re.split(rb"([\s,]+)", content)
    words[random.randrange(len(words))] = random.choice([random.choice(ODD_TEXTS).encode(), random.choice(words)])
    return b"".join(words)


def _damaged_xml(content, random):
    root = etree.fromstring(content)
    for _ in range(random.randint(1, 3)):
        elements = list(root.iterdescendants("*")) or [etree.SubElement(root, "empty")]
        element = random.choice(elements)
        other = random.choice(elements)
        name = random.choice([*element.attrib, "id"])
        match random.randrange(8):
            case 0:
                element.getparent().remove(element)
            case 1:
                other.append(deepcopy(element))
            case 2:
                element.tag = other.tag
            case 3:
                element.text = random.choice(ODD_TEXTS)
            case 4:
                element.attrib.pop(name, None)
            case 5:
                element.set(name, random.choice([*other.attrib.values(), ""]))
            case _:
                element.set(name, random.choice(ODD_TEXTS))
    return etree.tostring(root)


def _damaged_json(content, random):
    try:
        records = [json.loads(content)]
    except ValueError:
        records = [json.loads(line) for line in content.splitlines()]
    parent, key = random.choice([slot for record in records for slot in _slots(record)])
    if random.random() < 0.3:
        del parent[key]
    else:
        parent[key] = random.choice(ODD_VALUES)
    return "\n".join(map(json.dumps, records)).encode()


def _slots(value):
    if isinstance(value, list | dict):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _slots(value[key])


def _damaged_archive(content, random):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        victim = random.choice([name for name in source.namelist() if re.search("sheet|style|String|book", name)])
        for name in source.namelist():
            target.writestr(name, _damaged_xml(source.read(name), random) if name == victim else source.read(name))
    return result.getvalue()
