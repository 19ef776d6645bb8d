// Growing one pattern: its frequent rightmost extensions, with their embeddings.
//
// A pattern inherits most extensions by joining its parent's lists (as in Nijssen and Kok's Gaston), so only the
// rightmost node's neighbours are ever scanned.
#pragma once
#include "mine/support.hpp"

namespace mining {

class Grower {
  public:
    Grower(const Database &database, const Settings &settings, MemoryBudget &budget, Pattern &pattern,
           SupportCounter &support, Ticker &ticker)
        : database(database),
          settings(settings),
          budget(budget),
          pattern(pattern),
          support(support),
          ticker(ticker),
          forward_lists(database.edge_types.size()) {}

    // The frequent patterns of one node. The current pattern must be empty.
    SearchNodePtr root() {
        std::map<int32_t, std::vector<Embedding>> by_label;
        for (int node = 0; node < database.node_count(); node++) {
            if (database.previous_twin[node] < 0) by_label[database.node_label[node]].push_back({0, node});
        }
        for (auto &[label, embeddings] : by_label) offer({-1, 0, label}, embeddings);
        return finish_node(nullptr, 0);
    }

    // The extensions of the current pattern, which is `parent`'s extension number `index`. Null where it has none.
    SearchNodePtr grow(const SearchNodePtr &parent, size_t index) {
        if (!pattern.may_add_edge()) return nullptr;
        if (pattern.code.back().is_forward()) extend_from_rightmost_node();
        if (pattern.edge_count() > 0) inherit_extensions(*parent, index);
        if (extensions.empty()) return nullptr;
        return finish_node(parent, index);
    }

  private:
    // Embeddings scanned between looks at the budget, which all threads share.
    static constexpr uint32_t BUDGET_INTERVAL = 256;
    // A scanned embedding is allowed this many times its size: its list grows by doubling, and it is copied twice.
    static constexpr size_t SCAN_OVERHEAD = 4;
    // Embeddings: a longer list gives its memory back after use, as the budget does not count it.
    static constexpr size_t MAX_IDLE_CAPACITY = 1 << 16;
    // Embeddings: the buffer grows by a quarter and by this many, so that a small one is seldom moved.
    static constexpr size_t MIN_BUFFER_GROWTH = 1024;

    const Database &database;
    const Settings &settings;
    MemoryBudget &budget;
    Pattern &pattern;
    SupportCounter &support;
    Ticker &ticker;

    // The search node under construction. A candidate's embeddings are written after the first `kept` of the
    // buffer, and stay there if it proves frequent.
    std::vector<Extension> extensions;
    std::vector<Embedding> buffer;
    size_t kept = 0;

    // What the scan of the rightmost node has found.
    std::map<DfsEdge, std::vector<Embedding>> backward_lists;
    std::vector<std::vector<Embedding>> forward_lists;  // for each type of edge
    std::vector<int32_t> forward_types;                 // those whose list is not empty

    void extend_from_rightmost_node() {
        scan_rightmost_node();
        offer_backward_edges();
        offer_forward_edges();
    }

    // Sorts the edges at the rightmost node of every embedding into the backward and forward lists.
    void scan_rightmost_node() {
        DfsEdge last = pattern.code.back();
        int size = pattern.node_count();
        bool has_edges = pattern.edge_count() > 0;
        bool may_add_node = pattern.may_add_node();
        // No edge of a minimum code is less than its first, seen from either end.
        int least_type = has_edges ? pattern.code[1].type : -1;
        int type_back = has_edges ? database.edge_types[last.type].reverse : -1;

        size_t found = 0;
        pattern.reset_image();
        Embeddings embeddings = pattern.embeddings();
        for (uint32_t i = 0; i < embeddings.size(); i++) {
            int node = embeddings[i].node;
            if (has_edges && database.degree(node) == 1) continue;  // its only edge is in the pattern
            pattern.unpack(i);
            for (HalfEdge edge : database.edges_of(node)) {
                if (database.edge_types[edge.type].lesser_end < least_type) continue;
                int to = pattern.pattern_node_at(edge.to, size);
                if (to >= 0) {
                    if (to == last.from && edge.type == type_back) continue;  // the edge that led here
                    backward_lists[{last.to, to, edge.type}].push_back({i, node});
                    found++;
                } else if (may_add_node && is_first_free_twin(edge.to, size)) {
                    if (forward_lists[edge.type].empty()) forward_types.push_back(edge.type);
                    forward_lists[edge.type].push_back({i, edge.to});
                    found++;
                }
            }
            if (i % BUDGET_INTERVAL == 0) budget.require_room(SCAN_OVERHEAD * found);
        }
    }

