// The three measures of support.
#pragma once
#include "disjoint.hpp"
#include "mine/pattern.hpp"

namespace mining {

class SupportCounter {
  public:
    SupportCounter(const Database &database, const Settings &settings, const MemoryBudget &budget, Ticker &ticker)
        : database(database), settings(settings), budget(budget), ticker(ticker) {}

    // The support of the pattern extended by one edge. For DISJOINT it is only an upper bound: the minimum image.
    int64_t of_extension(const Pattern &pattern, DfsEdge edge, Embeddings embeddings) {
        if (settings.measure == GRAPHS) return count_graphs(embeddings);
        return minimum_image(pattern, edge, embeddings);
    }

    // How many of the pattern's occurrences can be chosen so that no two share a node.
    int64_t count_disjoint(Pattern &pattern) {
        int width = pattern.node_count();
        budget.require_room(pattern.embeddings().size() * (width + DISJOINT_OVERHEAD));
        std::vector<int32_t> rows;
        pattern.for_each_embedding([&](uint32_t) {
            rows.insert(rows.end(), pattern.image.begin(), pattern.image.end());
            return true;
        });
        return int64_t(disjoint::choose(std::move(rows), width, ticker).size());
    }

  private:
    // Embeddings' worth of memory that is allowed for each occurrence beside its nodes, for sorting and grouping.
    static constexpr int DISJOINT_OVERHEAD = 2;

    const Database &database;
    const Settings &settings;
    const MemoryBudget &budget;
    Ticker &ticker;
    std::vector<char> is_seen;  // for each database node; all false between calls

    int64_t count_graphs(Embeddings embeddings) const {
        int64_t count = 0;
        int last_graph = -1;
        for (Embedding embedding : embeddings) {
            int graph = database.graph_of[embedding.node];
            count += graph != last_graph;
            last_graph = graph;
        }
        return count;
    }

    // The fewest distinct nodes that any node of the extended pattern maps to (Bringmann and Nijssen).
    // It goes from the last edge to the first, and stops once the pattern is known to be infrequent.
    int64_t minimum_image(const Pattern &pattern, DfsEdge edge, Embeddings embeddings) {
        is_seen.resize(database.node_count());
        std::vector<Embedding> ancestors(embeddings.begin(), embeddings.end());
        int64_t fewest = edge.is_forward() ? count_distinct_nodes(ancestors) : INT64_MAX;
        for (int level = int(pattern.levels.size()) - 1; level >= 0 && fewest >= settings.min_support; level--) {
            replace_by_parents(ancestors, pattern.levels[level]);
            if (pattern.code[level].is_forward()) fewest = std::min(fewest, count_distinct_nodes(ancestors));
        }
        return fewest;
    }

    static void replace_by_parents(std::vector<Embedding> &embeddings, Embeddings parents) {
        auto same_parent = [](Embedding a, Embedding b) { return a.parent == b.parent; };
        embeddings.erase(std::unique(embeddings.begin(), embeddings.end(), same_parent), embeddings.end());
        for (Embedding &embedding : embeddings) embedding = parents[embedding.parent];
    }

    int64_t count_distinct_nodes(const std::vector<Embedding> &embeddings) {
        int64_t count = 0;
        for (Embedding embedding : embeddings) {
            ticker.tick();
            count += !is_seen[embedding.node];
            is_seen[embedding.node] = true;
        }
        for (Embedding embedding : embeddings) is_seen[embedding.node] = false;
        return count;
    }
};

}  // namespace mining
