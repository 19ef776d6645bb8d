// Whether a pattern is closed or maximal, and whether anything below it in the search can be.
//
// A pattern is closed if no extension by one edge has the same support, and maximal if none is frequent.
// That edge may be anywhere, so the rightmost extensions that the search has at hand do not settle it.
#pragma once
#include "mine/support.hpp"

namespace mining {

class ClosureTest {
  public:
    // `is_bridge` has a flag for each half-edge. Only can_prune() reads it.
    ClosureTest(const Database &database, const Settings &settings, const MemoryBudget &budget,
                const std::vector<char> &is_bridge, Pattern &pattern, SupportCounter &support)
        : database(database),
          settings(settings),
          budget(budget),
          is_bridge(is_bridge),
          pattern(pattern),
          support(support) {}

    // Is the pattern closed, or maximal, whichever the settings ask for? `children` are its rightmost extensions.
    bool passes(int64_t pattern_support, const SearchNode *children) {
        if (!pattern.may_add_edge()) return true;
        int64_t needed = settings.keep == CLOSED ? pattern_support : settings.min_support;
        if (children && settings.measure != DISJOINT) {
            for (const Extension &child : children->extensions) {
                if (child.support >= needed) return false;
            }
        }
        if (settings.measure == GRAPHS) return !has_extension_in_graphs(pattern_support, needed);
        return !has_extension_inside_graphs(needed);
    }

    // True where every embedding has the same spare edge at a node that the search has left for good.
    // Every pattern below then has that extension too, so none is closed. The edge must close a cycle or be a
    // bridge: otherwise a later part of the pattern could take its far node by another way.
    bool can_prune() {
        if (!mark_nodes_left_behind()) return false;
        auto is_spare = [&](DfsEdge edge, int half_edge) {
            if (edge.is_forward()) return is_left_behind[edge.from] && is_bridge[half_edge];
            return is_left_behind[edge.from] || is_left_behind[edge.to];
        };
        std::vector<DfsEdge> common;  // the spare edges of all the embeddings so far
        std::vector<DfsEdge> still_common;
        pattern.for_each_embedding([&](uint32_t i) {
            still_common.clear();
            pattern.for_each_extension([&](DfsEdge edge, int half_edge) {
                if (!is_spare(edge, half_edge)) return;
                bool is_common = i == 0 || std::find(common.begin(), common.end(), edge) != common.end();
                if (is_common) still_common.push_back(edge);
            });
            common.swap(still_common);
            return !common.empty();
        });
        return !common.empty();
    }

  private:
    // In how many graphs an extension has been seen.
    struct Tally {
        DfsEdge edge;
        int64_t graphs;
        int last_graph;
    };

    const Database &database;
    const Settings &settings;
    const MemoryBudget &budget;
    const std::vector<char> &is_bridge;
    Pattern &pattern;
    SupportCounter &support;
    std::vector<char> is_left_behind;  // for each pattern node: it is off the rightmost path

    // Returns whether there are any.
    bool mark_nodes_left_behind() {
        int on_path = pattern.node_count() - 1;
        int path_length = 1;
        is_left_behind.assign(pattern.node_count(), true);
        is_left_behind[on_path] = false;
        for (int i = pattern.edge_count(); i > 0; i--) {
            DfsEdge edge = pattern.code[i];
            if (!edge.is_forward() || edge.to != on_path) continue;
            on_path = edge.from;
            is_left_behind[on_path] = false;
            path_length++;
        }
        return path_length < pattern.node_count();
    }

    // Does one more edge, anywhere on the pattern, leave it in at least `needed` of its `graph_count` graphs?
    bool has_extension_in_graphs(int64_t graph_count, int64_t needed) {
        std::vector<Tally> tallies;  // sorted by edge
        int graph = -1;
        int64_t graphs_left = graph_count + 1;  // not yet finished, which includes the present one
        bool found = false;

        auto is_hopeless = [&](const Tally &tally) { return tally.graphs + graphs_left < needed; };
        auto comes_before = [](const Tally &tally, DfsEdge edge) { return tally.edge < edge; };
        auto count_extension = [&](DfsEdge edge, int) {
            auto tally = std::lower_bound(tallies.begin(), tallies.end(), edge, comes_before);
            bool is_known = tally != tallies.end() && tally->edge == edge;
            if (!is_known) {
                if (graphs_left < needed) return;
                tally = tallies.insert(tally, {edge, 0, -1});
            }
            if (tally->last_graph != graph) tally->graphs++;
            tally->last_graph = graph;
            if (tally->graphs >= needed) found = true;
        };

        pattern.for_each_embedding([&](uint32_t i) {
            int embedding_graph = database.graph_of[pattern.embeddings()[i].node];
            if (embedding_graph != graph) {
                graph = embedding_graph;
                graphs_left--;
                tallies.erase(std::remove_if(tallies.begin(), tallies.end(), is_hopeless), tallies.end());
                if (tallies.empty() && graphs_left < needed) return false;
            }
            pattern.for_each_extension(count_extension);
            return !found;
        });
        return found;
    }

    // The same question where support is counted inside graphs.
    bool has_extension_inside_graphs(int64_t needed) {
        std::map<DfsEdge, std::vector<Embedding>> extensions;
        size_t found = 0;
        pattern.for_each_embedding([&](uint32_t i) {
            pattern.for_each_extension([&](DfsEdge edge, int half_edge) {
                extensions[edge].push_back({i, database.half_edges[half_edge].to});
                found++;
            });
            budget.require_room(2 * found);  // the lists grow by doubling
            return true;
        });
        for (auto &[edge, embeddings] : extensions) {
            if (support.of_extension(pattern, edge, span_of(embeddings)) < needed) continue;
            if (settings.measure != DISJOINT) return true;
            if (count_disjoint_with(edge, span_of(embeddings)) >= needed) return true;
        }
        return false;
    }

    int64_t count_disjoint_with(DfsEdge edge, Embeddings embeddings) {
        // A backward edge may start anywhere here, but the count of nodes is read from the code's last edge.
        if (!edge.is_forward()) edge.from = pattern.node_count() - 1;
        size_t code_length = pattern.code.size();
        pattern.push(edge, embeddings);
        int64_t count = support.count_disjoint(pattern);
        pattern.truncate(code_length);
        return count;
    }
};

}  // namespace mining
