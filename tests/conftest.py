import json
import shutil
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import docgraph as dg
from docgraph.cli import app
from docgraph.demo.documents import write_documents
from docgraph.demo.drawings import draw_collection

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def truth(tmp_path_factory):
    """Each sample drawing's path, and the symbols planted in it."""
    return draw_collection(tmp_path_factory.mktemp("drawings"), each=6)


@pytest.fixture(scope="session")
def index(truth, tmp_path_factory):
    return dg.Index.build(list(truth), tmp_path_factory.mktemp("index") / "all.docgraph")


@pytest.fixture(scope="session")
def taught(tmp_path_factory):
    """A folder of labelled invoices, letters and articles."""
    write_documents(folder := tmp_path_factory.mktemp("taught"))
    return folder


@pytest.fixture(scope="session")
def unseen(tmp_path_factory):
    """More of them, each with its class and fields."""
    return write_documents(tmp_path_factory.mktemp("unseen"), seeds=range(10, 14))


@pytest.fixture(scope="session")
def model(taught, tmp_path_factory):
    dg.learn(taught, taught / "labels.csv").save(path := tmp_path_factory.mktemp("model") / "model.json")
    return path


@pytest.fixture(scope="session")
def library(unseen, model, tmp_path_factory):
    return dg.Index.build(list(unseen), tmp_path_factory.mktemp("library") / "library.docgraph", model=model)


@pytest.fixture
def own_index(index, tmp_path):
    """A copy that a test may change."""
    return dg.Index(shutil.copy(index.path, tmp_path))


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def cli():
    def run(*arguments):
        done = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
        return Run(done.exit_code, done.stdout, done.stderr)

    return run
