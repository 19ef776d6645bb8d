import shutil

import pytest

import docgraph as dg
from tests.counting.sheets import write_set


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    """An index of the two sheets of plant.pdf."""
    folder = tmp_path_factory.mktemp("plant")
    return dg.Index.build(write_set(folder / "plant.pdf"), folder / "plant.docgraph", jobs=1)


@pytest.fixture
def own_plant(plant, tmp_path):
    """A copy that a test may change."""
    return dg.Index(shutil.copy(plant.path, tmp_path), jobs=1)
