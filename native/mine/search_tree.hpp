// The nodes of the search tree, the embeddings that they hold, and the memory that those may take.
#pragma once
#include <atomic>
#include <memory>

#include "mine/dfs_code.hpp"

namespace mining {

// One place where a pattern occurs. It is 8 bytes: an embedding of the pattern without its last edge, and one node.
// Lists of embeddings are sorted by parent, and so by graph.
struct Embedding {
    uint32_t parent;  // an index into the parent pattern's list
    int32_t node;     // the node that a forward edge discovers, or that a backward edge starts from
};
using Embeddings = Span<Embedding>;

struct OverBudget {};

// The bytes that all threads together may spend on embeddings.
class MemoryBudget {
  public:
    explicit MemoryBudget(int64_t max_bytes) : max_bytes(max_bytes) {}

    // Throws unless so many more embeddings would fit.
    void require_room(size_t embeddings) const {
        bool fits = used_bytes.load(std::memory_order_relaxed) + bytes_of(embeddings) <= max_bytes;
        if (!fits || embeddings > MAX_LIST_LENGTH) throw OverBudget();
    }
    void charge(size_t embeddings) { used_bytes += bytes_of(embeddings); }
    void refund(size_t embeddings) { used_bytes -= bytes_of(embeddings); }

  private:
    static constexpr size_t MAX_LIST_LENGTH = INT32_MAX;  // embeddings: an index into a list has 32 bits

    int64_t max_bytes;
    std::atomic<int64_t> used_bytes{0};

    static int64_t bytes_of(size_t embeddings) { return int64_t(embeddings * sizeof(Embedding)); }
};

// A frequent extension of a pattern by one edge, which Gaston calls a leg.
struct Extension {
    DfsEdge edge;
    int64_t support;  // for DISJOINT this is the minimum image, which bounds it and can only fall
    size_t first_embedding;
    size_t embedding_count;
};

// All the frequent extensions of one pattern, in the order of their codes. Never changed, so threads share it.
// The root stands for the empty pattern, and its extensions are single nodes.
struct SearchNode {
    std::shared_ptr<const SearchNode> parent;
    size_t index_in_parent = 0;  // the parent's extension that made this pattern
    std::vector<Extension> extensions;
    std::vector<Embedding> embeddings;  // those of all the extensions, end to end
    MemoryBudget *budget = nullptr;

    ~SearchNode() {
        if (budget) budget->refund(embeddings.size());
    }

    Embeddings embeddings_of(size_t extension) const {
        const Embedding *first = embeddings.data() + extensions[extension].first_embedding;
        return {first, first + extensions[extension].embedding_count};
    }
};
using SearchNodePtr = std::shared_ptr<const SearchNode>;

}  // namespace mining
