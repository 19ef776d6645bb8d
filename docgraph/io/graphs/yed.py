"""The labels that yEd keeps among a node's or an edge's graphics."""

from typing import Any

from docgraph.io.text import composed

# yEd's desktop program writes the first two, and yEd Live and yFiles the last.
_LABEL_TAGS = ("NodeLabel", "EdgeLabel", "Label")


def drawn_label(data: Any) -> str | None:
    """Give the first label with any text in a <data> element. A group's is that of its state, open or closed."""
    states = data.find(".//Realizers")
    if states is not None:
        shown = [state for number, state in enumerate(states) if str(number) == states.get("active", "0")]
        data = shown[0] if shown else data
    for label in data.iter(*_LABEL_TAGS):
        text = label.get("Text") or label.findtext("Label.Text") or label.text or ""
        if text.strip():
            return composed(text.strip())
    return None
