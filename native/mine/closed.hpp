// Whether a pattern is closed or maximal, and whether anything below it can be.
#pragma once
#include "mine/grower.hpp"

namespace mining {

// Does one more edge, anywhere on the current pattern, leave it in at least `needed` of its `support` graphs?
inline bool extends_in_graphs(Grower &grower, const Data &data, int64_t support, int64_t needed) {
    struct Tally {
        Step step;
        int64_t graphs;
        int last;
    };
    std::vector<Tally> tallies;  // sorted by step
    int graph = -1;
    int64_t left = support + 1;  // graphs not yet finished
    bool found = false;
    grower.each_embedding([&](uint32_t i) {
        if (int now = data.graph_of[grower.levels.back().first[i].node]; now != graph) {
            graph = now, left--;
            tallies.erase(std::remove_if(tallies.begin(), tallies.end(), [&](Tally t) { return t.graphs + left < needed; }), tallies.end());
            if (tallies.empty() && left < needed) return false;
        }
        grower.each_extension([&](Step step, int, int) {
            auto at = std::lower_bound(tallies.begin(), tallies.end(), step, [](const Tally &t, Step s) { return t.step < s; });
            if (at == tallies.end() || !(at->step == step)) {
                if (left < needed) return;
                at = tallies.insert(at, {step, 0, -1});
            }
            at->graphs += std::exchange(at->last, graph) != graph;
            found |= at->graphs >= needed;
        });
        return !found;
    });
    return found;
}

// The same question where support is counted inside graphs.
inline bool extends_inside(Grower &grower, Budget &budget, Measure measure, int64_t needed) {
    std::map<Step, std::vector<Entry>> extensions;
    size_t added = 0;
    grower.each_embedding([&](uint32_t i) {
        grower.each_extension([&](Step step, int node, int) { extensions[step].push_back({i, node}), added++; });
        return budget.check(2 * added), true;
    });
    for (auto &[step, entries] : extensions) {
        Span span{entries.data(), entries.size()};
        if (grower.support(step, span) < needed) continue;
        if (measure != DISJOINT) return true;
        // A closing edge may start anywhere here, but the count of nodes is read from the code's last step.
        int newest = grower.nodes() - 1;
        grower.code.push_back(step.forward() ? step : Step{newest, step.to, step.kind}), grower.levels.push_back(span);
        int64_t count = grower.disjoint_count();
        grower.code.pop_back(), grower.levels.pop_back();
        if (count >= needed) return true;
    }
    return false;
}

// True where every embedding has the same spare edge at a node that the search has left for good.
// Every pattern below then has that extension too, so none is closed. The edge must close a ring or be a
// bridge: otherwise a later part of the pattern could take its far node by another way.
inline bool has_abandoned_edge(Grower &grower, const Data &data) {
    int count = grower.nodes(), on_path = 1;
    std::vector<char> left_behind(count, 1);
    int at = count - 1;
    left_behind[at] = 0;
    for (size_t i = grower.code.size(); --i;)
        if (grower.code[i].forward() && grower.code[i].to == at) at = grower.code[i].from, left_behind[at] = 0, on_path++;
    if (on_path == count) return false;
    std::vector<Step> common, here;
    grower.each_embedding([&](uint32_t i) {
        here.clear();
        grower.each_extension([&](Step step, int, int half) {
            bool spare = step.forward() ? left_behind[step.from] && data.bridge[half] : left_behind[step.from] || left_behind[step.to];
            if (spare && (!i || std::find(common.begin(), common.end(), step) != common.end())) here.push_back(step);
        });
        common.swap(here);
        return !common.empty();
    });
    return !common.empty();
}

}  // namespace mining
