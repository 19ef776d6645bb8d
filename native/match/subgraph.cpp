// The matcher's entry points: counts, all matches, a lazy cursor, and the nodes that can stand for a pattern's head.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <mutex>

#include "disjoint.hpp"
#include "match/search.hpp"

namespace matching {

constexpr size_t LARGEST = 20000;  // nodes, or edges, in a pattern: planning is quadratic

struct Values {
    Column column;
};
using RawConditions = std::vector<std::tuple<Values, double, double>>;
using RawNodes = std::vector<RawConditions>;
using RawEdges = std::vector<std::tuple<int, int, RawConditions>>;
using RawPart = std::tuple<RawNodes, RawEdges>;

Conditions checked(const RawConditions &raw, int items) {
    Conditions conditions;
    for (auto &[values, low, high] : raw) {
        require(values.column->size() == size_t(items), "a column has the wrong length");
        conditions.push_back({values.column, low, high});
    }
    return conditions;
}

Plan plan_of(const Graphs &graphs, const RawNodes &raw_nodes, const RawEdges &raw_edges, size_t inherited, int given) {
    require(raw_nodes.size() <= LARGEST && raw_edges.size() <= LARGEST, "a pattern has over 20,000 nodes or edges");
    std::vector<Conditions> nodes(inherited);
    for (auto &raw : raw_nodes) nodes.push_back(checked(raw, graphs.nodes()));
    std::vector<Edge> edges;
    for (auto &[from, to, raw] : raw_edges) {
        require(size_t(from) < nodes.size() && size_t(to) < nodes.size(), "an edge names no node");
        edges.push_back({from, to, checked(raw, graphs.edges())});
    }
    require(size_t(given) <= nodes.size(), "more nodes are given than the pattern has");
    return Plan(graphs, nodes, edges, given);
}

// A pattern made ready for one set of graphs.
struct Query {
    std::shared_ptr<Graphs> graphs;
    Plan plan;
    Mode mode;

    Query(std::shared_ptr<Graphs> set, const RawNodes &nodes, const RawEdges &edges, const std::vector<RawPart> &negated, int mode, int given)
        : graphs(set), plan(plan_of(*set, nodes, edges, 0, given)), mode(Mode(std::clamp(mode, 0, 2))) {
        for (auto &[more_nodes, more_edges] : negated)
            plan.negated.push_back(plan_of(*set, more_nodes, more_edges, nodes.size(), int(nodes.size())));
    }
    Search search() const { return Search(*graphs, plan, mode); }
    size_t width() const { return plan.stages.size(); }
    void write(std::vector<int32_t> &rows, int graph, const int32_t *image) const {
        rows.push_back(graph);
        for (size_t k = 0; k < width(); k++) rows.push_back(image[k] - graphs->node_start[graph]);
    }
};
using Queries = std::vector<std::shared_ptr<Query>>;

void require_one_set(const Queries &queries) {
    for (auto &query : queries) require(query && query->graphs == queries[0]->graphs, "the queries must share their graphs");
}

Result<int64_t> count(const Queries &queries, int64_t limit, int threads) {
    require_one_set(queries);
    size_t graphs = queries.empty() ? 0 : queries[0]->graphs->size(), chunk = 256, chunks = (graphs + chunk - 1) / chunk;
    std::vector<int64_t> counts(queries.size() * graphs);
    parallel_for(queries.size() * chunks, threads, [&](size_t job, Interrupt &interrupt) {
        Ticker tick{interrupt};
        size_t q = job % queries.size(), first = job / queries.size() * chunk;
        Search search = queries[q]->search();
        for (size_t g = first; g < std::min(graphs, first + chunk); g++) {
            search.begin(int(g));
            for (int64_t &found = counts[q * graphs + g]; found < limit && search.next(tick);) found++;
        }
    });
    return to_numpy(std::move(counts), {queries.size(), graphs});
}

// For each query, rows of a graph's number and its matched nodes. Throws where a query has over `limit` matches.
std::vector<Result<int32_t>> find_all(const Queries &queries, bool without_overlap, int64_t limit, int threads) {
    require_one_set(queries);
    std::vector<std::vector<int32_t>> found(queries.size());
    parallel_for(queries.size(), threads, [&](size_t q, Interrupt &interrupt) {
        Ticker tick{interrupt};
        const Query &query = *queries[q];
        Search search = query.search();
        std::vector<int32_t> images;
        int64_t held = 0;
        for (int g = 0; g < query.graphs->size(); g++) {
            images.clear();
            for (search.begin(g); search.next(tick);) {
                if (++held > limit) throw std::overflow_error("too many matches");
                if (without_overlap && query.width()) images.insert(images.end(), search.image.begin(), search.image.end());
                else query.write(found[q], g, search.image.data());
            }
            if (images.empty()) continue;
            for (int row : disjoint::choose(images, query.width(), tick)) query.write(found[q], g, &images[row * query.width()]);
            held = found[q].size() / (query.width() + 1);
        }
    });
    std::vector<Result<int32_t>> results;
    for (size_t q = 0; q < queries.size(); q++) results.push_back(to_rows(std::move(found[q]), queries[q]->width() + 1));
    return results;
}

// For each row of nodes (numbered across the set), one match that begins with them, or a row of -1.
Result<int32_t> complete(const Query &query, Matrix<int32_t> heads) {
    size_t given = heads.shape(1), width = query.width();
    require(given && given == size_t(query.plan.given), "one column for each given node");
    for (size_t i = 0; i < heads.size(); i++) require(size_t(heads.data()[i]) < size_t(query.graphs->nodes()), "no such node");
    std::vector<int32_t> images(heads.shape(0) * width, -1);
    interruptible([&](Interrupt &interrupt) {
        Ticker tick{interrupt};
        Search search = query.search();
        for (size_t i = 0; i < heads.shape(0); i++) {
            const int32_t *head = heads.data() + i * given;
            search.begin(query.graphs->graph_of[head[0]], head);
            if (search.next(tick)) std::copy(search.image.begin(), search.image.end(), images.begin() + i * width);
        }
    });
    return to_rows(std::move(images), width);
}

class Cursor {
  public:
    explicit Cursor(std::shared_ptr<Query> query) : query(query), search(query->search()) {}

    Result<int32_t> take(size_t most) {
        std::vector<int32_t> rows;
        interruptible([&](Interrupt &interrupt) {
            std::lock_guard lock(mutex);
            Ticker tick{interrupt};
            for (size_t taken = 0; taken < most;) {
                if (search.next(tick)) query->write(rows, graph, search.image.data()), taken++;
                else if (graph + 1 < query->graphs->size()) search.begin(++graph);
                else break;
            }
        });
        return to_rows(std::move(rows), query->width() + 1);
    }

  private:
    std::shared_ptr<Query> query;
    Search search;
    int graph = -1;
    std::mutex mutex;
};

}  // namespace matching

void bind_matcher(nb::module_ &module) {
    using namespace matching;
    nb::class_<Values>(module, "Column").def("__init__", [](Values *self, Vector<double> values) {
        new (self) Values{std::make_shared<const std::vector<double>>(copied(values))};
    });
    nb::class_<Query>(module, "Query")
        .def(nb::init<std::shared_ptr<Graphs>, const RawNodes &, const RawEdges &, const std::vector<RawPart> &, int, int>())
        .def("complete", &complete);
    nb::class_<Cursor>(module, "Cursor").def(nb::init<std::shared_ptr<Query>>()).def("take", &Cursor::take);
    module.def("count_matches", &count);
    module.def("find_matches", &find_all);
}