    bool is_first_free_twin(int node, int pattern_size) const {
        int twin = database.previous_twin[node];
        return twin < 0 || pattern.pattern_node_at(twin, pattern_size) >= 0;
    }

    void offer_backward_edges() {
        for (auto &[edge, embeddings] : backward_lists) {
            if (edge.to == edge.from || pattern.is_on_rightmost_path(edge.to)) offer(edge, embeddings);
        }
        backward_lists.clear();
    }

    void offer_forward_edges() {
        int rightmost = pattern.code.back().to;
        std::sort(forward_types.begin(), forward_types.end());
        for (int type : forward_types) {
            std::vector<Embedding> &embeddings = forward_lists[type];
            offer({rightmost, rightmost + 1, type}, embeddings);
            embeddings.clear();
            if (embeddings.capacity() > MAX_IDLE_CAPACITY) embeddings.shrink_to_fit();
        }
        forward_types.clear();
    }

    // The parent's later extensions may extend this pattern too. So may its own last edge, if that is a forward
    // one: a node can have two such edges.
    void inherit_extensions(const SearchNode &parent, size_t index) {
        bool last_is_forward = pattern.code.back().is_forward();
        size_t first_sibling = last_is_forward ? index : index + 1;
        for (size_t sibling = first_sibling; sibling < parent.extensions.size(); sibling++) {
            DfsEdge edge = parent.extensions[sibling].edge;
            if (database.edge_types[edge.type].lesser_end < pattern.code[1].type) continue;
            if (edge.is_forward()) {
                if (!pattern.may_add_node()) continue;
                edge.to = pattern.node_count();
            }
            join(edge, parent.embeddings_of(sibling), last_is_forward);
        }
    }

    // Pairs the pattern's embeddings with a sibling extension's wherever both grew from one embedding.
    void join(DfsEdge edge, Embeddings siblings, bool last_is_forward) {
        Embeddings embeddings = pattern.embeddings();
        size_t end = kept;
        const Embedding *run = siblings.begin();  // the first sibling whose parent is not yet passed
        for (uint32_t i = 0; i < embeddings.size(); i++) {
            Embedding embedding = embeddings[i];
            while (run < siblings.end() && run->parent < embedding.parent) run++;
            if (run == siblings.end()) break;
            for (const Embedding *sibling = run; sibling < siblings.end(); sibling++) {
                if (sibling->parent != embedding.parent) break;
                int node = sibling->node;
                // Where both want one node, the sibling takes its next twin, if there is one.
                if (last_is_forward && node == embedding.node) node = database.next_twin[node];
                if (node < 0) continue;
                if (end == buffer.size()) make_room(end + 1);
                buffer[end++] = {i, node};
            }
        }
        ticker.tick();
        size_t count = end - kept;
        if (int64_t(count) >= settings.min_support) keep_if_frequent(edge, count);
    }

    void offer(DfsEdge edge, const std::vector<Embedding> &embeddings) {
        if (int64_t(embeddings.size()) < settings.min_support) return;
        make_room(kept + embeddings.size());
        std::copy(embeddings.begin(), embeddings.end(), buffer.begin() + kept);
        keep_if_frequent(edge, embeddings.size());
    }

    void make_room(size_t size) {
        if (size <= buffer.size()) return;
        ticker.poll();
        budget.require_room(2 * size);  // the old buffer and the new exist together for a moment
        buffer.resize(size + size / 4 + MIN_BUFFER_GROWTH);
    }

    // The candidate's `count` embeddings are in the buffer, after those that are kept.
    void keep_if_frequent(DfsEdge edge, size_t count) {
        const Embedding *first = buffer.data() + kept;
        int64_t edge_support = support.of_extension(pattern, edge, {first, first + count});
        if (edge_support < settings.min_support) return;
        extensions.push_back({edge, edge_support, kept, count});
        kept += count;
    }

    SearchNodePtr finish_node(SearchNodePtr parent, size_t index_in_parent) {
        budget.require_room(kept + buffer.size());
        auto node = std::make_shared<SearchNode>();
        node->parent = std::move(parent);
        node->index_in_parent = index_in_parent;
        node->extensions = extensions;
        node->embeddings.assign(buffer.begin(), buffer.begin() + kept);
        node->budget = &budget;
        budget.charge(kept);
        extensions.clear();
        kept = 0;
        return node;
    }
};

}  // namespace mining
