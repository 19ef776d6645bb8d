// The largest set of occurrences that share no node.
#pragma once
#include <algorithm>
#include <bitset>
#include <cstdint>
#include <numeric>
#include <unordered_map>
#include <vector>

#include "interrupt.hpp"

namespace disjoint {

constexpr size_t EXACT = 48;  // a tangle of more occurrences is settled greedily, as the problem is NP-hard

inline int ones(uint64_t bits) { return int(std::bitset<64>(bits).count()); }

inline uint64_t largest_independent(uint64_t open, const std::vector<uint64_t> &clash, Ticker &tick) {
    if (!open) return 0;
    tick();
    int busiest = -1, most = -1;
    for (size_t i = 0; i < clash.size(); i++) {
        if (!(open >> i & 1)) continue;
        int degree = ones(clash[i] & open) - 1;
        if (degree <= 1) return 1ull << i | largest_independent(open & ~clash[i], clash, tick);
        if (degree > most) most = degree, busiest = int(i);
    }
    uint64_t with = 1ull << busiest | largest_independent(open & ~clash[busiest], clash, tick);
    uint64_t without = largest_independent(open & ~(1ull << busiest), clash, tick);
    return ones(with) >= ones(without) ? with : without;
}

// `rows` holds `width` node numbers for each occurrence. Returns the chosen rows, in rising order.
inline std::vector<int32_t> choose(std::vector<int32_t> rows, size_t width, Ticker &tick) {
    size_t count = width ? rows.size() / width : 0;
    std::unordered_map<int32_t, int32_t> renumbered;
    for (auto &node : rows) tick(), node = renumbered.emplace(node, renumbered.size()).first->second;
    auto row = [&](size_t i) { return rows.data() + i * width; };
    std::vector<int32_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    for (size_t i = 0; i < count; i++) std::sort(row(i), row(i) + width);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
        return tick(), std::lexicographical_compare(row(a), row(a) + width, row(b), row(b) + width);
    });
    order.erase(std::unique(order.begin(), order.end(), [&](int a, int b) { return std::equal(row(a), row(a) + width, row(b)); }),
                order.end());

    std::vector<int32_t> root(renumbered.size()), uses(root.size());
    std::iota(root.begin(), root.end(), 0);
    auto find = [&](int v) {
        while (root[v] != v) v = root[v] = root[root[v]];
        return v;
    };
    for (int i : order)
        for (size_t k = 0; k < width; k++) uses[row(i)[k]]++, root[find(row(i)[k])] = find(row(i)[0]);
    std::vector<std::vector<int32_t>> tangles(root.size());
    for (int i : order) tangles[find(row(i)[0])].push_back(i);

    std::vector<int32_t> chosen;
    std::vector<char> taken(root.size());
    std::vector<uint64_t> users(root.size());
    for (auto &tangle : tangles) {
        if (tangle.size() <= EXACT) {
            std::vector<uint64_t> clash(tangle.size());
            for (size_t i = 0; i < tangle.size(); i++)
                for (size_t k = 0; k < width; k++) users[row(tangle[i])[k]] |= 1ull << i;
            for (size_t i = 0; i < tangle.size(); i++)
                for (size_t k = 0; k < width; k++) clash[i] |= users[row(tangle[i])[k]];
            uint64_t best = largest_independent((1ull << tangle.size()) - 1, clash, tick);
            for (size_t i = 0; i < tangle.size(); i++)
                if (best >> i & 1) chosen.push_back(tangle[i]);
            continue;
        }
        auto crowding = [&](int i) { return std::accumulate(row(i), row(i) + width, int64_t(0), [&](int64_t sum, int v) { return sum + uses[v]; }); };
        std::stable_sort(tangle.begin(), tangle.end(), [&](int a, int b) { return tick(), crowding(a) < crowding(b); });
        for (int i : tangle) {
            if (std::any_of(row(i), row(i) + width, [&](int v) { return taken[v]; })) continue;
            for (size_t k = 0; k < width; k++) taken[row(i)[k]] = 1;
            chosen.push_back(i);
        }
    }
    std::sort(chosen.begin(), chosen.end());
    return chosen;
}

}  // namespace disjoint
