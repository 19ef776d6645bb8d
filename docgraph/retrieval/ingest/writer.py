"""The commands `index`, `add`, `remove` and `refit`. Each changes the file at one stroke, or not at all."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from docgraph.build.layout.pages import ReadOptions
from docgraph.core.errors import InputError, each_usable, skip
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike, Paths, digest
from docgraph.io.locks import writing
from docgraph.io.tables.texts import read_texts
from docgraph.parallel.progress import Progress, reported
from docgraph.parallel.workers import Workers
from docgraph.retrieval.ingest.config import IndexConfig
from docgraph.retrieval.ingest.editor import IndexEditor, SourceFile
from docgraph.retrieval.ingest.export import entries_by_file, export_pages, export_records
from docgraph.retrieval.ingest.indexer import FittedFiles, PageIndexer
from docgraph.retrieval.ingest.inputs import Changes, DocumentFinder, find_changes, input_files
from docgraph.retrieval.ingest.labeller import layout_reader
from docgraph.retrieval.ingest.page_parts import PageParts, in_page_folders, read_exported_file, read_source_file
from docgraph.retrieval.ingest.symbol_table import carry_names, save_symbols
from docgraph.retrieval.ingest.work_folder import WorkFolder, cache_key, open_work_folder
from docgraph.retrieval.storage.creation import check_index_path, creating_store
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.legend import carry_legend
from docgraph.retrieval.storage.paths import decode_path, encode_path
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.bag_space import BagSpace
from docgraph.retrieval.visual.codebook import Codebook
from docgraph.retrieval.visual.source import PageSource


@dataclass(frozen=True, kw_only=True)
class IndexWriter:
    """Writes the index file `target`. `Index.build` describes the other fields."""

    target: PathLike
    password: str | None = None
    limits: Limits = LIMITS
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None

    def build(self, paths: Paths, config: IndexConfig, *, force: bool = False) -> None:
        files = input_files(paths, config.kind)
        check_index_path(self.target, force=force)  # before the work, as well as after it
        with self._locked_work_folder() as folder:
            digests = self._digests(files)
            if config.kind == "text":
                with self._new_index(config, folder, force=force) as editor:
                    self._insert_tables(editor, digests)
                return
            fitted = self._indexer(config, folder, read_source_file, digests).fit_and_describe(config.pages)
            sources = {path: SourceFile(encode_path(path), digests[path]) for path in fitted.archives}
            with self._new_index(config, folder, force=force) as editor:
                self._insert_fitted(editor, fitted, sources)

    def add(self, paths: Paths, *, update_svd: bool) -> int:
        """Index new and changed files, and follow moved ones. Returns the number of entries added."""
        self._check_is_index()
        with self._locked_work_folder() as folder, closing(Store.open(self.target, writable=True)) as store:
            config = IndexConfig.load(store)
            editor = IndexEditor(store)
            changes = find_changes(store, self._digests(input_files(paths, config.kind)))
            if config.kind == "text":
                with _updating(editor, changes, update_svd):
                    self._insert_tables(editor, changes.digests)
                return len(editor.added)

            # The slow work comes before the transaction, so that searches can go on meanwhile.
            codebook = Codebook.load(store)
            indexer = self._indexer(config, folder, read_source_file, changes.digests)
            archives = indexer.describe(codebook, store.setting("fit"), list(changes.digests))
            with _updating(editor, changes, update_svd):
                editor.delete([document for path in archives for document in editor.ids_of(path)])
                for path, archive in archives.items():
                    editor.insert_pages(SourceFile(encode_path(path), changes.digests[path]), archive)
                BagSpace(store, codebook).add_postings(editor.added)
            return len(editor.added)

    def remove(self, names: Paths) -> int:
        """Remove files, folders or texts. Returns the number of entries removed."""
        self._check_is_index()
        if isinstance(names, str | os.PathLike):
            names = [names]
        with writing(self.target), closing(Store.open(self.target, writable=True)) as store, store.transaction():
            store.rows("PRAGMA secure_delete = ON")
            finder = DocumentFinder(store)
            documents = set()
            for name in names:
                named = finder.find(name)
                if not named:
                    skip(InputError(name, "it names nothing in the index"))
                documents.update(named)
            editor = IndexEditor(store)
            editor.delete(sorted(documents))
            editor.save_counts()
            return len(documents)

    def refit(self) -> None:
        """Build the index again from what it stores."""
        self._check_is_index()
        with self._locked_work_folder() as folder, closing(Store.open(self.target)) as old:
            config = IndexConfig.load(old)
            files = entries_by_file(old)
            if not files:
                raise InputError(self.target, "it is empty, so there is nothing to learn from")
            if config.kind == "text":
                with self._new_index(config, folder) as editor:
                    for file, entries in files.items():
                        editor.insert_records(file, export_records(old, entries), entries[0].path)
            else:
                self._refit_pages(old, files, config, folder)

    def _refit_pages(
        self, old: Store, files: Mapping[SourceFile, list[Entry]], config: IndexConfig, folder: WorkFolder
    ) -> None:
        sources = {}  # for each exported archive, the file that it stands for
        for number, file in enumerate(reported(files, "Unpacking", len(files), self.progress)):
            key = f"kept-{number}"
            folder.put(key, in_page_folders(export_pages(old, files[file], config.pages.method)))
            sources[folder.file(key)] = file
        indexer = self._indexer(config, folder, read_exported_file, self._digests(list(sources)))
        fitted = indexer.fit_and_describe(config.pages)
        for path, file in sources.items():
            if path not in fitted.archives:
                cause = f"{decode_path(file.stored_path)} could not be indexed again, so the index stays as it was"
                raise InputError(self.target, cause)
        with self._new_index(config, folder) as editor:
            self._insert_fitted(editor, fitted, sources)
            carry_names(old, editor.store)
            carry_legend(old, editor.store)

    def _check_is_index(self) -> None:
        """Fail before a lock or a work folder is made beside something that is no index."""
        Store.open(self.target).close()

    @contextmanager
    def _locked_work_folder(self) -> Iterator[WorkFolder]:
        # With one thread for linear algebra, the order of sums, and so the index, is the same on every run.
        with writing(self.target), open_work_folder(self.target) as folder, threadpool_limits(1):
            yield folder

    @contextmanager
    def _new_index(self, config: IndexConfig, folder: WorkFolder, *, force: bool = False) -> Iterator[IndexEditor]:
        """Yield an empty index to fill. Its latent space is then fitted, and it takes the target's place."""
        with creating_store(self.target, folder.path, force=force) as store:
            config.save(store)
            editor = IndexEditor(store)
            yield editor
            if editor.added_texts:
                editor.texts.fit(config.pages.random_state)
                editor.texts.add_postings(editor.added_texts)
            editor.save_counts(is_fitted=True)

    def _digests(self, files: Sequence[Path]) -> dict[Path, str]:
        return {path: digest(path) for path in reported(files, "Checking", len(files), self.progress)}

    def _indexer(
        self,
        config: IndexConfig,
        folder: WorkFolder,
        read: Callable[[PageSource, Path], Iterator[PageParts]],
        digests: Mapping[Path, str],
    ) -> PageIndexer:
        pages = config.pages
        options = ReadOptions(
            password=self.password,
            limits=self.limits,
            language=pages.language,
            right_to_left=pages.right_to_left,
            legacy=pages.legacy,
        )
        source = PageSource(pages.method, pages.neighbourhood, options, layout_reader(config.labeller))
        workers = Workers(self.jobs, self.scheduler, self.progress, self.limits.seconds)
        reader_key = cache_key(asdict(pages), (config.labeller or b"").decode())
        return PageIndexer(folder, workers, partial(read, source), reader_key, digests)

    def _insert_fitted(self, editor: IndexEditor, fitted: FittedFiles, sources: Mapping[Path, SourceFile]) -> None:
        """Fill an empty index. `sources` has the path and the digest under which each file is stored."""
        store = editor.store
        fitted.codebook.save(store)
        store.save_settings(**fitted.settings)
        for path, archive in reported(fitted.archives.items(), "Writing", len(fitted.archives), self.progress):
            editor.insert_pages(sources[path], archive)
        space = BagSpace(store, fitted.codebook)
        space.fit(editor.added)
        space.add_postings(editor.added)
        save_symbols(store, fitted.codebook)

    def _insert_tables(self, editor: IndexEditor, digests: Mapping[Path, str]) -> None:
        for path, records in each_usable(digests, partial(read_texts, limits=self.limits)):
            editor.insert_records(SourceFile(encode_path(path), digests[path]), records, path)


@contextmanager
def _updating(editor: IndexEditor, changes: Changes, update_svd: bool) -> Iterator[None]:
    """Run one `add` as a transaction. The caller inserts the documents, and their texts are then made searchable."""
    with editor.store.transaction():
        editor.move_files(changes.new_paths)
        yield
        has_latent_space = editor.texts.rank > 0
        if editor.added_texts and (update_svd or not has_latent_space):
            editor.texts.update_svd(editor.added_texts)
        else:
            editor.texts.add_postings(editor.added_texts)
        editor.save_counts()
