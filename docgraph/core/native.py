"""The compiled kernels, or an error that says how to get them."""

try:
    import docgraph._native as native
except ModuleNotFoundError as error:
    raise ImportError(
        "docgraph's compiled extension is missing. In a checkout, the docgraph/ folder hides an installed copy: "
        "run `make install` (an editable install), or start Python in another folder."
    ) from error

__all__ = ["native"]
