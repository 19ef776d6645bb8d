"""`index`, `add`, `remove` and `refit`. Each changes the file at one stroke, or not at all."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from docgraph.build.layout.pages import PAGE_SUFFIXES, ReadOptions
from docgraph.core.errors import DocgraphError, InputError, UsageError, each_usable, skip
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.raster import RASTER_SUFFIXES
from docgraph.io.files import PathLike, Paths, as_paths, digest, find_files
from docgraph.io.locks import writing
from docgraph.io.tables.texts import TEXT_SUFFIXES, is_text_table, read_texts
from docgraph.parallel.progress import Progress, reported
from docgraph.parallel.workers import Workers
from docgraph.retrieval.bag_space import BagSpace
from docgraph.retrieval.contents import Contents, Record, kept_pages, kept_record, stored_path
from docgraph.retrieval.fitting import Recipe
from docgraph.retrieval.indexing import Indexer, Read
from docgraph.retrieval.model import Model
from docgraph.retrieval.parcels import flattened, read_again, read_file
from docgraph.retrieval.records import read_entries
from docgraph.retrieval.sources import PageReader, Source
from docgraph.retrieval.stage import Stage, key_of, staging
from docgraph.retrieval.store import Store, check_index_path
from docgraph.retrieval.symbols import carry_names, save_symbols
from docgraph.retrieval.text_space import TextSpace

_TEXT_SETTINGS = ("stemmer", "stop_words", "encoder")


@dataclass(frozen=True)
class Plan:
    """How an index is made: of "drawing", "layout" or "text". `labeller` is a model file's text."""

    kind: str
    recipe: Recipe
    text_settings: Mapping[str, Any]
    labeller: bytes | None

    @classmethod
    def load(cls, store: Store) -> "Plan":
        own = store.settings()
        return cls(
            own["kind"], Recipe(**own["recipe"]), {name: own[name] for name in _TEXT_SETTINGS}, store.model("labeller")
        )

    def save(self, store: Store) -> None:
        store.save_settings(kind=self.kind, recipe=asdict(self.recipe), **self.text_settings)
        store.insert("models", [("labeller", self.labeller)] if self.labeller else [])


def inputs(paths: Paths, kind: str) -> list[Path]:
    suffixes = {"text": TEXT_SUFFIXES, "layout": PAGE_SUFFIXES, "drawing": RASTER_SUFFIXES}[kind]
    if not (files := find_files(paths, suffixes)):
        wanted = "table of texts" if kind == "text" else "image or PDF"
        raise DocgraphError(f"no {wanted} was found in {', '.join(map(str, as_paths(paths)))}")
    if strays := [path for path in files if is_text_table(path) != (kind == "text") and path.suffix.lower() != ".json"]:
        raise UsageError(
            f"{strays[0]}: an index holds either pages or texts from tables, and this one is of the other kind"
        )
    return files


def are_tables(paths: Paths) -> bool:
    """A table beside pages is taken to be about them."""
    pages = find_files(paths, RASTER_SUFFIXES)
    return all(map(is_text_table, pages)) and bool(pages or find_files(paths, TEXT_SUFFIXES))


