// DFS codes, and the test that one is its pattern's least (Yan and Han's gSpan).
#pragma once
#include "interrupt.hpp"
#include "mine/database.hpp"

namespace mining {

// One edge of a code. It is forward where to > from. A code begins with {-1, 0, the first node's label}.
struct Step {
    int32_t from, to, kind;
    bool forward() const { return to > from; }
    bool operator==(Step other) const { return from == other.from && to == other.to && kind == other.kind; }
    bool operator<(Step other) const { return std::tie(from, to, kind) < std::tie(other.from, other.to, other.kind); }
};

class Minimality {
  public:
    Minimality(const Data &data, Ticker &tick) : kinds(data.kinds), tick(tick) {}

    bool holds(const std::vector<Step> &steps) {
        if (steps.size() < 2) return true;
        load(steps);
        for (int v = 0; v < nodes; v++) {
            if (start[v] == start[v + 1] || links[start[v]].kind > code[1].kind) continue;
            if (links[start[v]].kind < code[1].kind) return false;
            position[v] = 0, image[0] = v;
            if (finds_less(1, 0)) return false;
            position[v] = -1;
        }
        return true;
    }

  private:
    struct Link {
        int32_t to, kind, edge;
    };
    const std::vector<Kind> &kinds;
    Ticker &tick;
    const Step *code = nullptr;
    int length = 0, nodes = 0;
    std::vector<int32_t> start, filled, parent, image, position;
    std::vector<Link> links;
    std::vector<char> used;

    void load(const std::vector<Step> &steps) {
        code = steps.data(), length = int(steps.size());
        nodes = std::max(steps.back().from, steps.back().to) + 1;
        start.assign(nodes + 1, 0), parent.resize(nodes), image.resize(nodes), position.assign(nodes, -1), used.assign(length, 0);
        for (int i = 1; i < length; i++) {
            start[code[i].from + 1]++;
            if (code[i].to != code[i].from) start[code[i].to + 1]++;
            if (code[i].forward()) parent[code[i].to] = code[i].from;
        }
        std::partial_sum(start.begin(), start.end(), start.begin());
        filled = start;
        links.resize(start.back());
        auto insert = [&](int v, Link link) {
            int at = filled[v]++;
            for (; at > start[v] && links[at - 1].kind > link.kind; at--) links[at] = links[at - 1];
            links[at] = link;
        };
        for (int i = 1; i < length; i++) {
            insert(code[i].from, {code[i].to, code[i].kind, i});
            if (code[i].to != code[i].from) insert(code[i].to, {code[i].from, kinds[code[i].kind].reverse, i});
        }
    }

    // The walk so far spells the code's first i steps. Can it go on with a lesser one?
    bool finds_less(int i, int newest) {
        if (i == length) return false;
        tick();
        Step step = code[i];
        int equal = -1, v = image[newest];
        if (length > nodes)  // a tree has no backward edge
            for (int l = start[v]; l < start[v + 1]; l++) {
                int to = position[links[l].to];
                if (to < 0 || used[links[l].edge]) continue;
                if (step.forward() || to < step.to || (to == step.to && links[l].kind < step.kind)) return true;
                if (to == step.to && links[l].kind == step.kind) equal = links[l].edge;
            }
        if (!step.forward()) {
            if (equal < 0) return false;
            used[equal] = 1;
            bool less = finds_less(i + 1, newest);
            used[equal] = 0;
            return less;
        }
        for (int deeper = newest; deeper != step.from; deeper = parent[deeper])
            for (int l = start[image[deeper]]; l < start[image[deeper] + 1]; l++)
                if (position[links[l].to] < 0) return true;
        v = image[step.from];
        bool leaf_tried = false;
        for (int l = start[v]; l < start[v + 1] && links[l].kind <= step.kind; l++) {
            Link link = links[l];
            if (position[link.to] >= 0) continue;
            if (link.kind < step.kind) return true;
            if (start[link.to + 1] - start[link.to] == 1 && std::exchange(leaf_tried, true)) continue;
            position[link.to] = step.to, image[step.to] = link.to, used[link.edge] = 1;
            if (finds_less(i + 1, step.to)) return true;
            position[link.to] = -1, used[link.edge] = 0;
        }
        return false;
    }
};

}  // namespace mining
