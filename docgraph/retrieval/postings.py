"""A sparse matrix of documents by terms, kept in the index by term, so that a query reads only its own terms."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy import sparse

from docgraph.retrieval.store import Store

_BLOCK = 1024  # documents whose postings share a row, which bounds what one `add` rewrites
_POSTING = np.dtype([("at", "<u2"), ("value", "<f4")])


def in_blocks(documents: Iterable[int]) -> Iterator[list[int]]:
    return (list(own) for _, own in groupby(sorted(documents), lambda document: document // _BLOCK))


@dataclass(frozen=True)
class Postings:
    store: Store
    space: str

    def read(self, terms: Sequence[int] | np.ndarray, size: int) -> sparse.csr_array:
        """A row for each of the rising `terms`, and a column for each id below `size`."""
        query = "SELECT term, content FROM postings WHERE space = ? AND block = ? AND term IN LIST"
        blocks, listed = [], np.asarray(terms).tolist()
        for block in range(size // _BLOCK + 1):
            rows = sorted(self.store.among(query, listed, self.space, block))
            records, counts = np.frombuffer(b"".join(own for _, own in rows), _POSTING), np.zeros(len(listed) + 1, int)
            counts[np.searchsorted(terms, [term for term, _ in rows]) + 1] = [len(own) for _, own in rows]
            columns = records["value"].copy(), records["at"].astype(np.int32), counts.cumsum() // _POSTING.itemsize
            blocks.append(sparse.csr_array(columns, (len(listed), min(_BLOCK, size - block * _BLOCK))))
        return sparse.hstack(blocks, "csr")

    def add(self, documents: Sequence[int], matrix: sparse.csr_array | np.ndarray) -> None:
        """`matrix` has a row for each of the `documents`, which are of one block."""
        columns, block = sparse.csc_array(matrix), documents[0] // _BLOCK
        records = np.zeros(columns.nnz, _POSTING)
        records["at"], records["value"] = np.array(documents)[columns.indices] % _BLOCK, columns.data
        terms, ends = np.flatnonzero(np.diff(columns.indptr)).tolist(), columns.indptr
        query = "SELECT term, content FROM postings WHERE space = ? AND block = ? AND term IN LIST"
        old = dict(self.store.among(query, terms, self.space, block))
        rows = ((self.space, block, t, old.get(t, b"") + records[ends[t] : ends[t + 1]].tobytes()) for t in terms)
        self.store.insert("postings", rows)

    def remove(self, documents: Iterable[int]) -> None:
        for own in in_blocks(documents):
            is_kept, block = np.ones(_BLOCK, bool), own[0] // _BLOCK
            is_kept[np.array(own) % _BLOCK] = False
            place = "FROM postings WHERE space = ? AND block = ?"
            rows = self.store.rows(f"SELECT term, content {place}", self.space, block)
            left = [
                (term, (records := np.frombuffer(old, _POSTING))[is_kept[records["at"]]].tobytes(), old)
                for term, old in rows
            ]
            self.store.insert(
                "postings", [(self.space, block, term, new) for term, new, old in left if new not in (old, b"")]
            )
            self.store.among(
                f"DELETE {place} AND term IN LIST", [term for term, new, _ in left if not new], self.space, block
            )

    def clear(self) -> None:
        self.store.rows("DELETE FROM postings WHERE space = ?", self.space)
