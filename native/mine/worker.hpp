// One thread's depth-first search for frequent patterns: gSpan's main loop.
#pragma once
#include "mine/closed.hpp"
#include "mine/grower.hpp"
#include "mine/scheduler.hpp"

namespace mining {

// What all the threads of one search share.
struct SharedSearch {
    Settings settings;
    Database database;
    std::vector<char> is_bridge;  // for each half-edge, where the settings prune
    MemoryBudget budget;
    int64_t part;  // this is one of `parts` searches, which may run on different machines
    int64_t parts;
    std::atomic<bool> reached_max_depth{false};
    Scheduler scheduler;

    SharedSearch(const Settings &settings, Database database, int64_t max_bytes, int part, int parts)
        : settings(settings), database(std::move(database)), budget(max_bytes), part(part), parts(parts) {}
};

class Worker {
  public:
    explicit Worker(SharedSearch &shared)
        : shared(shared),
          settings(shared.settings),
          database(shared.database),
          scheduler(shared.scheduler),
          ticker(scheduler.interrupt),
          pattern(database, settings, ticker),
          support(database, settings, shared.budget, ticker),
          grower(database, settings, shared.budget, pattern, support, ticker),
          minimum_code(database, ticker),
          closure(database, settings, shared.budget, shared.is_bridge, pattern, support) {}

    // Ends only by an exception: Stopped, OverBudget or a failed allocation.
    void run() {
        while (true) search(scheduler.next_task());
    }

  private:
    // Results are handed over once they hold this many numbers, so that the lock is seldom taken,
    static constexpr size_t BATCH_NUMBERS = 1 << 12;
    // or after this long, so that a slow search still streams.
    static constexpr std::chrono::milliseconds BATCH_TIME = Interrupt::PERIOD / 4;

    struct PartRange {
        int64_t first;
        int64_t last;
    };

    SharedSearch &shared;
    const Settings &settings;
    const Database &database;
    Scheduler &scheduler;
    Ticker ticker;
    Pattern pattern;
    SupportCounter support;
    Grower grower;
    MinimumCodeTest minimum_code;
    ClosureTest closure;

    void search(Task task) {
        if (!task.branches.node) {
            pattern.truncate(0);
            task.branches = all_branches(grower.root());
        }
        pattern.move_to(*task.branches.node);
        size_t base_length = pattern.code.size();
        std::vector<Branches> stack;
        stack.push_back(std::move(task.branches));
        Results results;
        Clock::time_point last_write = Clock::now();

        while (!stack.empty()) {
            if (stack.back().empty()) {
                stack.pop_back();
                continue;
            }
            SearchNodePtr parent = stack.back().node;
            size_t index = stack.back().next++;
            const Extension &extension = parent->extensions[index];
            pattern.truncate(base_length + stack.size() - 1);
            pattern.push(extension.edge, parent->embeddings_of(index));

            PartRange visitors = parts_that_visit(*parent, index);
            if (shared.part < visitors.first || shared.part > visitors.last) continue;
            if (!minimum_code.is_minimum(pattern.code)) continue;
            if (settings.prunes_unclosed() && closure.can_prune()) continue;
            if (scheduler.wants_task()) scheduler.share(stack, task.segment);
            if (settings.may_exceed_depth && pattern.edge_count() == MAX_DEPTH) shared.reached_max_depth = true;

            SearchNodePtr children = grower.grow(parent, index);
            if (shared.part == visitors.first) report(extension.support, children.get(), results);
            if (children) stack.push_back(all_branches(std::move(children)));

            Clock::time_point now = Clock::now();
            if (results.records.size() >= BATCH_NUMBERS || now - last_write > BATCH_TIME) {
                scheduler.write(results, task.segment);
                last_write = now;
            }
        }
        results.is_last = true;
        scheduler.write(results, task.segment);
    }

    static Branches all_branches(SearchNodePtr node) {
        size_t count = node->extensions.size();
        return {std::move(node), 0, count};
    }

    // The search is cut into parts by a pattern's first node and first edge, so that the parts' results, end to end,
    // are the whole search's. These are the first and last part that visit the current pattern.
    PartRange parts_that_visit(const SearchNode &parent, size_t index) const {
        if (pattern.edge_count() > 1) return {shared.part, shared.part};
        int64_t parts = shared.parts;
        int64_t rank = int64_t(index);
        int64_t siblings = int64_t(parent.extensions.size());
        if (pattern.edge_count() == 0) return {rank * parts / siblings, ((rank + 1) * parts - 1) / siblings};

        // Each first node has an equal share of the parts, which its first edges divide equally in turn.
        int64_t node_rank = int64_t(parent.index_in_parent);
        int64_t first_nodes = int64_t(parent.parent->extensions.size());
        int64_t part = (node_rank * parts + rank * parts / siblings) / first_nodes;
        return {part, part};
    }

    // Adds the current pattern to the results, if it is of the kind that is asked for.
    void report(int64_t pattern_support, const SearchNode *children, Results &results) {
        if (pattern.edge_count() < settings.min_edges) return;
        if (settings.measure == DISJOINT) {
            pattern_support = support.count_disjoint(pattern);
            if (pattern_support < settings.min_support) return;
        }
        if (settings.keep != FREQUENT && !closure.passes(pattern_support, children)) return;
        results.pattern_count++;
        if (!settings.count_only) write_record(pattern_support, results.records);
    }

    // A record: support, nodes, edges, graphs; each node's label; each edge's ends and label; each graph's number.
    void write_record(int64_t pattern_support, std::vector<int32_t> &records) const {
        records.insert(records.end(), {int32_t(pattern_support), pattern.node_count(), pattern.edge_count(), 0});
        size_t graph_count_slot = records.size() - 1;
        write_node_labels(records);
        write_edges(records);
        if (settings.with_graphs) {
            int graph_count = write_graphs(records);
            records[graph_count_slot] = graph_count;
        }
    }

    void write_node_labels(std::vector<int32_t> &records) const {
        records.push_back(pattern.code[0].type);
        for (size_t i = 1; i < pattern.code.size(); i++) {
            DfsEdge edge = pattern.code[i];
            if (edge.is_forward()) records.push_back(database.edge_types[edge.type].to_label);
        }
    }

    void write_edges(std::vector<int32_t> &records) const {
        for (size_t i = 1; i < pattern.code.size(); i++) {
            DfsEdge edge = pattern.code[i];
            const EdgeType &type = database.edge_types[edge.type];
            if (type.direction == INCOMING) std::swap(edge.from, edge.to);
            records.insert(records.end(), {edge.from, edge.to, type.edge_label});
        }
    }

    // Returns how many there are.
    int write_graphs(std::vector<int32_t> &records) const {
        int count = 0;
        int last_graph = -1;
        for (Embedding embedding : pattern.embeddings()) {
            int graph = database.graph_of[embedding.node];
            if (graph == last_graph) continue;
            records.push_back(graph);
            last_graph = graph;
            count++;
        }
        return count;
    }
};

}  // namespace mining
