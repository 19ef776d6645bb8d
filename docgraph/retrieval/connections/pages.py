"""From a count to the graph of each page."""

from collections import defaultdict

import networkx as nx
import numpy as np

from docgraph.core.box import as_rows
from docgraph.parallel.workers import Workers
from docgraph.retrieval.connections.graph import ConnectionGraph
from docgraph.retrieval.counting.methods import Counting
from docgraph.retrieval.storage.pages import read_sketch
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.symbols.nets.footprints import Footprint, Part, as_points
from docgraph.symbols.nets.netlist import Net, Terminal
from docgraph.symbols.nets.terminals import Terminals
from docgraph.symbols.nets.tracing import trace_wiring, traces_of

DEBUG = {}


def connect_pages(index: IndexLike, counting: Counting, max_nets: int, workers: Workers) -> list[ConnectionGraph]:
    counts = counting.counts
    footprints = defaultdict(dict)
    items = defaultdict(list)
    for item in counts:
        items[item.document].append(item)
        example = counting.posed[item].example
        if example not in footprints[item.symbol]:
            footprints[item.symbol][example] = Footprint(example)
    terminals = {name: Terminals(list(each.values())) for name, each in footprints.items()}
    boxes = as_rows(item.box for item in counts)
    size = np.percentile((boxes[:, 2:] - boxes[:, :2]).max(1), 75)
    graphs = []
    for entry in index.documents:
        sketch = read_sketch(index._store, entry.id)
        parts = []
        for item in items[entry]:
            example, pose = counting.posed[item]
            parts.append(Part(item.symbol, footprints[item.symbol][example], pose, item.box * sketch.box_scale))
        nets = []
        if parts:
            wiring = trace_wiring(sketch, parts, size * sketch.scale)
            DEBUG[entry.page or 1] = wiring, parts
            traces = traces_of(wiring, parts)
            links = nx.Graph()
            places = {}
            for number, trace in enumerate(traces):
                for contact in trace.contacts:
                    part = parts[contact.item]
                    key = contact.item, terminals[part.symbol].number(part.footprint, contact.own_place, contact.lead)
                    links.add_edge(number, key)
                    places[key] = contact.place / sketch.scale
            labels = {name: each.labels() for name, each in terminals.items()}
            for nodes in nx.connected_components(links):
                keys = sorted(node for node in nodes if node in places)
                own = [Terminal(i, n, labels[parts[i].symbol][n - 1], places[i, n].real, places[i, n].imag) for i, n in keys]
                wires = [w for node in nodes if node not in places for w in as_points(traces[node].segments) / sketch.scale]
                nets.append(Net(tuple(own), None, tuple(wires)))
        graphs.append(ConnectionGraph(entry, items[entry], nets, [], index))
    return graphs
