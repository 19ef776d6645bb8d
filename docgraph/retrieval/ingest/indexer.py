"""From files to described pages. What a run has finished stays in the work folder, and the next run skips it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from docgraph.core.errors import DocgraphError
from docgraph.io.files import digest
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers
from docgraph.retrieval.ingest.config import PageOptions
from docgraph.retrieval.ingest.fitting import fit_codebook
from docgraph.retrieval.ingest.page_parts import PageParts, describe_page, in_page_folders, page_archives, read_pages
from docgraph.retrieval.ingest.work_folder import Archive, WorkFolder, cache_key
from docgraph.retrieval.storage.creation import creating_store
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.codebook import Codebook
from docgraph.retrieval.visual.paper import SAMPLE, sample_positions

type FileReader = Callable[[Path], Iterator[PageParts]]


class FittedFiles(NamedTuple):
    """A new codebook, the index's settings that go with it, and the described pages of each readable file."""

    codebook: Codebook
    settings: dict[str, Any]
    archives: dict[Path, Archive]


class _DescriptionJob(NamedTuple):
    key: str
    pages: Archive


@dataclass(frozen=True)
class PageIndexer:
    """`reader_key` stands for all that decides how a file is read, and `digests` for the files' contents."""

    folder: WorkFolder
    workers: Workers
    read_file: FileReader
    reader_key: str
    digests: Mapping[Path, str]

    def fit_and_describe(self, options: PageOptions) -> FittedFiles:
        """Learn a codebook from a sample of the files, and describe all of them with it."""
        random = np.random.default_rng(options.random_state)
        sample, untried_files = self._read_sample(random)
        pages = [page for archive in sample.values() for page in page_archives(archive)]
        if not pages:
            raise DocgraphError("no input could be read")

        codebook_key = cache_key("model", self.reader_key, [self.digests[path] for path in sample])
        if not self.folder.has(codebook_key):
            sampled_pages = [pages[position] for position in sample_positions(len(pages), random)]
            self._fit_and_save(sampled_pages, options, codebook_key)
        with closing(Store.open(self.folder.file(codebook_key))) as store:
            codebook = Codebook.load(store)
            settings = store.settings()

        self._describe_sample(sample, codebook, codebook_key)
        # A file that failed in the sample has been reported, and is not tried again.
        files = [path for path in self.digests if path in sample or path in untried_files]
        return FittedFiles(codebook, settings, self.describe(codebook, codebook_key, files))

    def describe(self, codebook: Codebook, codebook_key: str, files: Sequence[Path]) -> dict[Path, Archive]:
        """Read and describe files. One that cannot be read is reported and left out."""
        return self._process("Indexing", codebook_key, partial(_read_and_describe, codebook, self.read_file), files)

    def _read_sample(self, random: np.random.Generator) -> tuple[dict[Path, Archive], set[Path]]:
        """Read random batches of files until one has a readable file. Also returns the files that were not tried."""
        files = list(self.digests)
        waiting = random.permutation(len(files)).tolist()
        sample: dict[Path, Archive] = {}
        while waiting and not sample:
            batch = [files[position] for position in sorted(waiting[: SAMPLE.pages])]
            del waiting[: SAMPLE.pages]
            sample = self._process("Reading", self.reader_key, self.read_file, batch)
        return sample, {files[position] for position in waiting}

    def _fit_and_save(self, pages: Sequence[Archive], options: PageOptions, codebook_key: str) -> None:
        codebook, motifs = fit_codebook(pages, options, self.folder, self.workers)
        with creating_store(self.folder.file(codebook_key)) as store:
            codebook.save(store)
            store.save_settings(support=motifs.support, transactions=motifs.transactions, fit=codebook_key)

    def _describe_sample(self, sample: Mapping[Path, Archive], codebook: Codebook, codebook_key: str) -> None:
        """Describe the files that were read for the sample, so that `describe` need not read them again."""
        jobs = []
        for path, archive in sample.items():
            key = cache_key(codebook_key, self.digests[path])
            if not self.folder.has(key):
                jobs.append(_DescriptionJob(key, archive))
        results = self.workers.map("Describing", partial(_describe_archive, self.folder, codebook), jobs)
        for archive, job in zip(results, jobs):
            self.folder.adopt(job.key, archive)

    def _process(self, stage: str, step_key: str, read: FileReader, files: Sequence[Path]) -> dict[Path, Archive]:
        """Run `read`, for which `step_key` stands, on each file whose result is not in the work folder yet."""
        keys = {path: cache_key(step_key, self.digests[path]) for path in files}
        unfinished = [path for path in files if not self.folder.has(keys[path])]
        if unfinished:
            work = partial(_archive_file, self.folder, step_key, read)
            for path, archive in each_file(work, unfinished, self.workers, stage, needed=False):
                self.folder.adopt(keys[path], archive)
        return {path: self.folder.get(key) for path, key in keys.items() if self.folder.has(key)}


# The functions below run in the workers.


def _archive_file(folder: WorkFolder, step_key: str, read: FileReader, path: Path) -> Archive:
    return folder.put(cache_key(step_key, digest(path)), in_page_folders(read(path)))


def _read_and_describe(codebook: Codebook, read: FileReader, path: Path) -> Iterator[PageParts]:
    for parts in read(path):
        yield describe_page(codebook, parts)


def _describe_archive(folder: WorkFolder, codebook: Codebook, job: _DescriptionJob) -> Archive:
    described = (describe_page(codebook, parts) for parts in read_pages(job.pages))
    return folder.put(job.key, in_page_folders(described))
