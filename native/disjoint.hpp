// The largest set of a pattern's occurrences that share no node: a maximum independent set of their overlap graph.
#pragma once
#include <algorithm>
#include <bitset>
#include <cstdint>
#include <numeric>
#include <unordered_map>
#include <utility>
#include <vector>

#include "interrupt.hpp"
#include "span.hpp"

namespace disjoint {

// Occurrences in one component of the overlap graph. A larger one is settled greedily, as the problem is NP-hard.
constexpr size_t MAX_EXACT = 48;

// A set of the occurrences of one component, with a bit for each.
using BitSet = uint64_t;

inline BitSet only(size_t member) { return BitSet(1) << member; }
inline bool contains(BitSet set, size_t member) { return (set & only(member)) != 0; }
inline int size_of(BitSet set) { return int(std::bitset<64>(set).count()); }

// The largest subset of `candidates` in which no two overlap. overlaps[i] holds i and all that overlap it.
inline BitSet maximum_independent_set(BitSet candidates, const std::vector<BitSet> &overlaps, Ticker &ticker) {
    if (candidates == 0) return 0;
    ticker.tick();
    size_t busiest = 0;
    int highest_degree = -1;
    for (size_t i = 0; i < overlaps.size(); i++) {
        if (!contains(candidates, i)) continue;
        int degree = size_of(overlaps[i] & candidates) - 1;
        // With at most one neighbour, it is never worse to take this one.
        if (degree <= 1) return only(i) | maximum_independent_set(candidates & ~overlaps[i], overlaps, ticker);
        if (degree > highest_degree) {
            highest_degree = degree;
            busiest = i;
        }
    }
    BitSet with = only(busiest) | maximum_independent_set(candidates & ~overlaps[busiest], overlaps, ticker);
    BitSet without = maximum_independent_set(candidates & ~only(busiest), overlaps, ticker);
    return size_of(with) >= size_of(without) ? with : without;
}

class Chooser {
  public:
    Chooser(std::vector<int32_t> occurrence_rows, size_t width, Ticker &ticker)
        : rows(std::move(occurrence_rows)), width(width), ticker(ticker) {
        renumber_nodes();
        uses.resize(node_count);
        users.resize(node_count);
        is_taken.resize(node_count);
    }

    std::vector<int32_t> choose() {
        std::vector<int32_t> occurrences = distinct_occurrences();
        for (int occurrence : occurrences) {
            for (int node : nodes_of(occurrence)) uses[node]++;
        }
        for (std::vector<int32_t> &component : overlap_components(occurrences)) {
            if (component.empty()) continue;
            if (component.size() <= MAX_EXACT) {
                choose_exactly(component);
            } else {
                choose_greedily(component);
            }
        }
        std::sort(chosen.begin(), chosen.end());
        return std::move(chosen);
    }

  private:
    std::vector<int32_t> rows;
    size_t width;
    Ticker &ticker;
    size_t node_count = 0;
    std::vector<int32_t> uses;   // for each node, how many occurrences hold it
    std::vector<BitSet> users;   // for each node, which of its component's occurrences hold it
    std::vector<char> is_taken;  // for each node, by the greedy choice
    std::vector<int32_t> chosen;

    Span<int32_t> nodes_of(size_t occurrence) const {
        const int32_t *first = rows.data() + occurrence * width;
        return {first, first + width};
    }

    // Numbers the nodes from 0, so that the tables are as small as the occurrences and not as large as the graph.
    void renumber_nodes() {
        std::unordered_map<int32_t, int32_t> new_number;
        for (int32_t &node : rows) {
            ticker.tick();
            int32_t next_number = int32_t(new_number.size());
            node = new_number.try_emplace(node, next_number).first->second;
        }
        node_count = new_number.size();
    }

    // The first occurrence on each set of nodes. A symmetric pattern has several on the same set.
    std::vector<int32_t> distinct_occurrences() {
        size_t count = width > 0 ? rows.size() / width : 0;
        for (size_t i = 0; i < count; i++) std::sort(rows.data() + i * width, rows.data() + (i + 1) * width);

        auto by_nodes = [&](int a, int b) {
            ticker.tick();
            Span<int32_t> left = nodes_of(a);
            Span<int32_t> right = nodes_of(b);
            return std::lexicographical_compare(left.begin(), left.end(), right.begin(), right.end());
        };
        auto same_nodes = [&](int a, int b) {
            return std::equal(nodes_of(a).begin(), nodes_of(a).end(), nodes_of(b).begin());
        };
        std::vector<int32_t> occurrences(count);
        std::iota(occurrences.begin(), occurrences.end(), 0);
        std::stable_sort(occurrences.begin(), occurrences.end(), by_nodes);
        occurrences.erase(std::unique(occurrences.begin(), occurrences.end(), same_nodes), occurrences.end());
        return occurrences;
    }

    // Groups the occurrences by union-find over their nodes. There is a group for each node, and most are empty.
    std::vector<std::vector<int32_t>> overlap_components(const std::vector<int32_t> &occurrences) const {
        std::vector<int32_t> parent(node_count);
        std::iota(parent.begin(), parent.end(), 0);
        auto root_of = [&](int node) {
            while (parent[node] != node) {
                parent[node] = parent[parent[node]];
                node = parent[node];
            }
            return node;
        };
        for (int occurrence : occurrences) {
            int root = root_of(nodes_of(occurrence)[0]);
            for (int node : nodes_of(occurrence)) parent[root_of(node)] = root;
        }
        std::vector<std::vector<int32_t>> components(node_count);
        for (int occurrence : occurrences) components[root_of(nodes_of(occurrence)[0])].push_back(occurrence);
        return components;
    }

    void choose_exactly(const std::vector<int32_t> &component) {
        for (size_t i = 0; i < component.size(); i++) {
            for (int node : nodes_of(component[i])) users[node] |= only(i);
        }
        std::vector<BitSet> overlaps(component.size());
        for (size_t i = 0; i < component.size(); i++) {
            for (int node : nodes_of(component[i])) overlaps[i] |= users[node];
        }
        BitSet all = only(component.size()) - 1;
        BitSet best = maximum_independent_set(all, overlaps, ticker);
        for (size_t i = 0; i < component.size(); i++) {
            if (contains(best, i)) chosen.push_back(component[i]);
        }
    }

    // Takes first the occurrences whose nodes the fewest others want.
    void choose_greedily(std::vector<int32_t> &component) {
        auto crowding = [&](int occurrence) {
            int64_t total = 0;
            for (int node : nodes_of(occurrence)) total += uses[node];
            return total;
        };
        std::stable_sort(component.begin(), component.end(), [&](int a, int b) {
            ticker.tick();
            return crowding(a) < crowding(b);
        });
        for (int occurrence : component) {
            Span<int32_t> nodes = nodes_of(occurrence);
            if (std::any_of(nodes.begin(), nodes.end(), [&](int node) { return is_taken[node]; })) continue;
            for (int node : nodes) is_taken[node] = true;
            chosen.push_back(occurrence);
        }
    }
};

// `rows` holds `width` node numbers for each occurrence. Returns the chosen rows, in rising order.
inline std::vector<int32_t> choose(std::vector<int32_t> rows, size_t width, Ticker &ticker) {
    return Chooser(std::move(rows), width, ticker).choose();
}

}  // namespace disjoint
