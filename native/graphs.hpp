// Many graphs as one adjacency structure (CSR). The miner, the matcher and edit distance all read it.
//
// Nodes and edges are numbered across the whole set, graph after graph.
#pragma once
#include <algorithm>
#include <numeric>

#include "arrays.hpp"
#include "span.hpp"

// Undirected edges and loops are OUTGOING from both ends.
enum Direction : int32_t { OUTGOING, INCOMING };

// An edge as seen from one of its ends. A loop has one arc, and any other edge has two.
struct Arc {
    int32_t to;
    int32_t edge;
    Direction direction;
};
using Arcs = Span<Arc>;

class Graphs {
  public:
    bool directed;
    std::vector<int32_t> node_start;  // each graph's first node, and then the number of nodes
    std::vector<int32_t> edge_start;  // the same for edges
    std::vector<int32_t> graph_of;    // for each node
    std::vector<int32_t> arc_start;   // each node's first arc, and then the number of arcs
    std::vector<Arc> arcs;            // each node's arcs, sorted by their far end

    // `edges` holds node numbers counted within each graph.
    Graphs(Vector<int32_t> node_offsets, Vector<int32_t> edge_offsets, Matrix<int32_t, 2> edges, bool directed)
        : directed(directed), node_start(to_vector(node_offsets)), edge_start(to_vector(edge_offsets)) {
        require(!node_start.empty() && node_start.size() == edge_start.size(), "one offset a graph, and one more");
        require(edges.shape(0) < size_t(MAX_ITEMS) && node_count() < MAX_ITEMS, "too many nodes or edges");
        require_offsets(node_offsets, node_count());
        require_offsets(edge_offsets, edges.shape(0));

        graph_of.resize(node_count());
        for (int graph = 0; graph < graph_count(); graph++) {
            std::fill(graph_of.begin() + node_start[graph], graph_of.begin() + node_start[graph + 1], graph);
        }
        build_arcs(renumbered_edges(edges));
    }

    int graph_count() const { return int(node_start.size()) - 1; }
    int node_count() const { return node_start.back(); }
    int edge_count() const { return edge_start.back(); }
    int node_count(int graph) const { return node_start[graph + 1] - node_start[graph]; }
    int edge_count(int graph) const { return edge_start[graph + 1] - edge_start[graph]; }
    int degree(int node) const { return arc_start[node + 1] - arc_start[node]; }

    Arcs arcs_of(int node) const { return {arcs.data() + arc_start[node], arcs.data() + arc_start[node + 1]}; }

    // The arcs of `from` whose far end is `to`, in either direction.
    Arcs arcs_between(int from, int to) const {
        Arcs all = arcs_of(from);
        const Arc *first = all.begin();
        if (all.size() > MAX_LINEAR_SEARCH) {
            first = std::lower_bound(all.begin(), all.end(), to, [](Arc arc, int node) { return arc.to < node; });
        }
        while (first < all.end() && first->to < to) first++;
        const Arc *last = first;
        while (last < all.end() && last->to == to) last++;
        return {first, last};
    }

  private:
    static constexpr int MAX_ITEMS = 1 << 30;       // nodes, or edges: two arcs an edge must fit in 32 bits
    static constexpr size_t MAX_LINEAR_SEARCH = 8;  // arcs: so few are scanned sooner than bisected

    struct Ends {
        int32_t from;
        int32_t to;
    };

    // The edges, with their nodes numbered across the set.
    std::vector<Ends> renumbered_edges(const Matrix<int32_t, 2> &edges) const {
        std::vector<Ends> renumbered(edge_count());
        for (int graph = 0; graph < graph_count(); graph++) {
            for (int edge = edge_start[graph]; edge < edge_start[graph + 1]; edge++) {
                int from = edges(edge, 0);
                int to = edges(edge, 1);
                require(is_index(from, node_count(graph)) && is_index(to, node_count(graph)), "an edge names no node");
                renumbered[edge] = {node_start[graph] + from, node_start[graph] + to};
            }
        }
        return renumbered;
    }

    void build_arcs(const std::vector<Ends> &edges) {
        arc_start.assign(node_count() + 1, 0);
        for (Ends ends : edges) {
            arc_start[ends.from + 1]++;
            if (ends.to != ends.from) arc_start[ends.to + 1]++;
        }
        std::partial_sum(arc_start.begin(), arc_start.end(), arc_start.begin());

        arcs.resize(arc_start.back());
        std::vector<int32_t> next_free(arc_start);
        for (int edge = 0; edge < edge_count(); edge++) {
            auto [from, to] = edges[edge];
            arcs[next_free[from]++] = {to, edge, OUTGOING};
            if (to != from) arcs[next_free[to]++] = {from, edge, directed ? INCOMING : OUTGOING};
        }

        auto by_far_end = [](Arc a, Arc b) { return a.to != b.to ? a.to < b.to : a.edge < b.edge; };
        for (int node = 0; node < node_count(); node++) {
            std::sort(arcs.begin() + arc_start[node], arcs.begin() + arc_start[node + 1], by_far_end);
        }
    }
};
