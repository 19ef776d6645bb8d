"""Bundles the explorer's front end, for the server's page, a notebook's widget, or a standalone file."""

import base64
import hashlib
import io
import json
import re
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader
from PIL import Image

# A module stands after those that it imports. In the bundle they share one scope, so top-level names must be unique.
_MODULES = (
    "dom.js",
    "sheet.js",
    "viewport.js",
    "thumbnails.js",
    "map_canvas.js",
    "map_input.js",
    "map.js",
    "hits.js",
    "spot.js",
    "symbols.js",
    "collection.js",
    "page_overlay.js",
    "region_editor.js",
    "pages.js",
    "transport.js",
    "app.js",
)
_IMPORTS_AND_EXPORTS = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)

_SMALL_IMAGE_PIXELS = 300  # below this size an image is a thumbnail, of which many are sent
_SMALL_IMAGE_QUALITY = 50  # WebP's scale, from 0 to 100
_LARGE_IMAGE_QUALITY = 75


def page_html(data: dict[str, Any] | None = None) -> str:
    """Make the explorer's web page. With `data` it answers from that, and needs no server."""
    script = _bundle() + "renderPage(STYLE);\n"
    # The page's content security policy lets only the script with this hash run.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    templates = Environment(loader=PackageLoader("docgraph.view"), autoescape=True)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template("explorer.html").render(script=script, digest=digest, data=data)


def widget_module() -> str:
    """Make the JavaScript module that anywidget loads."""
    return _bundle() + "export default { render: (context) => renderWidget(context, STYLE) };"


def data_url(image: Image.Image, max_side: int) -> str:
    """Encode an image for an <img> element, shrunk to at most `max_side` pixels."""
    shrunk = image.copy()
    shrunk.thumbnail((max_side, max_side))
    quality = _SMALL_IMAGE_QUALITY if max_side < _SMALL_IMAGE_PIXELS else _LARGE_IMAGE_QUALITY
    buffer = io.BytesIO()
    shrunk.save(buffer, "WEBP", quality=quality, method=1)  # a low method is fast
    return "data:image/webp;base64," + base64.b64encode(buffer.getvalue()).decode()


def _bundle() -> str:
    """Join the modules and the style sheet, since neither a widget nor a single file can import from beside itself."""
    modules = "\n".join(_read_static(name) for name in _MODULES)
    style = json.dumps(_read_static("style.css"))
    return _IMPORTS_AND_EXPORTS.sub("", modules) + f"const STYLE = {style};\n"


def _read_static(name: str) -> str:
    return (files("docgraph.view") / "static" / name).read_text("utf-8")
