// What the miner is asked for.
#pragma once
#include <cstdint>

namespace mining {

// How support is counted: graphs that hold the pattern, its minimum image, or occurrences that share no node.
// Python passes these, and the next, by number.
enum Measure { GRAPHS, MINIMUM_IMAGE, DISJOINT };

// Which of the frequent patterns are reported.
enum Keep { FREQUENT, CLOSED, MAXIMAL };

// Edges in a pattern: the test for the minimum code recurses that deep, and the stack must bear it.
constexpr int MAX_DEPTH = 1000;

struct Settings {
    int64_t min_support;
    Measure measure;
    Keep keep;
    int min_edges;
    int max_edges;
    int max_nodes;
    bool has_size_bound;    // from the caller, and not only from MAX_DEPTH
    bool may_exceed_depth;  // the caller wants patterns beyond MAX_DEPTH, and so is told if there are any
    bool count_only;        // patterns are counted, and no records written
    bool with_graphs;       // a record lists the graphs that hold its pattern

    // Whether to skip branches that hold no closed pattern. Under a size bound a pattern at the bound is closed,
    // so the argument for pruning fails.
    bool prunes_unclosed() const { return keep != FREQUENT && measure == GRAPHS && !has_size_bound; }
};

}  // namespace mining