@dataclass(frozen=True, kw_only=True)
class Writer:
    """`page_reader` makes a reader of layouts from a `Plan`'s labeller."""

    target: PathLike
    page_reader: Callable[[bytes | None], PageReader]
    password: str | None = None
    limits: Limits = LIMITS
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None

    def build(self, paths: Paths, plan: Plan) -> None:
        files = inputs(paths, plan.kind)
        check_index_path(self.target)
        with self._turn() as stage:
            digests = self._digests(files)
            if plan.kind == "text":
                with self._fresh(plan, stage) as contents:
                    self._insert_tables(contents, digests)
            else:
                self._build_pages(
                    plan, self._indexer(plan, stage, read_file, digests), {p: (p, d) for p, d in digests.items()}
                )

    def add(self, paths: Paths, by_svd: bool) -> int:
        with (
            closing(Store.open(self.target)),
            self._turn() as stage,
            closing(Store.open(self.target, writable=True)) as store,
        ):
            plan, contents = Plan.load(store), Contents(store)
            digests, moves = _news(store, self._digests(inputs(paths, plan.kind)))
            model = Model.load(store) if plan.kind != "text" else None
            parcels = (
                self._indexer(plan, stage, read_file, digests).describe(model, store.setting("fit"), list(digests))
                if model
                else {}
            )
            with store.transaction():
                for table in ("files", "documents"):
                    store.each(f"UPDATE {table} SET path = ? WHERE path = ?", moves)
                if model:
                    contents.delete([number for path in parcels for number in contents.ids_of(path)])
                    for path, parcel in parcels.items():
                        contents.insert_pages(path, digests[path], parcel)
                    BagSpace(store, model).post(contents.added)
                else:
                    self._insert_tables(contents, digests)
                if contents.added_texts and (by_svd or not contents.texts.rank):
                    contents.texts.update(contents.added_texts)
                    contents.texts.repost(contents.added_texts)
                else:
                    contents.texts.post(contents.added_texts)
                contents.count()
            return len(contents.added)

    def remove(self, names: Paths) -> int:
        with (
            closing(Store.open(self.target)),
            writing(self.target),
            closing(Store.open(self.target, writable=True)) as store,
            store.transaction(),
        ):
            store.rows("PRAGMA secure_delete = ON")
            contents, doomed = Contents(store), set[int]()
            for name in [names] if isinstance(names, str | os.PathLike) else names:
                path = stored_path(Path(name)).rstrip(os.fsencode(os.sep))
                within = (path + bytes([ord(os.sep) + step]) for step in (0, 1))
                query = "SELECT id FROM documents WHERE path = ? OR (path >= ? AND path < ?) OR key = ?"
                if not (
                    found := store.rows(query, path, *within, os.fsencode(name).decode(errors="replace"))
                    if os.fspath(name)
                    else []
                ):
                    skip(InputError(name, "it names nothing in the index"))
                doomed.update(number for (number,) in found)
            contents.delete(sorted(doomed))
            contents.count()
            return len(doomed)

    def refit(self) -> None:
        with closing(Store.open(self.target)), self._turn() as stage, closing(Store.open(self.target)) as old:
            plan, by_file = Plan.load(old), defaultdict(list)
            for entry in read_entries(old).values():
                by_file[entry.path].append(entry)
            if not by_file:
                raise InputError(self.target, "it is empty, so there is nothing to learn from")
            known = defaultdict(str, {Path(os.fsdecode(path)): own for path, own in old.rows("SELECT * FROM files")})
            if plan.kind == "text":
                with self._fresh(plan, stage) as contents:
                    for path, entries in by_file.items():
                        records: dict[str, Record] = {e.key or "": kept_record(TextSpace(old), e) for e in entries}
                        contents.insert_records(path, known[path], records)
                return
            origins = {}
            for number, (path, entries) in enumerate(
                reported(by_file.items(), "Unpacking", len(by_file), self.progress)
            ):
                stage.put(name := f"kept-{number}", flattened(kept_pages(old, entries, plan.kind == "layout")))
                origins[stage.path(name)] = path, known[path]
            self._build_pages(plan, self._indexer(plan, stage, read_again, self._digests(list(origins))), origins, old)

    @contextmanager
    def _turn(self) -> Iterator[Stage]:
        with writing(self.target), staging(self.target) as stage, threadpool_limits(1):
            yield stage

    @contextmanager
    def _fresh(self, plan: Plan, stage: Stage) -> Iterator[Contents]:
        with Store.creating(self.target, stage.folder) as store:
            plan.save(store)
            yield (contents := Contents(store))
            if contents.added_texts:
                contents.texts.fit(plan.recipe.random_state)
                contents.texts.post(contents.added_texts)
            contents.count(is_fitted=True)

    def _digests(self, files: Sequence[Path]) -> dict[Path, str]:
        return {path: digest(path) for path in reported(files, "Checking", len(files), self.progress)}

    def _indexer(self, plan: Plan, stage: Stage, read: Callable[..., Any], digests: Mapping[Path, str]) -> Indexer:
        recipe, workers = plan.recipe, Workers(self.jobs, self.scheduler, self.progress, self.limits.seconds)
        options = ReadOptions(
            password=self.password, limits=self.limits, language=recipe.language, right_to_left=recipe.right_to_left
        )
        reader: Read = partial(
            read, Source(recipe.method, recipe.neighbourhood, options, self.page_reader(plan.labeller))
        )
        return Indexer(stage, workers, reader, key_of(asdict(recipe), (plan.labeller or b"").decode()), digests)

    def _build_pages(
        self, plan: Plan, indexer: Indexer, origins: Mapping[Path, tuple[Path, str]], old: Store | None = None
    ) -> None:
        """`origins` gives the path and the digest under which each file read is kept."""
        model, chosen, parcels = indexer.learn_and_describe(plan.recipe)
        if old and (lost := [path for file, (path, _) in origins.items() if file not in parcels]):
            raise InputError(self.target, f"{lost[0]} could not be indexed again, so the index stays as it was")
        with self._fresh(plan, indexer.stage) as contents:
            model.save(store := contents.store)
            store.save_settings(**chosen)
            for path, parcel in reported(parcels.items(), "Writing", len(parcels), self.progress):
                contents.insert_pages(*origins[path], parcel)
            (space := BagSpace(store, model)).fit(contents.added)
            space.post(contents.added)
            save_symbols(store, model)
            if old:
                carry_names(old, store)

    def _insert_tables(self, contents: Contents, digests: Mapping[Path, str]) -> None:
        for path, records in each_usable(digests, partial(read_texts, limits=self.limits)):
            contents.insert_records(path, digests[path], records)


def _news(store: Store, digests: Mapping[Path, str]) -> tuple[dict[Path, str], list[tuple[bytes, bytes]]]:
    """The files that are new or changed; and the new and old path of each that has only moved."""
    news, moves = {}, dict[bytes, bytes]()
    for path, own in digests.items():
        twins = [twin for (twin,) in store.rows("SELECT path FROM files WHERE digest = ?", own)] if own else []
        if (stored := stored_path(path)) in twins:
            continue
        gone = [twin for twin in twins if twin not in moves and not os.path.lexists(twin)]
        if gone and not store.rows("SELECT 1 FROM documents WHERE path = ?", stored):
            moves[gone[0]] = stored
        else:
            news[path] = own
    return news, [(new, old) for old, new in moves.items()]
