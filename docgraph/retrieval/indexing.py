"""Files into described pages. What a run has finished stays on the stage, so the next run skips it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from docgraph.core.errors import DocgraphError
from docgraph.io.files import digest
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers
from docgraph.retrieval.fitting import SAMPLE, Recipe, fit_model
from docgraph.retrieval.model import Model
from docgraph.retrieval.parcels import Parts, described, flattened, page_parcels, pages_in
from docgraph.retrieval.stage import Parcel, Stage, key_of
from docgraph.retrieval.store import Store

Read = Callable[[Path], Iterator[Parts]]


def _stage_file(stage: Stage, signature: str, read: Read, path: Path) -> Parcel:
    return stage.put(key_of(signature, digest(path)), flattened(read(path)))


def _read_and_describe(model: Model, read: Read, path: Path) -> Iterator[Parts]:
    return (described(model, parts) for parts in read(path))


def _describe(stage: Stage, model: Model, job: tuple[str, Parcel]) -> Parcel:
    return stage.put(job[0], flattened(described(model, parts) for parts in pages_in(job[1])))


@dataclass(frozen=True)
class Indexer:
    """`signature` stands for all that decides how a file is read, and `digests` for the files' contents."""

    stage: Stage
    workers: Workers
    read: Read
    signature: str
    digests: Mapping[Path, str]

    def learn_and_describe(self, recipe: Recipe) -> tuple[Model, dict[str, Any], dict[Path, Parcel]]:
        """The model, the settings that it chose, and the files that could be read."""
        files, random = list(self.digests), np.random.default_rng(recipe.random_state)
        waiting, read = random.permutation(len(files)).tolist(), dict[Path, Parcel]()
        while waiting and not read:
            read = self._each("Reading", self.signature, self.read, [files[i] for i in sorted(waiting[:SAMPLE])])
            del waiting[:SAMPLE]
        if not (pages := [page for parcel in read.values() for page in page_parcels(parcel)]):
            raise DocgraphError("no input could be read")
        key = key_of("model", self.signature, [self.digests[path] for path in read])
        if not self.stage.get(key):
            sample = [pages[i] for i in np.sort(random.permutation(len(pages))[:SAMPLE])]
            model, motifs = fit_model(sample, recipe, self.stage, self.workers)
            with Store.creating(self.stage.path(key)) as store:
                model.save(store)
                store.save_settings(support=motifs.support, transactions=motifs.transactions, fit=key)
        with closing(Store.open(self.stage.path(key))) as store:
            model, chosen = Model.load(store), store.settings()

        keys = {path: key_of(key, self.digests[path]) for path in read}
        jobs = [(keys[path], parcel) for path, parcel in read.items() if not self.stage.get(keys[path])]
        for parcel, job in zip(self.workers.map("Describing", partial(_describe, self.stage, model), jobs), jobs):
            self.stage.keep(job[0], parcel)
        usable = {*read, *(files[i] for i in waiting)}
        return model, chosen, self.describe(model, key, [path for path in files if path in usable])

    def describe(self, model: Model, key: str, files: Sequence[Path]) -> dict[Path, Parcel]:
        """`key` stands for the model."""
        return self._each("Indexing", key, partial(_read_and_describe, model, self.read), files)

    def _each(self, name: str, signature: str, read: Read, files: Sequence[Path]) -> dict[Path, Parcel]:
        keys = {path: key_of(signature, self.digests[path]) for path in files}
        if todo := [path for path in files if not self.stage.get(keys[path])]:
            work = partial(_stage_file, self.stage, signature, read)
            for path, parcel in each_file(work, todo, self.workers, name, needed=False):
                self.stage.keep(keys[path], parcel)
        return {path: done for path in files if (done := self.stage.get(keys[path]))}
