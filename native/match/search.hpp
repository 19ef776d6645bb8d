// Subgraph matching by backtracking, as in VF2. The search keeps its own stack, so it can pause between matches.
#pragma once
#include "interrupt.hpp"
#include "match/plan.hpp"

namespace matching {

// Python passes these by number.
enum Mode {
    SUBGRAPH,    // monomorphism: the matched nodes may have further edges between them
    INDUCED,     // they may not
    ISOMORPHIC,  // and the match covers the whole graph
};

// Tells whether each wanted arc can have an arc of its own. With parallel edges that is a bipartite matching.
class ArcMatcher {
  public:
    bool covers(Arcs arcs, const std::vector<WantedArc> &wanted) {
        if (wanted.size() > 1) return covers_parallel(arcs, wanted);
        for (Arc arc : arcs) {
            if (serves(arc, wanted[0])) return true;
        }
        return false;
    }

  private:
    std::vector<int32_t> taken_by;  // for each arc, the wanted one that has it, or -1
    std::vector<char> is_visited;   // for each arc, in the present search for an augmenting path

    static bool serves(Arc arc, const WantedArc &wanted) {
        return arc.direction == wanted.direction && meets(wanted.conditions, arc.edge);
    }

    bool covers_parallel(Arcs arcs, const std::vector<WantedArc> &wanted) {
        taken_by.assign(arcs.size(), -1);
        for (int seeker = 0; seeker < int(wanted.size()); seeker++) {
            is_visited.assign(arcs.size(), false);
            if (!augment(arcs, wanted, seeker)) return false;
        }
        return true;
    }

    // Finds an arc for wanted[seeker]: a free one, or else one whose holder can move to another.
    bool augment(Arcs arcs, const std::vector<WantedArc> &wanted, int seeker) {
        for (size_t i = 0; i < arcs.size(); i++) {
            if (taken_by[i] >= 0 || !serves(arcs[i], wanted[seeker])) continue;
            taken_by[i] = seeker;
            return true;
        }
        for (size_t i = 0; i < arcs.size(); i++) {
            if (is_visited[i] || !serves(arcs[i], wanted[seeker])) continue;
            is_visited[i] = true;
            if (!augment(arcs, wanted, taken_by[i])) continue;
            taken_by[i] = seeker;
            return true;
        }
        return false;
    }
};

class Search {
  public:
    std::vector<int32_t> image;  // for each pattern node its node in the graphs, after next() has returned true

    Search(const Graphs &graphs, const Plan &plan, Mode mode)
        : image(plan.stages.size()),
          graphs(graphs),
          plan(plan),
          mode(mode),
          matched(plan.stages.size()),
          candidates(plan.stages.size()) {
        for (const Plan &part : plan.absent_parts) absent_searches.emplace_back(graphs, part, SUBGRAPH);
    }

    // Starts afresh in one graph. `given` holds the nodes that the plan's first stages must match.
    void begin(int graph_number, const int32_t *given = nullptr) {
        graph = graph_number;
        given_nodes.clear();
        if (given) given_nodes.assign(given, given + plan.given_count);
        if (!has_room()) {
            depth = FINISHED;
            return;
        }
        depth = 0;
        if (pattern_size() > 0) list_candidates();
    }

    // Goes on to the next match, and returns whether there is one.
    bool next(Ticker &ticker) {
        int size = pattern_size();
        if (size == 0) return next_of_empty_pattern(ticker);
        while (depth != FINISHED) {
            if (!match_next_candidate(ticker)) {
                depth--;
            } else if (depth + 1 < size) {
                depth++;
                list_candidates();
            } else if (!has_absent_part(ticker)) {
                return true;
            }
        }
        return false;
    }

  private:
    static constexpr int FINISHED = -1;  // the depth after backtracking from the first stage

    // What a stage has still to try: a range of nodes, or of its anchor's arcs.
    struct Candidates {
        int next = 0;
        int end = 0;
    };

