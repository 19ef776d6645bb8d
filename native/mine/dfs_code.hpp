// DFS codes, and the test that one is its pattern's minimum DFS code (Yan and Han's gSpan).
#pragma once
#include "interrupt.hpp"
#include "mine/database.hpp"

namespace mining {

// One edge of a code. The pattern's nodes are numbered in the order in which the code discovers them.
struct DfsEdge {
    int32_t from;
    int32_t to;
    int32_t type;

    // A forward edge discovers a node. A backward edge closes a cycle, or is a loop.
    bool is_forward() const { return to > from; }
    bool operator==(DfsEdge other) const { return from == other.from && to == other.to && type == other.type; }
    bool operator<(DfsEdge other) const {
        return std::tie(from, to, type) < std::tie(other.from, other.to, other.type);
    }
};

// A code begins with {-1, 0, the first node's label}, so its first real edge is code[1].
using DfsCode = std::vector<DfsEdge>;

// The code's last edge always touches the rightmost node, which is the last one discovered.
inline int node_count_of(const DfsCode &code) { return std::max(code.back().from, code.back().to) + 1; }

// Tries every depth-first walk of the pattern that spells a prefix of the code, to see if one goes on to a lesser code.
//
// A "node" here is one of the pattern's, by its number in the code under test. A "position" is the number that
// the walk being tried gives it. The buffers are kept from one test to the next.
class MinimumCodeTest {
  public:
    MinimumCodeTest(const Database &database, Ticker &ticker) : edge_types(database.edge_types), ticker(ticker) {}

    bool is_minimum(const DfsCode &candidate) {
        if (candidate.size() < 2) return true;
        load(candidate);
        int first_type = code[1].type;
        for (int node = 0; node < node_count; node++) {
            if (degree(node) == 0) continue;
            int least_type = neighbours_of(node)[0].type;
            if (least_type > first_type) continue;
            if (least_type < first_type) return false;
            position_of[node] = 0;
            node_at[0] = node;
            if (finds_lesser_code(1, 0)) return false;
            position_of[node] = -1;
        }
        return true;
    }

  private:
    struct Neighbour {
        int32_t node;
        int32_t type;
        int32_t edge;  // its index in the code
    };

    const std::vector<EdgeType> &edge_types;
    Ticker &ticker;

    // The code under test, and its pattern as adjacency lists, each sorted by type.
    const DfsEdge *code = nullptr;
    int code_length = 0;
    int node_count = 0;
    std::vector<int32_t> dfs_parent;
    std::vector<int32_t> list_start;
    std::vector<int32_t> list_end;  // only while the lists are filled
    std::vector<Neighbour> neighbours;

    // The walk being tried.
    std::vector<int32_t> node_at;
    std::vector<int32_t> position_of;  // -1 where the walk has not been
    std::vector<char> is_walked;       // for each edge

    int degree(int node) const { return list_start[node + 1] - list_start[node]; }

    Span<Neighbour> neighbours_of(int node) const {
        return {neighbours.data() + list_start[node], neighbours.data() + list_start[node + 1]};
    }

    void load(const DfsCode &candidate) {
        code = candidate.data();
        code_length = int(candidate.size());
        node_count = node_count_of(candidate);
        node_at.resize(node_count);
        position_of.assign(node_count, -1);
        is_walked.assign(code_length, false);

        dfs_parent.resize(node_count);
        list_start.assign(node_count + 1, 0);
        for (int i = 1; i < code_length; i++) {
            DfsEdge edge = code[i];
            list_start[edge.from + 1]++;
            if (edge.to != edge.from) list_start[edge.to + 1]++;
            if (edge.is_forward()) dfs_parent[edge.to] = edge.from;
        }
        std::partial_sum(list_start.begin(), list_start.end(), list_start.begin());

        list_end = list_start;
        neighbours.resize(list_start.back());
        for (int i = 1; i < code_length; i++) {
            DfsEdge edge = code[i];
            insert_sorted(edge.from, {edge.to, edge.type, i});
            if (edge.to != edge.from) insert_sorted(edge.to, {edge.from, edge_types[edge.type].reverse, i});
        }
    }

    void insert_sorted(int node, Neighbour neighbour) {
        int slot = list_end[node]++;
        while (slot > list_start[node] && neighbours[slot - 1].type > neighbour.type) {
            neighbours[slot] = neighbours[slot - 1];
            slot--;
        }
        neighbours[slot] = neighbour;
    }

    // The walk so far spells the code up to `index`, and ends at position `rightmost`.
    // Can it go on to spell a lesser code?
    bool finds_lesser_code(int index, int rightmost) {
        if (index == code_length) return false;
        ticker.tick();
        DfsEdge expected = code[index];

        // Backward edges come before forward ones, and among themselves go by position and then by type.
        int equal_edge = -1;
        bool is_tree = code_length <= node_count;  // a tree has no backward edge
        if (!is_tree) {
            for (const Neighbour &neighbour : neighbours_of(node_at[rightmost])) {
                int to = position_of[neighbour.node];
                if (to < 0 || is_walked[neighbour.edge]) continue;
                if (expected.is_forward() || to < expected.to) return true;
                if (to == expected.to && neighbour.type < expected.type) return true;
                if (to == expected.to && neighbour.type == expected.type) equal_edge = neighbour.edge;
            }
        }
        if (expected.is_forward()) {
            return has_deeper_forward_edge(rightmost, expected.from) || finds_lesser_code_forward(index);
        }
        if (equal_edge < 0) return false;
        is_walked[equal_edge] = true;
        bool found = finds_lesser_code(index + 1, rightmost);
        is_walked[equal_edge] = false;
        return found;
    }

    // A forward edge is the lesser the deeper on the rightmost path it starts. Does one start below `position`?
    bool has_deeper_forward_edge(int rightmost, int position) const {
        for (int deeper = rightmost; deeper != position; deeper = dfs_parent[deeper]) {
            for (const Neighbour &neighbour : neighbours_of(node_at[deeper])) {
                if (position_of[neighbour.node] < 0) return true;
            }
        }
        return false;
    }

    // Tries the forward edges that start where code[index] does.
    bool finds_lesser_code_forward(int index) {
        DfsEdge expected = code[index];
        bool has_tried_leaf = false;
        for (Neighbour neighbour : neighbours_of(node_at[expected.from])) {
            if (neighbour.type > expected.type) break;
            if (position_of[neighbour.node] >= 0) continue;
            if (neighbour.type < expected.type) return true;
            if (degree(neighbour.node) == 1) {
                if (has_tried_leaf) continue;  // leaves on edges of one type are interchangeable
                has_tried_leaf = true;
            }
            position_of[neighbour.node] = expected.to;
            node_at[expected.to] = neighbour.node;
            is_walked[neighbour.edge] = true;
            if (finds_lesser_code(index + 1, expected.to)) return true;
            position_of[neighbour.node] = -1;
            is_walked[neighbour.edge] = false;
        }
        return false;
    }
};

}  // namespace mining
