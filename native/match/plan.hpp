// A pattern made ready for the search: its conditions, and its nodes in matching order (as in VF2++).
#pragma once
#include <memory>
#include <tuple>

#include "graphs.hpp"

namespace matching {

// One attribute's value for every node, or for every edge, of a set of graphs.
using ColumnValues = std::shared_ptr<const std::vector<double>>;

// low <= value <= high. A missing value is NaN, and so fails.
struct Condition {
    ColumnValues column;
    double low;
    double high;
};
using Conditions = std::vector<Condition>;

// `item` is a node or an edge, whichever the columns describe.
inline bool meets(const Conditions &conditions, int item) {
    for (const Condition &condition : conditions) {
        double value = (*condition.column)[item];
        bool is_within = value >= condition.low && value <= condition.high;
        if (!is_within) return false;
    }
    return true;
}

struct PatternEdge {
    int from;
    int to;
    Conditions conditions;
};

// A pattern edge, as seen from the end that is matched first.
struct WantedArc {
    Direction direction;
    Conditions conditions;
};

// The edges between one pattern node and one that is matched before it (or itself).
struct Bundle {
    int earlier_node;
    std::vector<WantedArc> arcs;
};

// The matching of one pattern node.
struct Stage {
    int node;
    int degree;
    int anchor;  // candidates are the neighbours of bundles[anchor].earlier_node, or all nodes at -1
    Conditions conditions;
    std::vector<Bundle> bundles;
};

struct Plan {
    std::vector<Stage> stages;  // one for each node, in matching order
    int given_count = 0;        // the first nodes, which the caller places
    int edge_count = 0;
    std::vector<Plan> absent_parts;  // a match is refused if one of these can extend it
};

class Planner {
  public:
    Planner(const Graphs &graphs, const std::vector<Conditions> &nodes, const std::vector<PatternEdge> &edges)
        : graphs(graphs),
          nodes(nodes),
          edges(edges),
          incident_edges(nodes.size()),
          rarity(nodes.size()),
          edges_to_ordered(nodes.size()),
          is_ordered(nodes.size()) {
        for (int edge = 0; edge < int(edges.size()); edge++) {
            incident_edges[edges[edge].from].push_back(edge);
            if (edges[edge].to != edges[edge].from) incident_edges[edges[edge].to].push_back(edge);
        }
    }

    Plan plan(int given_count) {
        int node_count = int(nodes.size());
        for (int node = given_count; node < node_count; node++) rarity[node] = count_failing_samples(nodes[node]);

        Plan plan;
        plan.given_count = given_count;
        plan.edge_count = int(edges.size());
        for (int depth = 0; depth < node_count; depth++) {
            int node = depth < given_count ? depth : most_constrained_node();
            plan.stages.push_back(add_to_order(node));
        }
        return plan;
    }

  private:
    // Nodes of the graphs, at most, that a condition is tried on. That is enough to tell rare from common.
    static constexpr int RARITY_SAMPLES = 127;

    const Graphs &graphs;
    const std::vector<Conditions> &nodes;
    const std::vector<PatternEdge> &edges;
    // For each pattern node:
    std::vector<std::vector<int>> incident_edges;
    std::vector<int> rarity;
    std::vector<int> edges_to_ordered;
    std::vector<char> is_ordered;

    int count_failing_samples(const Conditions &conditions) const {
        int stride = graphs.node_count() / RARITY_SAMPLES + 1;
        int failures = 0;
        for (int sample = 0; sample < graphs.node_count(); sample += stride) {
            if (!meets(conditions, sample)) failures++;
        }
        return failures;
    }

    // A wrong partial match should fail early. So first comes the node with the most edges to those before it;
    // then one that is no leaf; then the rarest; then the one of highest degree.
    auto priority(int node) const {
        size_t degree = incident_edges[node].size();
        bool leads_further = edges_to_ordered[node] > 0 && degree > 1;
        return std::make_tuple(edges_to_ordered[node], leads_further, rarity[node], degree);
    }

    int most_constrained_node() const {
        int best = -1;
        for (int node = 0; node < int(nodes.size()); node++) {
            if (is_ordered[node]) continue;
            if (best < 0 || priority(node) > priority(best)) best = node;
        }
        return best;
    }

    Stage add_to_order(int node) {
        is_ordered[node] = true;
        Stage stage{node, int(incident_edges[node].size()), -1, nodes[node], {}};
        for (int index : incident_edges[node]) {
            const PatternEdge &edge = edges[index];
            int neighbour = edge.from == node ? edge.to : edge.from;
            edges_to_ordered[neighbour]++;
            if (!is_ordered[neighbour]) continue;

            int bundle = find_or_add_bundle(stage.bundles, neighbour);
            Direction direction = graphs.directed && edge.from != neighbour ? INCOMING : OUTGOING;
            stage.bundles[bundle].arcs.push_back({direction, edge.conditions});
            if (neighbour != node && stage.anchor < 0) stage.anchor = bundle;
        }
        return stage;
    }

    static int find_or_add_bundle(std::vector<Bundle> &bundles, int earlier_node) {
        for (int i = 0; i < int(bundles.size()); i++) {
            if (bundles[i].earlier_node == earlier_node) return i;
        }
        bundles.push_back({earlier_node, {}});
        return int(bundles.size()) - 1;
    }
};

}  // namespace matching
