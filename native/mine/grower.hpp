// Growing one pattern: its extensions, their embeddings and their support.
//
// An embedding is 8 bytes: its parent embedding and one node. A pattern inherits most extensions by joining
// its parent's lists (as in Nijssen and Kok's Gaston), so only the newest node's neighbours are ever scanned.
#pragma once
#include <memory>

#include "disjoint.hpp"
#include "mine/dfs_code.hpp"

namespace mining {

enum Measure { GRAPHS, MINIMUM_IMAGE, DISJOINT };
enum Keep { FREQUENT, CLOSED, MAXIMAL };

struct Settings {
    int64_t min_support;
    Measure measure;
    Keep keep;
    int min_edges, max_edges, max_nodes;
    bool bounded;  // by the caller, and not only by the depth that the stack can bear
};

struct Entry {
    uint32_t parent;
    int32_t node;
};

struct Span {
    const Entry *first;
    size_t size;
    const Entry *begin() const { return first; }
    const Entry *end() const { return first + size; }
};

struct OverBudget {};

struct Budget {
    int64_t limit;
    std::atomic<int64_t> used{0};
    void check(size_t entries) const {
        if (used.load(std::memory_order_relaxed) + int64_t(entries * sizeof(Entry)) > limit || entries >> 31) throw OverBudget();
    }
};

// A frequent extension. For DISJOINT, `support` is the minimum image, which bounds it and can only fall.
struct Leg {
    Step step;
    int64_t support;
    size_t offset, size;
};

// All the frequent extensions of one pattern, in the order of their codes. Never changed, so threads share it.
struct Family {
    std::shared_ptr<const Family> parent;
    size_t born_of = 0;  // the parent's leg that made this pattern
    std::vector<Leg> legs;
    std::vector<Entry> entries;
    Budget *budget = nullptr;
    Span span(size_t leg) const { return {entries.data() + legs[leg].offset, legs[leg].size}; }
    ~Family() {
        if (budget) budget->used -= entries.size() * sizeof(Entry);
    }
};

class Grower {
  public:
    std::vector<Step> code;
    std::vector<Span> levels;  // the embeddings of each prefix of the code

    Grower(const Data &data, const Settings &settings, Budget &budget, Ticker &tick)
        : data(data), settings(settings), budget(budget), tick(tick), position(data.nodes(), 0), buckets(data.kinds.size()) {}

    int nodes() const { return std::max(code.back().from, code.back().to) + 1; }
    int edges() const { return int(code.size()) - 1; }
    bool may_add_edge() const { return edges() < settings.max_edges; }
    bool may_add_node() const { return nodes() < settings.max_nodes; }

    std::shared_ptr<const Family> roots() {
        std::map<int32_t, std::vector<Entry>> by_label;
        for (int v = 0; v < data.nodes(); v++)
            if (data.previous_twin[v] < 0) by_label[data.label[v]].push_back({0, v});
        for (auto &[label, entries] : by_label) offer({-1, 0, label}, entries);
        return family(nullptr, 0);
    }

    // The family of the current pattern, which is `parent`'s leg number `born_of`. Null where it is empty.
    std::shared_ptr<const Family> grow(const std::shared_ptr<const Family> &parent, size_t born_of) {
        if (!may_add_edge()) return nullptr;
        Step last = code.back();
        if (last.forward()) scan_newest();
        if (last.from >= 0)
            for (size_t l = born_of + !last.forward(); l < parent->legs.size(); l++) {
                Step step = parent->legs[l].step;
                if (data.kinds[step.kind].floor < code[1].kind || (step.forward() && !may_add_node())) continue;
                if (step.forward()) step.to = nodes();
                join(step, parent->span(l), last.forward());
            }
        return legs.empty() ? nullptr : family(parent, born_of);
    }

    // Calls visit(index) for each embedding of the current pattern, with `image` set to it.
    template <class Visit>
    void each_embedding(Visit visit) {
        forget();
        for (size_t i = 0; i < levels.back().size; i++) {
            restore(i);
            if (!visit(uint32_t(i))) return;
        }
    }

    // Calls visit(step, node, half) for each edge that would extend `image` at any of its nodes.
    template <class Visit>
    void each_extension(Visit visit) {
        int count = nodes();
        for (int from = 0; from < count; from++)
            for (int h = data.start[image[from]]; h < data.start[image[from] + 1]; h++) {
                Half half = data.halves[h];
                int to = position_of(half.to, count);
                if (to < 0 ? may_add_node() : to <= from && !in_code(from, to, half.kind))
                    visit(Step{from, to < 0 ? count : to, half.kind}, half.to, h);
            }
    }

    int64_t support(Step step, Span entries) {
        if (settings.measure != GRAPHS) return minimum_image(step, entries);
        int64_t count = 0;
        int last = -1;
        for (Entry entry : entries) count += data.graph_of[entry.node] != last, last = data.graph_of[entry.node];
        return count;
    }

    int64_t disjoint_count() {
        std::vector<int32_t> rows;
        budget.check(levels.back().size * (nodes() + 2));
        each_embedding([&](uint32_t) { return rows.insert(rows.end(), image.begin(), image.begin() + nodes()), true; });
        return disjoint::choose(std::move(rows), nodes(), tick).size();
    }

  private:
    const Data &data;
    const Settings &settings;
    Budget &budget;
    Ticker &tick;
    std::vector<int32_t> image, position;
    std::vector<uint32_t> restored;
    std::vector<Leg> legs;
    std::vector<Entry> pending;  // the entries of `legs`: the first `filled` are in use
    size_t filled = 0;
    std::vector<std::vector<Entry>> buckets;
    std::vector<int32_t> touched;
    std::map<Step, std::vector<Entry>> closings;
    std::vector<char> seen;

