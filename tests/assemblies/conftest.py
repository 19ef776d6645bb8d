import pytest

import docgraph as dg
from tests.assemblies.sheets import draw_board
from tests.connections.schematics import legend_of, write_set


@pytest.fixture(scope="session")
def board(tmp_path_factory):
    """An index of the two sheets of board.pdf, which keeps its legend."""
    folder = tmp_path_factory.mktemp("board")
    sheets = draw_board()
    path = write_set(folder / "board.pdf", sheets)
    index = dg.Index.build(path, folder / "board.docgraph", jobs=1)
    index.count(legend_of(path, sheets), keep=True)
    return index


@pytest.fixture(scope="session")
def traced(board):
    return board.connections()
