"""What is asked of each stored file. Only public names are used, so that every release can run this."""

import docgraph as dg


def ranking(hits):
    return [[hit.document.name, hit.score] for hit in hits]


def ask_drawings(index, inputs):
    graph = index.graph("1.png")
    return {
        "documents": [entry.name for entry in index.documents],
        "piece": ranking(index.search(inputs / "piece.png")),
        "similar": ranking(index.similar("0.png")),
        "by symbol": ranking(index.search(symbols=["first"])),
        "symbols": [[symbol.name, symbol.support, len(symbol.occurrences)] for symbol in index.symbols],
        "valves": [[spot.path.name, *spot.box, spot.score] for spot in index.spot(inputs / "valve.png")],
        "graph": [graph.n_nodes, graph.n_edges, graph.node_attrs["label"][:20].tolist()],
        "bags": index.bags().sum(axis=1).ravel().tolist(),
        "stress": index.map().stress,
    }


def ask_pages(index, inputs):
    return {
        "by page": ranking(index.search(inputs / "invoice.pdf", top=1)),
        "by words": ranking(index.search(text="society for botany")),
        "classes": [entry.class_ for entry in index.documents],
        "fields": [index.fields(entry) for entry in index.documents],
        "text": index.text(0),
    }


def ask_texts(index, inputs):
    return {
        "by words": ranking(index.search(text="violin choir", top=3)),
        "similar": ranking(index.similar("botany-1", top=2)),
    }


def ask_model(model, inputs):
    analysis = dg.analyze(inputs / "invoice.pdf", model)
    regions = analysis.pages[0].in_order()
    return {
        "labels": model.labels,
        "rule count": len(model.rules.to_frame()),
        "class": analysis.class_,
        "fields": dict(analysis.fields),
        "regions": [[region.text, region.label, region.rule, region.confidence] for region in regions],
    }


INDEXES = {"drawings": ask_drawings, "paper": ask_drawings, "pages": ask_pages, "texts": ask_texts}
