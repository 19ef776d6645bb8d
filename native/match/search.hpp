// Subgraph matching by backtracking. The search keeps its own stack, so it can pause between matches.
#pragma once
#include <array>
#include <memory>

#include "graphs.hpp"
#include "interrupt.hpp"

namespace matching {

using Column = std::shared_ptr<const std::vector<double>>;

// low <= value <= high. A missing value is NaN, and so fails.
struct Condition {
    Column column;
    double low, high;
};
using Conditions = std::vector<Condition>;

inline bool meets(const Conditions &conditions, int item) {
    for (const Condition &condition : conditions)
        if (double value = (*condition.column)[item]; !(value >= condition.low && value <= condition.high)) return false;
    return true;
}

struct Edge {
    int from, to;
    Conditions conditions;
};

// A pattern, ordered for the search. Its first `given` nodes are placed by the caller.
struct Plan {
    struct Wanted {
        Graphs::Way way;
        Conditions conditions;
    };
    // The edges between one node and one that was placed before it (or itself).
    struct Bundle {
        int other;
        std::vector<Wanted> edges;
    };
    struct Stage {
        int node, degree, anchor;  // candidates are the neighbours of bundles[anchor].other, or all nodes at -1
        Conditions conditions;
        std::vector<Bundle> bundles;
    };
    std::vector<Stage> stages;
    std::vector<Plan> negated;
    int given = 0, edges = 0;

    Plan(const Graphs &graphs, const std::vector<Conditions> &nodes, const std::vector<Edge> &links, int given)
        : given(given), edges(int(links.size())) {
        int count = int(nodes.size());
        std::vector<std::vector<int>> incident(count);
        for (int e = 0; e < edges; e++) {
            incident[links[e].from].push_back(e);
            if (links[e].to != links[e].from) incident[links[e].to].push_back(e);
        }
        std::vector<int> rarity(count), ties(count);
        for (int v = given; v < count; v++)
            for (int sample = 0, stride = graphs.nodes() / 127 + 1; sample < graphs.nodes(); sample += stride)
                rarity[v] += !meets(nodes[v], sample);
        std::vector<char> placed(count);
        for (int k = 0; k < count; k++) {
            int v = k < given ? k : -1;
            auto merit = [&](int u) { return std::make_tuple(ties[u], ties[u] && incident[u].size() > 1, rarity[u], incident[u].size()); };
            if (v < 0)
                for (int u = 0; u < count; u++)
                    if (!placed[u] && (v < 0 || merit(u) > merit(v))) v = u;
            placed[v] = 1;
            Stage stage{v, int(incident[v].size()), -1, nodes[v], {}};
            for (int e : incident[v]) {
                int other = links[e].from == v ? links[e].to : links[e].from;
                ties[other]++;
                if (!placed[other]) continue;
                auto bundle = std::find_if(stage.bundles.begin(), stage.bundles.end(), [&](const Bundle &b) { return b.other == other; });
                if (bundle == stage.bundles.end()) bundle = stage.bundles.insert(bundle, {other, {}});
                bundle->edges.push_back({graphs.directed && links[e].from != other ? Graphs::IN : Graphs::OUT, links[e].conditions});
                if (other != v && stage.anchor < 0) stage.anchor = int(bundle - stage.bundles.begin());
            }
            stages.push_back(std::move(stage));
        }
    }
};

enum Mode { SUBGRAPH, INDUCED, ISOMORPHIC };

class Search {
  public:
    std::vector<int32_t> image;  // for each pattern node, after next() has returned true

    Search(const Graphs &graphs, const Plan &plan, Mode mode)
        : image(plan.stages.size()), graphs(graphs), plan(plan), mode(mode), placed(image.size()), cursor(image.size()), limit(image.size()) {
        for (const Plan &part : plan.negated) negated.emplace_back(graphs, part, SUBGRAPH);
    }

    void begin(int graph_number, const int32_t *given = nullptr) {
        graph = graph_number;
        int nodes = graphs.node_start[graph + 1] - graphs.node_start[graph], edges = graphs.edge_start[graph + 1] - graphs.edge_start[graph];
        int size = int(image.size());
        bool possible = mode == ISOMORPHIC ? nodes == size && edges == plan.edges : nodes >= size && edges >= plan.edges;
        depth = possible ? 0 : -1;
        fixed.assign(given, given + (given ? plan.given : 0));
        if (possible && size) open();
    }

