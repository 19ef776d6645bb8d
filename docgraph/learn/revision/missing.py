"""Classes whose examples were taken out of the model file. What they taught cannot be learned again."""

from docgraph.core.errors import warn
from docgraph.learn.model.theory import Style, Theory


def note_missing_examples(theory: Theory) -> None:
    """Mark each class whose rules rest on more examples than the model has, and warn of all that are marked.

    The mark is stored, as the gap can no longer be seen once new examples have come.
    """
    for style in theory.styles:
        pages_covered = max((rule.right for rule in style.about("class")), default=0)
        has_lost_all = bool(style.rules) and not theory.examples
        has_lost_some = pages_covered > _first_page_count(theory, style)
        if (has_lost_all or has_lost_some) and style.name not in theory.missing_examples:
            theory.missing_examples.append(style.name)
    if theory.missing_examples:
        names = ", ".join(name for name in theory.missing_examples if name is not None)
        of_classes = f" of {names}" if names else ""
        warn(
            f"the model's examples{of_classes} are missing, so the rules that they taught stay as they are, and "
            "new rules cannot be checked against them; run `learn` on all the pages to repair this"
        )


def recount_class_rules(theory: Theory) -> None:
    """An example that was corrected into another class must not later be taken for a missing one."""
    for style in theory.styles:
        if style.name not in theory.missing_examples:
            page_count = _first_page_count(theory, style)
            for rule in style.about("class"):
                rule.right = min(rule.right, page_count)


def _first_page_count(theory: Theory, style: Style) -> int:
    return sum(example.classed and example.class_ == style.name for example in theory.examples)
