import numpy as np

from docgraph.core.graph import Graph
from docgraph.symbols.lexicon import OCCURRENCE, _without_overlaps
from docgraph.symbols.motifs import connected_parts, mine_motifs, occurrences
from docgraph.symbols.selection import select_symbols

WHOLE, VARIANT, PART, OTHER, SINGLE = range(5)


def test_variants_join_their_symbol_and_parts_come_last():
    sheet = [
        (WHOLE, 0.95, (0, 0, 40, 40)),
        (VARIANT, 0.94, (1, 1, 41, 41)),
        (PART, 1.0, (5, 5, 15, 15)),
        (OTHER, 0.9, (100, 0, 140, 40)),
    ]
    sheets = [np.array(sheet, OCCURRENCE)] * 12 + [np.array([(SINGLE, 1, (0, 0, 9, 9))], OCCURRENCE)]
    lengths = np.array([30, 30, 50, 10, 60])
    assert select_symbols(sheets, lengths, np.zeros(5, bool)) == [[WHOLE, VARIANT], [OTHER], [PART]]


def test_a_place_counts_once_and_goes_to_a_clearly_better_symbol():
    box = (0, 0, 40, 40)
    records = np.array([(0, 0.8, box), (1, 0.9, box), (1, 0.89, (5, 0, 45, 40)), (2, 0.88, box)], OCCURRENCE)
    assert _without_overlaps(records)["symbol"].tolist() == [1, 2]


def test_motifs_are_ranked_by_what_they_save_and_found_again():
    """The page has three pairs, three chains of three, and a node on its own."""
    edges = [(0, 1), (2, 3), (4, 5), (7, 8), (8, 9), (10, 11), (11, 12), (13, 14), (14, 15)]
    page = Graph(16, edges, node_attrs={"label": list("abababz" + "cde" * 3)})
    motifs = mine_motifs(connected_parts(page), "maximal", None, 1)
    assert (motifs.support, motifs.transactions) == (2, 7)
    nodes = [np.sort(rows).tolist() for rows in occurrences(motifs.patterns, page)]
    assert nodes == [[[7, 8, 9], [10, 11, 12], [13, 14, 15]], [[0, 1], [2, 3], [4, 5]]]
