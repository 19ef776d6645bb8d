"""The part of `Index` that traces connections."""

from docgraph.parallel.progress import Progress
from docgraph.parallel.workers import Workers
from docgraph.retrieval.connections.connections import Connections
from docgraph.retrieval.connections.pages import connect_pages
from docgraph.retrieval.counting.legend import LegendLike
from docgraph.retrieval.counting.methods import CountMethods

MAX_NETS = 100_000


class ConnectionMethods(CountMethods):
    def connections(
        self, legend: LegendLike | None = None, *, max_nets: int = MAX_NETS, progress: Progress | None = None
    ) -> Connections:
        """Count the symbols of a legend, and trace the wires or pipes between them.

        Parameters
        ----------
        legend : str, path-like, mapping or iterable of tuple, optional
            What `count` takes. By default it is the legend that the index keeps, or else the discovered symbols.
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
        return Connections(connect_pages(self, counting, max_nets, Workers(self._jobs, progress=progress)), self)
