// One pair of graphs, and what any mapping between their nodes costs.
//
// Every cost is kept as a change against deleting all of the source graph and inserting all of the target.
// Nodes are numbered within their graph: i and k are the source's, and j and l the target's.
#pragma once
#include "graphs.hpp"
#include "match/assignment.hpp"
#include "match/edit_costs.hpp"

namespace editing {

// For each source node, its target node or DELETED. The edits of the edges follow from it.
using Mapping = std::vector<int>;

// Where one graph's nodes and edges lie in the set.
struct Extent {
    int first_node = 0;
    int node_count = 0;
    int first_edge = 0;
    int edge_count = 0;
};

class GraphPair {
  public:
    Extent source;
    Extent target;
    double base_cost = 0;  // of deleting and inserting everything

    GraphPair(const Graphs &graphs, const Costs &node_costs, const Costs &edge_costs, Ticker &ticker)
        : graphs(graphs), node_costs(node_costs), edge_costs(edge_costs), ticker(ticker) {}

    // The buffers are kept from one pair to the next.
    void load(int source_graph, int target_graph) {
        source = extent_of(source_graph);
        target = extent_of(target_graph);
        base_cost = sum(node_costs.deletion, source.first_node, source.node_count) +
                    sum(node_costs.insertion, target.first_node, target.node_count) +
                    sum(edge_costs.deletion, source.first_edge, source.edge_count) +
                    sum(edge_costs.insertion, target.first_edge, target.edge_count);
        tabulate_edges();
        tabulate_nodes();
    }

    Arcs source_arcs(int i) const { return graphs.arcs_of(source.first_node + i); }
    Arcs target_arcs(int j) const { return graphs.arcs_of(target.first_node + j); }

    // Mapping i to j, with half of the best pairing of their edges: the other halves are their neighbours'.
    // This is the entry of Riesen and Bunke's cost matrix, halved in its edges so that it gives a lower bound.
    double optimistic_change(int i, int j) const { return optimistic_changes[cell(i, j)]; }

    // What mapping i to j adds, given the mapping of the source nodes below `settled_count`, but for `ignored`.
    double added_change(const Mapping &mapping, int i, int j, int settled_count, int ignored = -1) {
        if (j == DELETED) return 0;
        double change = node_changes[cell(i, j)];
        int previous = -1;
        for (Arc arc : source_arcs(i)) {
            int k = arc.to - source.first_node;
            if (k == previous) continue;  // parallel edges are priced together
            previous = k;
            if (k == i || k == ignored || k >= settled_count) continue;
            int l = mapping[k];
            if (l != DELETED && l != j) change += change_between(i, k, j, l);
        }
        return change;
    }

    // The cost of the edit path that the mapping stands for.
    double cost_of(const Mapping &mapping) {
        double cost = base_cost;
        for (int i = 0; i < source.node_count; i++) cost += added_change(mapping, i, mapping[i], i);
        return cost;
    }

    // The least change by which some source arcs can be paired with some target arcs.
    double best_pairing(Arcs from_source, Arcs from_target) {
        auto change = [&](int x, int y) { return arc_change(from_source[x], from_target[y]); };
        auto transposed = [&](int y, int x) { return change(x, y); };
        int rows = int(from_source.size());
        int columns = int(from_target.size());
        if (rows > 2 && columns > 2) return arc_assignment.solve(rows, columns, change, ticker);
        // Nearly every call is this small, and trying all is quicker.
        if (rows <= columns) return pair_at_most_two(rows, columns, change);
        return pair_at_most_two(columns, rows, transposed);
    }

  private:
    const Graphs &graphs;
    const Costs &node_costs;
    const Costs &edge_costs;
    Ticker &ticker;
    Assignment arc_assignment;
    std::vector<double> edge_changes;        // for each source edge and target edge; never above 0
    std::vector<double> node_changes;        // for each source node and target node, with their loops
    std::vector<double> optimistic_changes;  // likewise

    size_t cell(int i, int j) const { return size_t(i) * target.node_count + j; }

    Extent extent_of(int graph) const {
        return {graphs.node_start[graph], graphs.node_count(graph), graphs.edge_start[graph], graphs.edge_count(graph)};
    }

    static double sum(const std::vector<double> &values, int first, int count) {
        return std::accumulate(values.begin() + first, values.begin() + first + count, 0.0);
    }

    void tabulate_edges() {
        edge_changes.resize(size_t(source.edge_count) * target.edge_count);
        for (int row = 0; row < source.edge_count; row++) {
            for (int column = 0; column < target.edge_count; column++) {
                ticker.tick();
                double change = edge_costs.change(source.first_edge + row, target.first_edge + column);
                edge_changes[size_t(row) * target.edge_count + column] = std::min(0.0, change);
            }
        }
    }

    void tabulate_nodes() {
        node_changes.resize(size_t(source.node_count) * target.node_count);
        optimistic_changes.resize(node_changes.size());
        for (int i = 0; i < source.node_count; i++) {
            for (int j = 0; j < target.node_count; j++) {
                ticker.tick();
                double loops = change_between(i, i, j, j);
                double change = node_costs.change(source.first_node + i, target.first_node + j) + loops;
                node_changes[cell(i, j)] = change;
                optimistic_changes[cell(i, j)] = change + best_pairing(source_arcs(i), target_arcs(j)) / 2;
            }
        }
    }

    // Arcs of opposite directions cannot stand for each other.
    double arc_change(Arc from_source, Arc from_target) const {
        if (from_source.direction != from_target.direction) return 0;
        int row = from_source.edge - source.first_edge;
        int column = from_target.edge - target.first_edge;
        return edge_changes[size_t(row) * target.edge_count + column];
    }

    // Turning the edges between i and k into those between j and l.
    double change_between(int i, int k, int j, int l) {
        Arcs from_source = graphs.arcs_between(source.first_node + i, source.first_node + k);
        if (from_source.empty()) return 0;
        return best_pairing(from_source, graphs.arcs_between(target.first_node + j, target.first_node + l));
    }

    // An assignment of at most two rows, in one pass: a column goes to one row, and the best before it to the other.
    template <class Change>
    static double pair_at_most_two(int rows, int columns, Change change) {
        if (rows == 0) return 0;
        double best = 0;
        double best_for_first = 0;
        double best_for_second = 0;
        for (int column = 0; column < columns; column++) {
            double for_first = change(0, column);
            double for_second = rows == 2 ? change(1, column) : 0;
            best = std::min({best, for_first + best_for_second, for_second + best_for_first});
            best_for_first = std::min(best_for_first, for_first);
            best_for_second = std::min(best_for_second, for_second);
        }
        return best;
    }
};

}  // namespace editing