    bool next(Ticker &tick) {
        int size = int(image.size());
        if (!size) return std::exchange(depth, -1) == 0 && !is_denied(tick);
        while (depth >= 0) {
            if (!advance(tick)) depth--;
            else if (depth + 1 < size) depth++, open();
            else if (!is_denied(tick)) return true;
        }
        return false;
    }

  private:
    const Graphs &graphs;
    const Plan &plan;
    Mode mode;
    std::vector<int32_t> placed, cursor, limit, fixed, owner;
    std::vector<char> visited;
    std::vector<Search> negated;
    int graph = 0, depth = -1;

    bool follows_arcs() const { return depth >= int(fixed.size()) && plan.stages[depth].anchor >= 0; }

    void open() {
        const Plan::Stage &stage = plan.stages[depth];
        if (depth < int(fixed.size())) {
            cursor[depth] = fixed[depth], limit[depth] = fixed[depth] + 1;
        } else if (stage.anchor < 0) {
            cursor[depth] = graphs.node_start[graph], limit[depth] = graphs.node_start[graph + 1];
        } else {
            int from = image[stage.bundles[stage.anchor].other];
            cursor[depth] = graphs.arc_start[from], limit[depth] = graphs.arc_start[from + 1];
        }
    }

    bool advance(Ticker &tick) {
        const Plan::Stage &stage = plan.stages[depth];
        bool by_arcs = follows_arcs();
        for (int &at = cursor[depth], end = limit[depth]; at < end;) {
            tick();
            int node = at++;
            Graphs::Arcs arcs{nullptr, nullptr};
            if (by_arcs) {
                arcs.first = &graphs.arcs[node], node = arcs.first->to;
                while (at < end && graphs.arcs[at].to == node) at++;
                arcs.last = graphs.arcs.data() + at;
            }
            if (graphs.degree(node) < stage.degree || !meets(stage.conditions, node)) continue;
            if (std::find(placed.begin(), placed.begin() + depth, node) != placed.begin() + depth) continue;
            image[stage.node] = placed[depth] = node;
            if (edges_fit(stage, node, by_arcs ? &arcs : nullptr)) return true;
        }
        return false;
    }

    bool edges_fit(const Plan::Stage &stage, int node, const Graphs::Arcs *anchor_arcs) {
        int wanted = 0;
        for (int b = 0; b < int(stage.bundles.size()); b++) {
            const Plan::Bundle &bundle = stage.bundles[b];
            if (!covers(anchor_arcs && b == stage.anchor ? *anchor_arcs : graphs.between(image[bundle.other], node), bundle.edges)) return false;
            wanted += int(bundle.edges.size());
        }
        if (mode == SUBGRAPH) return true;
        if (mode == ISOMORPHIC && graphs.degree(node) != stage.degree) return false;
        for (int k = 0; k <= depth; k++) wanted -= graphs.between(node, placed[k]).size();
        return wanted == 0;
    }

    static bool serves(Graphs::Arc arc, const Plan::Wanted &wanted) { return arc.way == wanted.way && meets(wanted.conditions, arc.edge); }

    // Parallel edges of the pattern need an arc each: a bipartite matching.
    bool covers(Graphs::Arcs arcs, const std::vector<Plan::Wanted> &wanted) {
        if (wanted.size() == 1) return std::any_of(arcs.begin(), arcs.end(), [&](Graphs::Arc arc) { return serves(arc, wanted[0]); });
        owner.assign(arcs.size(), -1);
        for (size_t w = 0; w < wanted.size(); w++) {
            visited.assign(arcs.size(), 0);
            if (!augment(arcs, wanted, int(w))) return false;
        }
        return true;
    }

    bool augment(Graphs::Arcs arcs, const std::vector<Plan::Wanted> &wanted, int w) {
        for (int a = 0; a < arcs.size(); a++)
            if (owner[a] < 0 && serves(arcs.first[a], wanted[w])) return owner[a] = w, true;
        for (int a = 0; a < arcs.size(); a++)
            if (!visited[a] && serves(arcs.first[a], wanted[w]) && (visited[a] = 1, augment(arcs, wanted, owner[a]))) return owner[a] = w, true;
        return false;
    }

    bool is_denied(Ticker &tick) {
        for (Search &part : negated) {
            part.begin(graph, image.data());
            if (part.next(tick)) return true;
        }
        return false;
    }
};

}  // namespace matching
