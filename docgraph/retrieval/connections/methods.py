"""The part of `Index` that traces connections."""

from threadpoolctl import threadpool_limits

from docgraph.core.limits import MAX_NETS
from docgraph.parallel.progress import Progress
from docgraph.parallel.workers import Workers
from docgraph.retrieval.connections.connections import Connections
from docgraph.retrieval.connections.pages import connect_pages, warn_of_empty_pages
from docgraph.retrieval.counting.legend import LegendLike
from docgraph.retrieval.counting.methods import CountMethods


class ConnectionMethods(CountMethods):
    def connections(
        self,
        legend: LegendLike | None = None,
        *,
        join: bool = False,
        max_nets: int = MAX_NETS,
        progress: Progress | None = None,
    ) -> Connections:
        """Count the symbols of a legend, and trace the wires or pipes between them.

        A page with no symbol gives an empty graph, and one with no wire a graph with no nets. A warning names them.

        Parameters
        ----------
        legend : str, path-like, mapping or iterable of tuple, optional
            What `count` takes. By default it is the legend that the index keeps, or else the discovered symbols.
        join : bool, default False
            Make one net of those that have one name. In the graph of the whole set, that holds across pages too.
        max_nets : int, default 100,000
            The most nets on one page. A page with more is refused.
        progress : callable, optional
            It is called with a stage's name, the steps done and the steps in all.

        Returns
        -------
        Connections
            A graph of items and nets for each page.
        """
        counting = self._count(legend, False, progress)
        with threadpool_limits(1):
            graphs = connect_pages(self, counting, max_nets, Workers(self._jobs, progress=progress), join=join)
        warn_of_empty_pages(graphs)
        return Connections(graphs, counting.counts, is_joined=join)
