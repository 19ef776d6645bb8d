// The entry points of graph edit distance: the distances of given pairs, and each query's nearest graphs.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <queue>

#include "match/edit_search.hpp"

namespace editing {

constexpr int MAX_EXACT_NODES = 500;  // branch and bound recurses once for each node
constexpr size_t PAIRS_PER_JOB = 16;  // enough to reuse a search's buffers, and few enough to share out

// A distance, the candidate's place in the list of candidates, and the mapping.
using Neighbour = std::tuple<double, int, Mapping>;

class Editor {
  public:
    Editor(std::shared_ptr<Graphs> graph_set, const Costs &node_costs, const Costs &edge_costs, int exact_nodes)
        : graphs(std::move(graph_set)),
          node_costs(node_costs),
          edge_costs(edge_costs),
          exact_nodes(std::min(exact_nodes, MAX_EXACT_NODES)) {
        require(node_costs.item_count == size_t(graphs->node_count()) &&
                    edge_costs.item_count == size_t(graphs->edge_count()),
                "one cost a node and an edge");
    }

    Result<double> distances(Matrix<int32_t, 2> pairs, int threads) const {
        require_indices(pairs, graphs->graph_count(), "no such graph");
        size_t pair_count = pairs.shape(0);
        size_t job_count = (pair_count + PAIRS_PER_JOB - 1) / PAIRS_PER_JOB;
        std::vector<double> found(pair_count);
        parallel_for(job_count, threads, [&](size_t job, Ticker &ticker) {
            EditSearch search(*graphs, node_costs, edge_costs, ticker);
            size_t end = std::min(pair_count, (job + 1) * PAIRS_PER_JOB);
            for (size_t i = job * PAIRS_PER_JOB; i < end; i++) {
                search.start(pairs(i, 0), pairs(i, 1));
                found[i] = search.distance(exact_nodes);
            }
        });
        return to_numpy(std::move(found));
    }

    std::vector<std::vector<Neighbour>> nearest(Vector<int32_t> queries, Vector<int32_t> candidates, size_t top,
                                                int threads) const {
        require_indices(queries, graphs->graph_count(), "no such graph");
        require_indices(candidates, graphs->graph_count(), "no such graph");
        require(top >= 1, "top must be at least 1");
        std::vector<std::vector<Neighbour>> found(queries.size());
        parallel_for(queries.size(), threads,
                     [&](size_t i, Ticker &ticker) { found[i] = nearest_to(queries(i), candidates, top, ticker); });
        return found;
    }

  private:
    std::shared_ptr<Graphs> graphs;
    Costs node_costs;
    Costs edge_costs;
    int exact_nodes;

    // Nearest first. Only candidates whose lower bound could still place them in the top are refined.
    std::vector<Neighbour> nearest_to(int query, const Vector<int32_t> &candidates, size_t top, Ticker &ticker) const {
        EditSearch search(*graphs, node_costs, edge_costs, ticker);
        std::vector<std::pair<double, int>> lower_bounds;
        for (int place = 0; place < int(candidates.size()); place++) {
            lower_bounds.emplace_back(search.start(query, candidates(place)), place);
        }
        std::sort(lower_bounds.begin(), lower_bounds.end());

        std::priority_queue<Neighbour> kept;  // with the furthest on top
        for (auto [lower_bound, place] : lower_bounds) {
            if (kept.size() == top && lower_bound > std::get<double>(kept.top()) + EPSILON) break;
            search.start(query, candidates(place));
            double distance = search.distance(exact_nodes);
            kept.emplace(distance, place, search.mapping);
            if (kept.size() > top) kept.pop();
        }

        std::vector<Neighbour> neighbours;
        while (!kept.empty()) {
            neighbours.push_back(kept.top());
            kept.pop();
        }
        std::reverse(neighbours.begin(), neighbours.end());
        return neighbours;
    }
};

}  // namespace editing

void bind_editor(nb::module_ &module) {
    using namespace editing;
    nb::class_<Costs>(module, "Costs")
        .def(nb::init<Matrix<double>, Matrix<int32_t>, Vector<double>, Vector<int32_t>, Matrix<double>, Vector<double>,
                      Vector<double>>());
    nb::class_<Editor>(module, "Editor")
        .def(nb::init<std::shared_ptr<Graphs>, const Costs &, const Costs &, int>())
        .def("distances", &Editor::distances)
        .def("nearest", &Editor::nearest);
}
