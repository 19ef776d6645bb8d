// The miner as Python sees it: a search that runs on threads of its own, and a stream of results to read.
//
// To follow the method, read worker.hpp first. It calls dfs_code.hpp, grower.hpp and closed.hpp in turn.
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include <system_error>

#include "mine/bridges.hpp"
#include "mine/worker.hpp"

namespace mining {

constexpr int MAX_THREADS = 256;  // each has a table as long as the database, so a wild number would fill the memory
constexpr int MAX_PARTS = 4096;   // ample for a cluster, and the arithmetic that cuts the search cannot overflow

class Miner {
  public:
    // A negative `max_edges` or `max_nodes` means no bound.
    Miner(const Graphs &graphs, Vector<int32_t> node_labels, Vector<int32_t> edge_labels, int64_t min_support,
          int measure, int keep, int min_edges, int max_edges, int max_nodes, bool count_only, bool with_graphs,
          int64_t max_bytes, int threads, int part, int parts) {
        require(node_labels.size() == size_t(graphs.node_count()) && edge_labels.size() == size_t(graphs.edge_count()),
                "one label a node and an edge");
        require(min_support >= 1, "the support must be at least 1");
        require(0 <= part && part < parts && parts <= MAX_PARTS, "no such part");

        Settings settings{};
        settings.min_support = min_support;
        settings.measure = Measure(std::clamp<int>(measure, GRAPHS, DISJOINT));
        settings.keep = Keep(std::clamp<int>(keep, FREQUENT, MAXIMAL));
        settings.min_edges = min_edges;
        settings.may_exceed_depth = max_edges < 0 || max_edges > MAX_DEPTH;
        settings.max_edges = settings.may_exceed_depth ? MAX_DEPTH : max_edges;
        settings.max_nodes = max_nodes < 0 ? INT32_MAX : max_nodes;
        settings.has_size_bound = max_edges >= 0 || max_nodes >= 0;
        settings.count_only = count_only;
        settings.with_graphs = with_graphs;

        Database database(graphs, to_vector(node_labels), edge_labels.data(), min_support, measure == GRAPHS);
        search = std::make_unique<SharedSearch>(settings, std::move(database), max_bytes, part, parts);
        if (settings.prunes_unclosed()) search->is_bridge = BridgeFinder(search->database).find();
        start_workers(std::clamp(threads, 1, MAX_THREADS));
    }

    ~Miner() {
        stop("");
        for (std::thread &worker : workers) worker.join();
    }

    // Waits a moment for results: the records, how many patterns they stand for, and whether the search is over.
    std::tuple<Result<int32_t>, int64_t, bool> take() {
        Results results;
        {
            nb::gil_scoped_release released;
            results = search->scheduler.read();
        }
        return {to_numpy(std::move(results.records)), results.pattern_count, results.is_last};
    }

    void stop(const std::string &reason) { search->scheduler.stop(reason); }

    std::string stop_reason() {
        std::string reason = search->scheduler.stop_reason();
        if (reason.empty() && search->reached_max_depth) return "depth";
        return reason;
    }

    int64_t repeated_edges() const { return search->database.repeated_edges; }

  private:
    std::unique_ptr<SharedSearch> search;
    std::vector<std::thread> workers;

    void start_workers(int count) {
        try {
            for (int i = 0; i < count; i++) workers.emplace_back([this] { work(); });
        } catch (const std::system_error &) {
            if (workers.empty()) throw;  // otherwise the threads that the system did allow will do
        }
    }

    void work() {
        try {
            Worker(*search).run();
        } catch (const Stopped &) {
            // Whoever stopped the search has given the reason.
        } catch (const OverBudget &) {
            stop("memory");
        } catch (const std::exception &) {  // only allocation can throw
            stop("memory");
        }
    }
};

}  // namespace mining

void bind_miner(nb::module_ &module) {
    using namespace nb::literals;
    using mining::Miner;
    nb::class_<Miner>(module, "Miner")
        .def(nb::init<const Graphs &, Vector<int32_t>, Vector<int32_t>, int64_t, int, int, int, int, int, bool, bool,
                      int64_t, int, int, int>(),
             "graphs"_a, "node_labels"_a, "edge_labels"_a, "min_support"_a, "measure"_a, "keep"_a, "min_edges"_a,
             "max_edges"_a, "max_nodes"_a, "count_only"_a, "with_graphs"_a, "max_bytes"_a, "threads"_a, "part"_a,
             "parts"_a)
        .def("take", &Miner::take)
        .def("stop", &Miner::stop)
        .def("stop_reason", &Miner::stop_reason)
        .def("repeated_edges", &Miner::repeated_edges);
}
