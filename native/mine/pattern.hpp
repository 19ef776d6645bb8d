// The pattern that one thread is at: its DFS code, its embeddings, and the database nodes of one of them.
#pragma once
#include "mine/search_tree.hpp"
#include "mine/settings.hpp"

namespace mining {

class Pattern {
  public:
    DfsCode code;
    std::vector<Embeddings> levels;  // the embeddings of each prefix of the code
    std::vector<int32_t> image;      // for each pattern node, its database node in the embedding last unpacked

    Pattern(const Database &database, const Settings &settings, Ticker &ticker)
        : database(database), settings(settings), ticker(ticker), preimage(database.node_count(), 0) {}

    int node_count() const { return node_count_of(code); }
    int edge_count() const { return int(code.size()) - 1; }
    bool may_add_edge() const { return edge_count() < settings.max_edges; }
    bool may_add_node() const { return node_count() < settings.max_nodes; }
    Embeddings embeddings() const { return levels.back(); }

    void push(DfsEdge edge, Embeddings extended) {
        code.push_back(edge);
        levels.push_back(extended);
    }

    void truncate(size_t code_length) {
        code.resize(code_length);
        levels.resize(code_length);
    }

    // Becomes the pattern whose extensions `target` holds.
    void move_to(const SearchNode &target) {
        truncate(0);
        for (const SearchNode *node = &target; node->parent; node = node->parent.get()) {
            const SearchNode &parent = *node->parent;
            push(parent.extensions[node->index_in_parent].edge, parent.embeddings_of(node->index_in_parent));
        }
        std::reverse(code.begin(), code.end());
        std::reverse(levels.begin(), levels.end());
    }

    // The rightmost path leads by forward edges from the first node to the last. A code grows only from it.
    bool is_on_rightmost_path(int node) const {
        int on_path = node_count() - 1;
        for (int i = edge_count(); i > 0 && on_path > node; i--) {
            if (code[i].is_forward() && code[i].to == on_path) on_path = code[i].from;
        }
        return on_path == node;
    }

    // Call this before unpack() whenever the code has changed.
    void reset_image() {
        unpacked.assign(levels.size(), NO_EMBEDDING);
        image.assign(node_count(), -1);
    }

    // Sets `image` to one embedding. Neighbouring embeddings share most ancestors, so only the part that differs
    // is rewritten.
    void unpack(uint32_t index) {
        ticker.tick();
        for (size_t length = levels.size(); length > 0; length--) {
            size_t level = length - 1;
            if (unpacked[level] == index) break;
            unpacked[level] = index;
            Embedding embedding = levels[level][index];
            DfsEdge edge = code[level];
            if (edge.is_forward()) {
                image[edge.to] = embedding.node;
                preimage[embedding.node] = edge.to;
            }
            index = embedding.parent;
        }
    }

    // The pattern node that `image` maps to this database node, or -1.
    // `size` is node_count(), which a loop has at hand.
    int pattern_node_at(int database_node, int size) const {
        int node = preimage[database_node];
        return node < size && image[node] == database_node ? node : -1;
    }

    // Calls visit(index) for each embedding, with `image` set to it, for as long as that returns true.
    template <class Visit>
    void for_each_embedding(Visit visit) {
        reset_image();
        size_t count = embeddings().size();
        for (uint32_t i = 0; i < count; i++) {
            unpack(i);
            if (!visit(i)) return;
        }
    }

    // Calls visit(edge, half_edge) for each edge that would extend `image` at any of its nodes, on the rightmost
    // path or not. `half_edge` is an index into the database.
    template <class Visit>
    void for_each_extension(Visit visit) const {
        int size = node_count();
        bool may_grow = may_add_node();
        for (int from = 0; from < size; from++) {
            int end = database.edge_start[image[from] + 1];
            for (int i = database.edge_start[image[from]]; i < end; i++) {
                HalfEdge half_edge = database.half_edges[i];
                int to = pattern_node_at(half_edge.to, size);
                bool is_forward = to < 0;
                // An edge between two of the pattern's nodes is seen from both, and is taken from the later one.
                bool extends = is_forward ? may_grow : to <= from && !has_edge({from, to, half_edge.type});
                if (extends) visit(DfsEdge{from, is_forward ? size : to, half_edge.type}, i);
            }
        }
    }

  private:
    static constexpr uint32_t NO_EMBEDDING = UINT32_MAX;

    const Database &database;
    const Settings &settings;
    Ticker &ticker;
    std::vector<int32_t> preimage;   // the inverse of `image`; never cleared, so an entry may be stale
    std::vector<uint32_t> unpacked;  // for each level, the embedding that `image` holds

    bool has_edge(DfsEdge edge) const {
        DfsEdge reversed{edge.to, edge.from, database.edge_types[edge.type].reverse};
        auto is_same = [&](DfsEdge other) { return other == edge || other == reversed; };
        return std::any_of(code.begin() + 1, code.end(), is_same);
    }
};

}  // namespace mining
