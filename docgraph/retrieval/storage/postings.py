"""An inverted index: a sparse matrix of documents by terms, stored by term so that a query reads only its terms."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy import sparse

from docgraph.retrieval.storage.store import Store

_BLOCK_SIZE = 1024  # documents whose postings share a row, which bounds what one `add` rewrites
_POSTING = np.dtype([("offset", "<u2"), ("value", "<f4")])  # the offset is the document's within its block


def in_blocks(documents: Iterable[int]) -> Iterator[list[int]]:
    """Sort document ids, and group them by the block of postings that holds them."""
    for _, members in groupby(sorted(documents), lambda document: document // _BLOCK_SIZE):
        yield list(members)


@dataclass(frozen=True)
class Postings:
    """One of the index's matrices. `space` is its name, such as "bag" or "words"."""

    store: Store
    space: str

    def read(self, terms: Sequence[int] | np.ndarray, n_ids: int) -> sparse.csr_array:
        """Return a row for each of the `terms`, which must be sorted, and a column for each id below `n_ids`."""
        term_list = np.asarray(terms).tolist()
        blocks = []
        for block in range(n_ids // _BLOCK_SIZE + 1):
            stored = sorted(self._stored(block, term_list))
            postings = np.frombuffer(b"".join(content for _, content in stored), _POSTING)
            stored_rows = np.searchsorted(terms, [term for term, _ in stored])
            row_bytes = np.zeros(len(term_list) + 1, int)
            row_bytes[stored_rows + 1] = [len(content) for _, content in stored]
            row_starts = row_bytes.cumsum() // _POSTING.itemsize
            values = postings["value"].copy()
            columns = postings["offset"].astype(np.int32)
            width = min(_BLOCK_SIZE, n_ids - block * _BLOCK_SIZE)
            blocks.append(sparse.csr_array((values, columns, row_starts), shape=(len(term_list), width)))
        return sparse.hstack(blocks, "csr")

    def add(self, documents: Sequence[int], matrix: sparse.csr_array | np.ndarray) -> None:
        """Add a row of `matrix` for each of the `documents`, which must all be of one block."""
        block = documents[0] // _BLOCK_SIZE
        by_term = sparse.csc_array(matrix)
        postings = np.zeros(by_term.nnz, _POSTING)
        postings["offset"] = np.array(documents)[by_term.indices] % _BLOCK_SIZE
        postings["value"] = by_term.data
        starts = by_term.indptr
        terms = np.flatnonzero(np.diff(starts)).tolist()
        earlier = dict(self._stored(block, terms))
        rows = []
        for term in terms:
            added = postings[starts[term] : starts[term + 1]].tobytes()
            rows.append((self.space, block, term, earlier.get(term, b"") + added))
        self.store.insert("postings", rows)

    def remove(self, documents: Iterable[int]) -> None:
        for members in in_blocks(documents):
            self._remove_from_block(members)

    def clear(self) -> None:
        self.store.rows("DELETE FROM postings WHERE space = ?", self.space)

    def _stored(self, block: int, terms: Sequence[int]) -> list[tuple[int, bytes]]:
        query = "SELECT term, content FROM postings WHERE space = ? AND block = ? AND term IN LIST"
        return self.store.rows_in(query, terms, self.space, block)

    def _remove_from_block(self, documents: Sequence[int]) -> None:
        block = documents[0] // _BLOCK_SIZE
        is_kept = np.ones(_BLOCK_SIZE, bool)
        is_kept[np.array(documents) % _BLOCK_SIZE] = False
        shortened_rows = []
        emptied_terms = []
        query = "SELECT term, content FROM postings WHERE space = ? AND block = ?"
        for term, content in self.store.rows(query, self.space, block):
            postings = np.frombuffer(content, _POSTING)
            remaining = postings[is_kept[postings["offset"]]].tobytes()
            if not remaining:
                emptied_terms.append(term)
            elif remaining != content:
                shortened_rows.append((self.space, block, term, remaining))
        self.store.insert("postings", shortened_rows)
        deletion = "DELETE FROM postings WHERE space = ? AND block = ? AND term IN LIST"
        self.store.rows_in(deletion, emptied_terms, self.space, block)
