// The graphs as the miner sees them: rare edges dropped, every type of edge ranked.
#pragma once
#include <map>
#include <tuple>

#include "graphs.hpp"

namespace mining {

// The labels of an edge and its ends, seen from one end. Types are numbered in the order of DFS codes, so that
// comparing two numbers compares all of their labels.
struct EdgeType {
    int32_t from_label;
    bool joins_two_nodes;  // false for a loop, which therefore comes first
    int32_t edge_label;
    Direction direction;
    int32_t to_label;
    int32_t reverse = 0;     // the type of the same edge, seen from its other end
    int32_t lesser_end = 0;  // the lesser of this type and its reverse

    auto key() const { return std::tie(from_label, joins_two_nodes, edge_label, direction, to_label); }
    bool operator<(const EdgeType &other) const { return key() < other.key(); }
};

// An edge in the adjacency list of one of its ends.
struct HalfEdge {
    int32_t to;
    int32_t type;

    bool operator<(HalfEdge other) const { return type != other.type ? type < other.type : to < other.to; }
    bool operator==(HalfEdge other) const { return type == other.type && to == other.to; }
};

class Database {
  public:
    std::vector<int32_t> node_label;
    std::vector<int32_t> graph_of;    // for each node
    std::vector<int32_t> edge_start;  // each node's first half-edge, and then the number of half-edges
    std::vector<HalfEdge> half_edges;
    std::vector<EdgeType> edge_types;  // the frequent ones
    int64_t repeated_edges = 0;        // dropped, as they have the ends and the label of another

    // Twins are leaves that hang from one node by the same type of edge. Swapping them changes nothing,
    // so an embedding always takes the first free one. A node without such a twin has -1.
    std::vector<int32_t> previous_twin;
    std::vector<int32_t> next_twin;

    // `counts_graphs` says that support is a number of graphs, and not of places inside them.
    Database(const Graphs &graphs, std::vector<int32_t> node_labels, const int32_t *edge_labels, int64_t min_support,
             bool counts_graphs)
        : node_label(std::move(node_labels)), graph_of(graphs.graph_of) {
        Tallies tallies;
        std::vector<const Tally *> tally_of_arc = count_types(graphs, edge_labels, counts_graphs, tallies);
        number_frequent_types(tallies, min_support);
        link_reverse_types(tallies, graphs.directed);
        keep_frequent_edges(graphs, tally_of_arc);
        previous_twin.assign(node_count(), -1);
        next_twin.assign(node_count(), -1);
        if (counts_graphs) link_twins();
    }

    int node_count() const { return int(node_label.size()); }
    int degree(int node) const { return edge_start[node + 1] - edge_start[node]; }

    Span<HalfEdge> edges_of(int node) const {
        return {half_edges.data() + edge_start[node], half_edges.data() + edge_start[node + 1]};
    }

  private:
    struct Tally {
        int64_t support = 0;
        int32_t last_graph = -1;
        int32_t type = -1;  // its number, where it is frequent
    };
    using Tallies = std::map<EdgeType, Tally>;

    // Fills `tallies`, and returns each arc's entry in it.
    std::vector<const Tally *> count_types(const Graphs &graphs, const int32_t *edge_labels, bool counts_graphs,
                                           Tallies &tallies) const {
        std::vector<const Tally *> tally_of_arc;
        tally_of_arc.reserve(graphs.arcs.size());
        for (int node = 0; node < node_count(); node++) {
            for (Arc arc : graphs.arcs_of(node)) {
                EdgeType type{node_label[node], arc.to != node, edge_labels[arc.edge], arc.direction,
                              node_label[arc.to]};
                Tally &tally = tallies[type];
                if (!counts_graphs || tally.last_graph != graph_of[node]) tally.support++;
                tally.last_graph = graph_of[node];
                tally_of_arc.push_back(&tally);
            }
        }
        return tally_of_arc;
    }

    void number_frequent_types(Tallies &tallies, int64_t min_support) {
        for (auto &[type, tally] : tallies) {
            if (tally.support < min_support) continue;
            tally.type = int(edge_types.size());
            edge_types.push_back(type);
        }
    }

    void link_reverse_types(const Tallies &tallies, bool directed) {
        for (int number = 0; number < int(edge_types.size()); number++) {
            EdgeType &type = edge_types[number];
            EdgeType reversed = type;
            std::swap(reversed.from_label, reversed.to_label);
            if (directed && type.joins_two_nodes) reversed.direction = type.direction == OUTGOING ? INCOMING : OUTGOING;
            type.reverse = tallies.at(reversed).type;
            type.lesser_end = std::min(number, type.reverse);
        }
    }

    void keep_frequent_edges(const Graphs &graphs, const std::vector<const Tally *> &tally_of_arc) {
        edge_start.push_back(0);
        for (int node = 0; node < node_count(); node++) {
            for (int arc = graphs.arc_start[node]; arc < graphs.arc_start[node + 1]; arc++) {
                int type = tally_of_arc[arc]->type;
                if (type >= 0) half_edges.push_back({graphs.arcs[arc].to, type});
            }
            sort_and_drop_repeats(node);
            edge_start.push_back(int(half_edges.size()));
        }
    }

    // The node's half-edges are the last in the list so far.
    void sort_and_drop_repeats(int node) {
        std::sort(half_edges.begin() + edge_start[node], half_edges.end());
        for (size_t i = edge_start[node] + 1; i < half_edges.size(); i++) {
            // Both ends see a repeat, and the lower one counts it.
            if (half_edges[i] == half_edges[i - 1] && half_edges[i].to >= node) repeated_edges++;
        }
        half_edges.erase(std::unique(half_edges.begin() + edge_start[node], half_edges.end()), half_edges.end());
    }

    void link_twins() {
        for (int node = 0; node < node_count(); node++) {
            const HalfEdge *previous = nullptr;  // the last edge that led to a leaf
            for (const HalfEdge &edge : edges_of(node)) {
                if (edge.to == node || degree(edge.to) != 1) continue;
                if (previous && previous->type == edge.type) {
                    previous_twin[edge.to] = previous->to;
                    next_twin[previous->to] = edge.to;
                }
                previous = &edge;
            }
        }
    }
};

}  // namespace mining