    void forget() { restored.assign(levels.size(), UINT32_MAX), image.assign(nodes(), -1); }

    // Neighbouring embeddings share most ancestors, so only the part that differs is rewritten.
    void restore(size_t index) {
        tick();
        for (size_t level = levels.size(); level-- && restored[level] != index;) {
            restored[level] = uint32_t(index);
            Entry entry = levels[level].first[index];
            if (code[level].forward()) image[code[level].to] = entry.node, position[entry.node] = code[level].to;
            index = entry.parent;
        }
    }

    int position_of(int node, int count) const {
        int at = position[node];
        return at < count && image[at] == node ? at : -1;
    }

    bool in_code(int from, int to, int kind) const {
        Step same{from, to, kind}, reversed{to, from, data.kinds[kind].reverse};
        return std::any_of(code.begin() + 1, code.end(), [&](Step step) { return step == same || step == reversed; });
    }

    void scan_newest() {
        Step last = code.back();
        int count = nodes(), floor = edges() ? code[1].kind : -1, way_back = edges() ? data.kinds[last.kind].reverse : -1;
        bool may_add = may_add_node();
        size_t added = 0;
        forget();
        Span own = levels.back();
        for (uint32_t i = 0; i < own.size; i++) {
            int v = own.first[i].node;
            if (edges() && data.degree(v) == 1) continue;
            restore(i);
            for (int h = data.start[v]; h < data.start[v + 1]; h++) {
                Half half = data.halves[h];
                if (data.kinds[half.kind].floor < floor) continue;
                if (int to = position_of(half.to, count); to >= 0) {
                    if (to != last.from || half.kind != way_back) closings[{last.to, to, half.kind}].push_back({i, v}), added++;
                } else if (int twin = data.previous_twin[half.to]; may_add && (twin < 0 || position_of(twin, count) >= 0)) {
                    if (buckets[half.kind].empty()) touched.push_back(half.kind);
                    buckets[half.kind].push_back({i, half.to}), added++;
                }
            }
            if (!(i & 255)) budget.check(4 * added);
        }
        for (auto &[step, entries] : closings)
            if (step.to == step.from || on_rightmost_path(step.to)) offer(step, entries);
        closings.clear();
        std::sort(touched.begin(), touched.end());
        for (int kind : touched) {
            offer({last.to, count, kind}, buckets[kind]);
            buckets[kind].clear();
            if (buckets[kind].capacity() > 1 << 16) buckets[kind].shrink_to_fit();
        }
        touched.clear();
    }

    bool on_rightmost_path(int node) const {
        int at = nodes() - 1;
        for (size_t i = code.size(); --i && at > node;)
            if (code[i].forward() && code[i].to == at) at = code[i].from;
        return at == node;
    }

    // Pairs the pattern's embeddings with a sibling extension's wherever both grew from one embedding.
    void join(Step step, Span sibling, bool took_node) {
        Span own = levels.back();
        size_t begin = filled, end = filled;
        const Entry *other = sibling.begin(), *others_end = sibling.end();
        for (uint32_t i = 0; i < own.size; i++) {
            Entry mine = own.first[i];
            while (other < others_end && other->parent < mine.parent) other++;
            if (other == others_end) break;
            for (const Entry *match = other; match < others_end && match->parent == mine.parent; match++) {
                int node = took_node && match->node == mine.node ? data.next_twin[mine.node] : match->node;
                if (node < 0) continue;
                if (end == pending.size()) make_room(end + 1);
                pending[end++] = {i, node};
            }
        }
        tick();
        if (int64_t(end - begin) >= settings.min_support) keep_if_frequent(step, end - begin);
    }

    void make_room(size_t entries) {
        if (entries <= pending.size()) return;
        tick.interrupt.poll();
        budget.check(2 * entries);
        pending.resize(entries + entries / 4 + 1024);
    }

    void offer(Step step, const std::vector<Entry> &entries) {
        if (int64_t(entries.size()) < settings.min_support) return;
        make_room(filled + entries.size());
        std::copy(entries.begin(), entries.end(), pending.begin() + filled);
        keep_if_frequent(step, entries.size());
    }

    void keep_if_frequent(Step step, size_t size) {
        int64_t count = support(step, {pending.data() + filled, size});
        if (count >= settings.min_support) legs.push_back({step, count, filled, size}), filled += size;
    }

    std::shared_ptr<const Family> family(std::shared_ptr<const Family> parent, size_t born_of) {
        budget.check(filled + pending.size());
        auto made = std::make_shared<Family>();
        made->parent = std::move(parent), made->born_of = born_of, made->legs = legs;
        made->entries.assign(pending.begin(), pending.begin() + filled);
        made->budget = &budget, budget.used += filled * sizeof(Entry);
        legs.clear(), filled = 0;
        return made;
    }

    // The fewest distinct nodes that any node of the extended pattern maps to (Bringmann and Nijssen).
    int64_t minimum_image(Step step, Span entries) {
        seen.resize(data.nodes());
        std::vector<Entry> alive(entries.begin(), entries.end());
        int64_t least = INT64_MAX;
        for (size_t level = levels.size();; step = code[level]) {
            if (step.forward()) {
                int64_t distinct = 0;
                for (Entry entry : alive) tick(), distinct += !std::exchange(seen[entry.node], 1);
                for (Entry entry : alive) seen[entry.node] = 0;
                least = std::min(least, distinct);
            }
            if (!level-- || least < settings.min_support) return least;
            alive.erase(std::unique(alive.begin(), alive.end(), [](Entry a, Entry b) { return a.parent == b.parent; }), alive.end());
            for (Entry &entry : alive) entry = levels[level].first[entry.parent];
        }
    }
};

}  // namespace mining
