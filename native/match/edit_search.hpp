// Graph edit distance: the assignment bound (Riesen and Bunke), local refinement, and branch and bound for small
// graphs.
#pragma once
#include "match/edit_pair.hpp"

namespace editing {

constexpr double EPSILON = 1e-9;  // costs that differ by less are equal but for rounding

class EditSearch {
  public:
    Mapping mapping;

    EditSearch(const Graphs &graphs, const Costs &node_costs, const Costs &edge_costs, Ticker &ticker)
        : pair(graphs, node_costs, edge_costs, ticker), ticker(ticker) {}

    // Takes up a pair of graphs. Returns a lower bound on their distance, in which each node pays for half of its
    // own edges, and leaves that assignment in `mapping`.
    double start(int source_graph, int target_graph) {
        pair.load(source_graph, target_graph);
        auto change = [&](int i, int j) { return pair.optimistic_change(i, j); };
        lower_bound = pair.base_cost + assignment.solve(source_count(), target_count(), change, ticker);
        mapping = assignment.partner;
        return lower_bound;
    }

    // Call after start(). Exact where neither graph has over `exact_nodes` nodes, and otherwise an upper bound.
    double distance(int exact_nodes) {
        refine_by_swaps();
        best_cost = pair.cost_of(mapping);
        for (int round = 0; round < MAX_REASSIGNMENTS && may_improve(); round++) {
            if (!improve_by_reassignment()) break;
        }
        if (std::max(source_count(), target_count()) <= exact_nodes && may_improve()) search_exactly();
        return best_cost < EPSILON ? 0 : best_cost;
    }

  private:
    static constexpr int MAX_REASSIGNMENTS = 4;  // rounds: each costs as much as the first assignment and refinement
    static constexpr int NO_NODE = -1;

    GraphPair pair;
    Ticker &ticker;
    Assignment assignment;
    double lower_bound = 0;
    double best_cost = 0;
    std::vector<int> source_of;  // the inverse of `mapping`, while it is refined

    // For branch and bound.
    Mapping best_mapping;
    std::vector<char> is_taken;  // for each target node
    std::vector<Arc> open_source_arcs;
    std::vector<Arc> open_target_arcs;

    int source_count() const { return pair.source.node_count; }
    int target_count() const { return pair.target.node_count; }
    bool may_improve() const { return best_cost > lower_bound + EPSILON; }
    bool beats_best(double cost) const { return cost < best_cost - EPSILON; }

    // Moves one node, or swaps two, for as long as that helps.
    void refine_by_swaps() {
        source_of.assign(target_count(), NO_NODE);
        for (int i = 0; i < source_count(); i++) {
            if (mapping[i] != DELETED) source_of[mapping[i]] = i;
        }
        bool has_improved = true;
        while (has_improved) {
            has_improved = false;
            for (int i = 0; i < source_count(); i++) {
                for (int j = DELETED; j < target_count(); j++) {
                    ticker.tick();
                    if (j != mapping[i] && move_if_better(i, j)) has_improved = true;
                }
            }
        }
    }

    // Maps i to j. The source node that had j, if any, gets what i had.
    bool move_if_better(int i, int j) {
        int old_target = mapping[i];
        int displaced = j == DELETED ? NO_NODE : source_of[j];
        double before = change_of_two(i, displaced);
        mapping[i] = j;
        if (displaced != NO_NODE) mapping[displaced] = old_target;

        if (change_of_two(i, displaced) < before - EPSILON * (1 + std::abs(before))) {
            if (j != DELETED) source_of[j] = i;
            if (old_target != DELETED) source_of[old_target] = displaced;
            return true;
        }
        mapping[i] = old_target;
        if (displaced != NO_NODE) mapping[displaced] = j;
        return false;
    }

    // What two source nodes add under the present mapping. An edge between them counts once.
    double change_of_two(int i, int k) {
        double first = pair.added_change(mapping, i, mapping[i], source_count());
        double second = k == NO_NODE ? 0 : pair.added_change(mapping, k, mapping[k], source_count(), i);
        return first + second;
    }

    // Assigns afresh, with each pair priced by the edges that it would keep under the present mapping.
    // The mapping stays as it was unless that helps.
    bool improve_by_reassignment() {
        Mapping previous = mapping;
        auto change = [&](int i, int j) {
            return (pair.added_change(mapping, i, j, source_count()) + pair.optimistic_change(i, j)) / 2;
        };
        assignment.solve(source_count(), target_count(), change, ticker);
        mapping = assignment.partner;
        refine_by_swaps();
        double cost = pair.cost_of(mapping);
        if (!beats_best(cost)) {
            mapping = previous;
            return false;
        }
        best_cost = cost;
        return true;
    }

    void search_exactly() {
        best_mapping = mapping;
        is_taken.assign(target_count(), false);
        branch(0, pair.base_cost);
        mapping = best_mapping;
    }

    // The source nodes below i are settled, at `cost` so far. Tries each target for i, the likeliest first.
    void branch(int i, double cost) {
        if (i == source_count()) {
            if (beats_best(cost)) {
                best_cost = cost;
                best_mapping = mapping;
            }
            return;
        }
        double bound = cost + bound_on_the_rest(i);
        int likeliest = assignment.partner[0];
        if (beats_best(bound)) descend(i, likeliest, cost);
        for (int j = DELETED; j < target_count() && beats_best(bound); j++) {
            if (j != likeliest) descend(i, j, cost);
        }
    }

    void descend(int i, int j, double cost) {
        if (j != DELETED && is_taken[j]) return;
        mapping[i] = j;
        if (j != DELETED) is_taken[j] = true;
        branch(i + 1, cost + pair.added_change(mapping, i, j, i));
        if (j != DELETED) is_taken[j] = false;
    }

    // The least that the unsettled nodes can add. Edges to settled nodes are priced exactly; the others by halves,
    // as in start(). Row 0 of the assignment is then the first unsettled node.
    double bound_on_the_rest(int settled_count) {
        auto change = [&](int row, int j) {
            if (is_taken[j]) return 0.0;
            int i = settled_count + row;
            double settled = pair.added_change(mapping, i, j, settled_count);
            double open = pair.best_pairing(arcs_to_unsettled(i, settled_count), arcs_to_untaken(j));
            return settled + open / 2;
        };
        return assignment.solve(source_count() - settled_count, target_count(), change, ticker);
    }

    // Loops are left out here and below, as a node's own change includes them.
    Arcs arcs_to_unsettled(int i, int settled_count) {
        open_source_arcs.clear();
        for (const Arc &arc : pair.source_arcs(i)) {
            int k = arc.to - pair.source.first_node;
            if (k != i && k >= settled_count) open_source_arcs.push_back(arc);
        }
        return span_of(open_source_arcs);
    }

    Arcs arcs_to_untaken(int j) {
        open_target_arcs.clear();
        for (const Arc &arc : pair.target_arcs(j)) {
            int l = arc.to - pair.target.first_node;
            if (l != j && !is_taken[l]) open_target_arcs.push_back(arc);
        }
        return span_of(open_target_arcs);
    }
};

}  // namespace editing
