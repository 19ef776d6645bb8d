"""The part of `Index` that gives an overview of the collection: maps, clusters, classes and topics."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from docgraph.core.errors import InputError, UsageError, check_choice
from docgraph.io.files import PathLike
from docgraph.retrieval.maps.colouring import folder_groups, table_groups
from docgraph.retrieval.maps.map import Map
from docgraph.retrieval.maps.mds import embed
from docgraph.retrieval.reader import IndexReader
from docgraph.retrieval.storage.entries import Entry

if TYPE_CHECKING:  # these load pandas and scikit-learn, which a search does not need
    import pandas as pd

    from docgraph.retrieval.maps.clustering import Similarities
    from docgraph.retrieval.text.topics import Topics

By = Literal["graph", "text"]


class OverviewMethods(IndexReader):
    def map(self, *, by: By | None = None, table: PathLike | None = None, column: str | None = None) -> Map:
        """Place the documents on a plane, so that similar ones lie close together.

        Parameters
        ----------
        by : {"graph", "text"}, optional
            Compare pages by their graphs, or whole documents by their text. The default is "graph" where the index
            has pages.
        table : str or path-like, optional
            A table whose column `file` names each file by the end of its path.
        column : str, optional
            The column of `table` that colours the map. Without one, the classes do, or else the folders.

        Returns
        -------
        Map
            A point for each page or document.
        """
        if (table is None) != (column is None):
            raise UsageError("to colour by a table, give both the table and its column")
        with self._snapshot():
            entries, similarities = self._similarities(by)
            points, stress = embed(len(entries), lambda positions: 1 - similarities(positions))
        groups = [entry.class_ or "" for entry in entries]
        if table and column:
            groups = table_groups(entries, table, column)
        if not any(groups):
            groups = folder_groups(entries)
        return Map(points, stress, [entry.name for entry in entries], groups, self, entries)

    def cluster(self, count: int | None = None, *, by: By | None = None) -> "pd.DataFrame":
        """Group the documents by similarity, with k-means.

        Parameters
        ----------
        count : int, optional
            The number of clusters. By default it is the one, up to 16, with the best silhouette score.
        by : {"graph", "text"}, optional
            As in `map`.

        Returns
        -------
        pandas.DataFrame
            A row for each page or document, with `id`, `page` and `cluster`, which is 0 for the largest.
        """
        from docgraph.retrieval.maps.clustering import cluster

        with self._snapshot():
            entries, similarities = self._similarities(by)
            return cluster(entries, similarities, count)

    def classify(self, examples: Mapping[Any, str] | PathLike, *, by: By | None = None) -> "pd.DataFrame":
        """Give each document the class of the most similar of a few examples.

        Parameters
        ----------
        examples : mapping, str or path-like
            Indexed documents with their classes, or a table with the columns `file` and `class`.
        by : {"graph", "text"}, optional
            As in `map`.

        Returns
        -------
        pandas.DataFrame
            A row for each page or document, with `id`, `page`, `class`, the nearest example's name as `like`, and
            their similarity as `score`. A document that shares nothing with any example has no class.
        """
        from docgraph.retrieval.maps.clustering import classify

        with self._snapshot():
            entries, similarities = self._similarities(by)
            if isinstance(examples, Mapping):
                class_by_id = {self._lookup.entry(document).id: name for document, name in examples.items()}
                classes = [class_by_id.get(entry.id, "") for entry in entries]
            else:
                classes = table_groups(entries, examples, "class", complete=False)
            return classify(entries, similarities, classes)

    def topics(self, topics: Iterable[str] | Mapping[str, str] | PathLike | int | None = None) -> "Topics":
        """Score each document for given topics, or discover the collection's topics.

        Parameters
        ----------
        topics : iterable of str, mapping of str to str, path-like or int, optional
            The topics' names, or their names with descriptions, or a file of either. Given a number or nothing,
            topics are discovered, and are named by their words.

        Returns
        -------
        Topics
            Each document's score for each topic.
        """
        from docgraph.retrieval.text.topics import discover_topics, rank_topics

        with self._snapshot():
            entries = self._entries_to_compare("text")
            if topics is None or isinstance(topics, int):
                return discover_topics(self._text_searcher.space, entries, topics)
            return rank_topics(self._text_searcher, entries, topics)

    def _entries_to_compare(self, by: By) -> list[Entry]:
        """Every page has a graph, but only a document's first page stands for its text."""
        entries = [entry for entry in self.documents if by == "graph" or entry.id == entry.first]
        if not entries:
            raise InputError(self.path, "it is empty; `docgraph add` puts documents into it")
        return entries

    def _similarities(self, by: By | None) -> "tuple[list[Entry], Similarities]":
        """Return the entries, and a function that compares some of them, by their positions, with all."""
        if not by:
            by = "text" if self._kind == "text" else "graph"
        check_choice("by", by, By)
        entries = self._entries_to_compare(by)
        ids = np.array([entry.id for entry in entries])
        if by == "text":
            vectors = self._text_searcher.latent[ids]
            return entries, lambda positions: vectors[positions] @ vectors.T
        space = self._page_searcher.space

        def compare_bags(positions: np.ndarray) -> np.ndarray:
            bags = space.bags(ids[positions].tolist())
            return space.similarity(bags)[:, ids]

        return entries, compare_bags