    const Graphs &graphs;
    const Plan &plan;
    Mode mode;
    int graph = 0;
    int depth = FINISHED;
    std::vector<int32_t> given_nodes;
    std::vector<int32_t> matched;        // `image` in matching order
    std::vector<Candidates> candidates;  // for each stage
    ArcMatcher arc_matcher;
    std::vector<Search> absent_searches;

    int pattern_size() const { return int(image.size()); }
    bool is_given() const { return depth < int(given_nodes.size()); }

    bool has_room() const {
        int nodes = graphs.node_count(graph);
        int edges = graphs.edge_count(graph);
        if (mode == ISOMORPHIC) return nodes == pattern_size() && edges == plan.edge_count;
        return nodes >= pattern_size() && edges >= plan.edge_count;
    }

    // A pattern without nodes matches once.
    bool next_of_empty_pattern(Ticker &ticker) {
        if (depth == FINISHED) return false;
        depth = FINISHED;
        return !has_absent_part(ticker);
    }

    void list_candidates() {
        const Stage &stage = plan.stages[depth];
        if (is_given()) {
            candidates[depth] = {given_nodes[depth], given_nodes[depth] + 1};
        } else if (stage.anchor < 0) {
            candidates[depth] = {graphs.node_start[graph], graphs.node_start[graph + 1]};
        } else {
            int anchor_node = image[stage.bundles[stage.anchor].earlier_node];
            candidates[depth] = {graphs.arc_start[anchor_node], graphs.arc_start[anchor_node + 1]};
        }
    }

    // Matches this stage's node to its next feasible candidate, and returns whether there was one.
    bool match_next_candidate(Ticker &ticker) {
        const Stage &stage = plan.stages[depth];
        bool follows_arcs = !is_given() && stage.anchor >= 0;
        Candidates &left = candidates[depth];
        while (left.next < left.end) {
            ticker.tick();
            int node;
            Arcs anchor_arcs;
            if (follows_arcs) {
                anchor_arcs = take_parallel_arcs(left);
                node = anchor_arcs[0].to;
            } else {
                node = left.next++;
            }
            if (graphs.degree(node) < stage.degree || !meets(stage.conditions, node)) continue;
            if (is_matched(node)) continue;
            image[stage.node] = node;
            matched[depth] = node;
            if (edges_are_feasible(stage, node, anchor_arcs)) return true;
        }
        return false;
    }

    // Takes the next arc, with all that lead to the same node.
    Arcs take_parallel_arcs(Candidates &left) const {
        const Arc *arcs = graphs.arcs.data();
        int first = left.next;
        int last = first + 1;
        while (last < left.end && arcs[last].to == arcs[first].to) last++;
        left.next = last;
        return {arcs + first, arcs + last};
    }

    // No two pattern nodes may share a node of the graph.
    bool is_matched(int node) const {
        auto end = matched.begin() + depth;
        return std::find(matched.begin(), end, node) != end;
    }

    // `anchor_arcs` are those from the anchor to `node`. They save a look-up, and are empty where not at hand.
    bool edges_are_feasible(const Stage &stage, int node, Arcs anchor_arcs) {
        size_t wanted_count = 0;
        for (int i = 0; i < int(stage.bundles.size()); i++) {
            const Bundle &bundle = stage.bundles[i];
            bool is_at_hand = i == stage.anchor && !anchor_arcs.empty();
            Arcs arcs = is_at_hand ? anchor_arcs : graphs.arcs_between(image[bundle.earlier_node], node);
            if (!arc_matcher.covers(arcs, bundle.arcs)) return false;
            wanted_count += bundle.arcs.size();
        }
        if (mode == SUBGRAPH) return true;
        if (mode == ISOMORPHIC && graphs.degree(node) != stage.degree) return false;
        return count_arcs_to_matched(node) == wanted_count;
    }

    // The node's own loops count too.
    size_t count_arcs_to_matched(int node) const {
        size_t count = 0;
        for (int i = 0; i <= depth; i++) count += graphs.arcs_between(node, matched[i]).size();
        return count;
    }

    bool has_absent_part(Ticker &ticker) {
        for (Search &part : absent_searches) {
            part.begin(graph, image.data());
            if (part.next(ticker)) return true;
        }
        return false;
    }
};

}  // namespace matching
