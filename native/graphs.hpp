// Many graphs as one adjacency structure. The miner, the matcher and edit distance all read it.
#pragma once
#include <algorithm>
#include <numeric>

#include "arrays.hpp"

struct Graphs {
    enum Way : int32_t { OUT, IN };  // undirected edges and loops are OUT from both ends
    struct Arc {
        int32_t to, edge;
        Way way;
    };

    bool directed;
    std::vector<int32_t> node_start, edge_start, graph_of, ends, arc_start;
    std::vector<Arc> arcs;  // each node's arcs, sorted by their far end

    // `edges` holds node numbers counted within each graph.
    Graphs(Vector<int32_t> node_offsets, Vector<int32_t> edge_offsets, Matrix<int32_t, 2> edges, bool directed)
        : directed(directed), node_start(copied(node_offsets)), edge_start(copied(edge_offsets)), ends(copied(edges)) {
        require(!node_start.empty() && node_start.size() == edge_start.size(), "one offset a graph, and one more");
        require(edges.shape(0) < (1u << 30) && node_start.back() < (1 << 30), "too many nodes or edges");
        require_offsets(node_offsets, node_start.back());
        require_offsets(edge_offsets, edges.shape(0));
        graph_of.resize(nodes());
        arc_start.assign(nodes() + 1, 0);
        for (int g = 0; g < size(); g++) {
            std::fill(graph_of.begin() + node_start[g], graph_of.begin() + node_start[g + 1], g);
            for (int i = 2 * edge_start[g]; i < 2 * edge_start[g + 1]; i++) {
                require(ends[i] >= 0 && ends[i] < node_start[g + 1] - node_start[g], "an edge names no node");
                ends[i] += node_start[g];
            }
        }
        each_arc([&](int from, Arc) { arc_start[from + 1]++; });
        std::partial_sum(arc_start.begin(), arc_start.end(), arc_start.begin());
        arcs.resize(arc_start.back());
        std::vector<int32_t> filled(arc_start);
        each_arc([&](int from, Arc arc) { arcs[filled[from]++] = arc; });
        for (int v = 0; v < nodes(); v++)
            std::sort(arcs.begin() + arc_start[v], arcs.begin() + arc_start[v + 1],
                      [](Arc a, Arc b) { return a.to != b.to ? a.to < b.to : a.edge < b.edge; });
    }

    int size() const { return int(node_start.size()) - 1; }
    int nodes() const { return node_start.back(); }
    int edges() const { return edge_start.back(); }
    int degree(int v) const { return arc_start[v + 1] - arc_start[v]; }

    struct Arcs {
        const Arc *first, *last;
        const Arc *begin() const { return first; }
        const Arc *end() const { return last; }
        int size() const { return int(last - first); }
    };
    Arcs around(int v) const { return {arcs.data() + arc_start[v], arcs.data() + arc_start[v + 1]}; }
    Arcs between(int u, int v) const {
        Arcs all = around(u);
        const Arc *first = all.first;
        if (all.size() > 8) first = std::lower_bound(all.first, all.last, v, [](Arc a, int to) { return a.to < to; });
        while (first < all.last && first->to < v) first++;
        const Arc *last = first;
        while (last < all.last && last->to == v) last++;
        return {first, last};
    }

  private:
    template <class Visit>
    void each_arc(Visit visit) const {
        for (int e = 0; e < edges(); e++) {
            int u = ends[2 * e], v = ends[2 * e + 1];
            visit(u, Arc{v, e, OUT});
            if (u != v) visit(v, Arc{u, e, directed ? IN : OUT});
        }
    }
};
