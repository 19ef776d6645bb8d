"""The explorer's front end, for a server's page, a notebook's widget, or a file to mail."""

import base64
import hashlib
import io
import json
import re
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader
from PIL import Image

_MODULES = ("dom", "sheet", "map", "hits", "spot", "symbols", "collection", "pages", "app")
_START = """
const embedded = JSON.parse(document.getElementById("data").textContent);
mount(document.getElementById("explorer"), embedded ? askFile(embedded) : askServer, STYLE);
"""


def script() -> str:
    """The modules end to end, since neither a widget nor a single file can import from beside itself."""
    *modules, style = (
        files("docgraph.view").joinpath("static", name).read_text("utf-8")
        for name in (*(f"{module}.js" for module in _MODULES), "style.css")
    )
    return (
        re.sub(r"^import .*\n|^export ", "", "\n".join(modules), flags=re.M) + f"const STYLE = {json.dumps(style)};\n"
    )


def page(data: dict[str, Any] | None = None) -> str:
    """With `data` it needs no server."""
    code, templates = script() + _START, Environment(loader=PackageLoader("docgraph.view"), autoescape=True)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    return templates.get_template("explorer.html").render(script=code, digest=digest, data=data)


def data_address(picture: Image.Image, longest: int) -> str:
    picture, file = picture.copy(), io.BytesIO()
    picture.thumbnail((longest, longest))
    picture.save(file, "WEBP", quality=50 if longest < 300 else 75, method=1)
    return "data:image/webp;base64," + base64.b64encode(file.getvalue()).decode()
