"""Random netlists, wired as a channel router would: a track for each net, and many plain crossings."""

import numpy as np
import pytest

import docgraph as dg
from tests.connections.schematics import Schematic, legend_of, write_set

N_PARTS = 12
N_NETS = 7
PITCH = 62  # points between parts, and 13 between tracks


def routed(random, *, has_dots):
    """Return a sheet, and the parts on each net, with one entry for each terminal."""
    sheet = Schematic(780 + 200j)
    drops = [[] for _ in range(N_NETS)]
    for part in range(N_PARTS):
        name = random.choice(["resistor", "capacitor", "diode"])
        middle = 45 + PITCH * part + 30j
        terminals = sheet.part(name, middle, turn=random.choice([1, -1]))
        for terminal, net in zip(terminals, random.choice(N_NETS, 2, replace=False)):
            corner = terminal + 5 * np.sign((terminal - middle).real)
            foot = corner + (40 + 13 * net) * 1j
            sheet.wire(terminal, corner, foot)
            drops[net].append((foot.real, foot, part))
    for net in filter(None, map(sorted, drops)):
        sheet.wire(net[0][1], net[-1][1])
        for _, foot, _ in net[1:-1] if has_dots else []:
            sheet.dot(foot)
    return sheet, sorted([part for _, _, part in net] for net in drops if net)


@pytest.mark.parametrize("has_dots", [True, False])
def test_a_random_netlist_is_read_back(tmp_path, has_dots):
    sheet, true_nets = routed(np.random.default_rng(int(has_dots)), has_dots=has_dots)
    path = write_set(tmp_path / "routed.pdf", [sheet])
    [graph] = dg.Index.build(path, tmp_path / "routed.docgraph", jobs=1).connections(legend_of(path, [sheet]))
    numbers = [int(item.box.x0 // PITCH) for item in graph.items]
    assert sorted(sorted(numbers[terminal.item] for terminal in net.terminals) for net in graph.nets) == true_nets
