"""A map for the explorer's front end, and as a web page that needs no server."""

from typing import Any

from docgraph.retrieval.maps.map import Map
from docgraph.view.front_end import data_url, page_html
from docgraph.view.maps import fit_unit_square, item_thumbnail

_MAX_EMBEDDED_THUMBNAILS = 3000  # so that the file stays small enough to mail
_THUMBNAIL_PIXELS = 200
_POSITION_DECIMALS = 5


def map_data(document_map: Map, thumbnails: bool) -> dict[str, Any]:
    """Describe a map as static/map.js needs it."""
    positions = fit_unit_square(document_map.points * [1, -1])  # on a screen, y runs down
    has_pictures = bool(document_map.documents) and not document_map.documents[0].key
    return {
        "points": positions.round(_POSITION_DECIMALS).tolist(),
        "names": [str(name) for name in document_map.names],
        "stress": document_map.stress,
        "pictured": has_pictures,
        "thumbnails": thumbnails and has_pictures,
    }


def map_page(document_map: Map, thumbnails: bool) -> str:
    """Make one HTML file that loads nothing. `thumbnails` says whether they are switched on when it opens."""
    start = map_data(document_map, thumbnails)
    start["title"] = "Map"
    start["still"] = True  # no server stands behind the page
    start["colourings"] = {"group": [str(group) for group in document_map.groups]}

    pictures = {}
    if start["pictured"]:
        count = len(document_map.names)
        stride = count // _MAX_EMBEDDED_THUMBNAILS + 1
        for item in range(0, count, stride):
            pictures[item] = data_url(item_thumbnail(document_map, item, _THUMBNAIL_PIXELS), _THUMBNAIL_PIXELS)
    return page_html({"start": start, "pictures": pictures})
