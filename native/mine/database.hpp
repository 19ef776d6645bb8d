// The graphs as the miner sees them: rare edges dropped, every kind of edge ranked.
#pragma once
#include <map>
#include <tuple>

#include "graphs.hpp"

namespace mining {

// An edge seen from one end. Kinds are numbered in the order of DFS codes.
struct Kind {
    int32_t from_label, is_link, edge_label, way, to_label;  // a loop has is_link 0, and so comes first
    int32_t reverse = 0, floor = 0;                          // the same edge from its other end; the lesser of the two
    auto key() const { return std::tie(from_label, is_link, edge_label, way, to_label); }
    bool operator<(const Kind &other) const { return key() < other.key(); }
};

struct Half {
    int32_t to, kind;
    bool operator<(Half other) const { return kind != other.kind ? kind < other.kind : to < other.to; }
    bool operator==(Half other) const { return kind == other.kind && to == other.to; }
};

struct Data {
    std::vector<int32_t> label, graph_of, start;
    std::vector<Half> halves;
    std::vector<Kind> kinds;
    // Twins are leaves that hang from one node by the same kind of edge. Swapping them changes nothing,
    // so an embedding always takes the first free one.
    std::vector<int32_t> previous_twin, next_twin;
    std::vector<char> bridge;  // for each half
    int64_t repeated_edges = 0;

    Data(const Graphs &graphs, std::vector<int32_t> node_labels, const int32_t *edge_labels, int64_t min_support, bool by_graph)
        : label(std::move(node_labels)), graph_of(graphs.graph_of), start(1, 0) {
        struct Tally {
            int64_t count = 0;
            int32_t last_graph = -1, number = -1;
        };
        std::map<Kind, Tally> tallies;
        std::vector<Tally *> tally_of;
        tally_of.reserve(graphs.arcs.size());
        for (int v = 0; v < graphs.nodes(); v++)
            for (auto arc : graphs.around(v)) {
                Tally &tally = tallies[Kind{label[v], arc.to != v, edge_labels[arc.edge], arc.way, label[arc.to]}];
                tally.count += !by_graph || tally.last_graph != graph_of[v];
                tally.last_graph = graph_of[v];
                tally_of.push_back(&tally);
            }
        for (auto &[kind, tally] : tallies)
            if (tally.count >= min_support) tally.number = int(kinds.size()), kinds.push_back(kind);
        for (size_t k = 0; k < kinds.size(); k++) {
            Kind &kind = kinds[k];
            int way = graphs.directed && kind.is_link ? 1 - kind.way : kind.way;
            kind.reverse = tallies.at(Kind{kind.to_label, kind.is_link, kind.edge_label, way, kind.from_label}).number;
            kind.floor = std::min<int>(k, kind.reverse);
        }
        for (int v = 0; v < graphs.nodes(); v++) {
            for (int a = graphs.arc_start[v]; a < graphs.arc_start[v + 1]; a++)
                if (tally_of[a]->number >= 0) halves.push_back({graphs.arcs[a].to, tally_of[a]->number});
            std::sort(halves.begin() + start[v], halves.end());
            for (size_t h = start[v] + 1; h < halves.size(); h++) repeated_edges += halves[h] == halves[h - 1] && halves[h].to >= v;
            halves.erase(std::unique(halves.begin() + start[v], halves.end()), halves.end());
            start.push_back(int(halves.size()));
        }
        previous_twin.assign(nodes(), -1);
        next_twin.assign(nodes(), -1);
        if (by_graph) link_twins();
    }

    int nodes() const { return int(label.size()); }
    int degree(int v) const { return start[v + 1] - start[v]; }

    // Tarjan's low links, without recursion.
    void find_bridges() {
        bridge.assign(halves.size(), 0);
        std::vector<int32_t> entered(nodes(), 0), low(nodes()), next(start), came_by(nodes(), -1), path;
        int clock = 0;
        auto is_way_back = [&](int v, int parent, int h) {
            return halves[h].to == parent && halves[h].kind == kinds[halves[came_by[v]].kind].reverse;
        };
        for (int root = 0; root < nodes(); root++) {
            if (!entered[root]) entered[root] = low[root] = ++clock, path.push_back(root);
            while (!path.empty()) {
                int v = path.back(), parent = path.size() > 1 ? path[path.size() - 2] : -1;
                if (next[v] < start[v + 1]) {
                    int h = next[v]++, w = halves[h].to;
                    if (!entered[w]) entered[w] = low[w] = ++clock, came_by[w] = h, path.push_back(w);
                    else if (!is_way_back(v, parent, h)) low[v] = std::min(low[v], entered[w]);
                    continue;
                }
                path.pop_back();
                if (parent < 0) continue;
                low[parent] = std::min(low[parent], low[v]);
                if (low[v] <= entered[parent]) continue;
                bridge[came_by[v]] = 1;
                for (int h = start[v]; h < start[v + 1]; h++) bridge[h] |= is_way_back(v, parent, h);
            }
        }
    }

  private:
    void link_twins() {
        for (int v = 0; v < nodes(); v++)
            for (int h = start[v], last = -1; h < start[v + 1]; h++) {
                if (halves[h].to == v || degree(halves[h].to) != 1) continue;
                if (last >= 0 && halves[last].kind == halves[h].kind)
                    previous_twin[halves[h].to] = halves[last].to, next_twin[halves[last].to] = halves[h].to;
                last = h;
            }
    }
};

}  // namespace mining
