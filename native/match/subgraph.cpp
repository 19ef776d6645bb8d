// The matcher's entry points: counts, all matches, a lazy cursor, and the nodes that can stand for a pattern's head.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <mutex>

#include "disjoint.hpp"
#include "match/search.hpp"

namespace matching {

constexpr size_t MAX_PATTERN_SIZE = 20000;  // nodes, or edges: planning is quadratic
constexpr size_t GRAPHS_PER_JOB = 256;      // enough to pay for setting up a search, and few enough to share out

struct Column {
    ColumnValues values;

    explicit Column(Vector<double> array) : values(std::make_shared<const std::vector<double>>(to_vector(array))) {}
};

// A pattern as Python gives it.
using RawConditions = std::vector<std::tuple<Column, double, double>>;
using RawNodes = std::vector<RawConditions>;
using RawEdges = std::vector<std::tuple<int, int, RawConditions>>;
using RawPart = std::tuple<RawNodes, RawEdges>;

Conditions read_conditions(const RawConditions &raw, int item_count) {
    Conditions conditions;
    for (auto &[column, low, high] : raw) {
        require(column.values->size() == size_t(item_count), "a column has the wrong length");
        conditions.push_back({column.values, low, high});
    }
    return conditions;
}

// An absent part begins with the `inherited_count` nodes of its pattern, on which it sets no conditions.
Plan read_plan(const Graphs &graphs, const RawNodes &raw_nodes, const RawEdges &raw_edges, int inherited_count,
               int given_count) {
    require(raw_nodes.size() <= MAX_PATTERN_SIZE && raw_edges.size() <= MAX_PATTERN_SIZE,
            "a pattern has over 20,000 nodes or edges");
    std::vector<Conditions> nodes(inherited_count);
    for (const RawConditions &raw : raw_nodes) nodes.push_back(read_conditions(raw, graphs.node_count()));

    std::vector<PatternEdge> edges;
    for (auto &[from, to, raw] : raw_edges) {
        require(is_index(from, nodes.size()) && is_index(to, nodes.size()), "an edge names no node");
        edges.push_back({from, to, read_conditions(raw, graphs.edge_count())});
    }
    require(size_t(given_count) <= nodes.size(), "more nodes are given than the pattern has");
    return Planner(graphs, nodes, edges).plan(given_count);
}

// A pattern made ready for one set of graphs.
struct Query {
    std::shared_ptr<Graphs> graphs;
    Plan plan;
    Mode mode;

    Query(std::shared_ptr<Graphs> graph_set, const RawNodes &nodes, const RawEdges &edges,
          const std::vector<RawPart> &absent_parts, int mode_number, int given_count)
        : graphs(std::move(graph_set)),
          plan(read_plan(*graphs, nodes, edges, 0, given_count)),
          mode(Mode(std::clamp<int>(mode_number, SUBGRAPH, ISOMORPHIC))) {
        int size = int(nodes.size());
        for (auto &[part_nodes, part_edges] : absent_parts) {
            plan.absent_parts.push_back(read_plan(*graphs, part_nodes, part_edges, size, size));
        }
    }

    Search new_search() const { return Search(*graphs, plan, mode); }
    size_t node_count() const { return plan.stages.size(); }
    size_t row_length() const { return 1 + node_count(); }

    // A row is the graph's number, and then the matched nodes as numbered within that graph.
    void append_row(std::vector<int32_t> &rows, int graph, const int32_t *image) const {
        rows.push_back(graph);
        for (size_t i = 0; i < node_count(); i++) rows.push_back(image[i] - graphs->node_start[graph]);
    }
};
using Queries = std::vector<std::shared_ptr<Query>>;

void require_same_graphs(const Queries &queries) {
    for (auto &query : queries) {
        require(query && query->graphs == queries[0]->graphs, "the queries must share their graphs");
    }
}

// A row for each query and a column for each graph. No count goes beyond `limit`.
Result<int64_t> count_matches(const Queries &queries, int64_t limit, int threads) {
    require_same_graphs(queries);
    size_t graph_count = queries.empty() ? 0 : queries[0]->graphs->graph_count();
    size_t jobs_per_query = (graph_count + GRAPHS_PER_JOB - 1) / GRAPHS_PER_JOB;
    std::vector<int64_t> counts(queries.size() * graph_count);

    parallel_for(queries.size() * jobs_per_query, threads, [&](size_t job, Ticker &ticker) {
        // Jobs that follow one another read the same graphs, which are then in the cache.
        size_t query = job % queries.size();
        size_t first_graph = job / queries.size() * GRAPHS_PER_JOB;
        size_t end_graph = std::min(graph_count, first_graph + GRAPHS_PER_JOB);
        Search search = queries[query]->new_search();
        for (size_t graph = first_graph; graph < end_graph; graph++) {
            search.begin(int(graph));
            int64_t count = 0;
            while (count < limit && search.next(ticker)) count++;
            counts[query * graph_count + graph] = count;
        }
    });
    return to_numpy(std::move(counts), {queries.size(), graph_count});
}

// Throws where over `limit` matches would be held at once.
std::vector<int32_t> rows_of_matches(const Query &query, bool without_overlap, int64_t limit, Ticker &ticker) {
    size_t width = query.node_count();
    bool chooses_disjoint = without_overlap && width > 0;
    Search search = query.new_search();
    std::vector<int32_t> rows;
    std::vector<int32_t> images;  // one graph's matches, before the choice among them
    int64_t held_count = 0;
    for (int graph = 0; graph < query.graphs->graph_count(); graph++) {
        images.clear();
        search.begin(graph);
        while (search.next(ticker)) {
            held_count++;
            if (held_count > limit) throw std::overflow_error("too many matches");
            if (chooses_disjoint) {
                images.insert(images.end(), search.image.begin(), search.image.end());
            } else {
                query.append_row(rows, graph, search.image.data());
            }
        }
        if (images.empty()) continue;
        for (int chosen : disjoint::choose(images, width, ticker)) {
            query.append_row(rows, graph, &images[chosen * width]);
        }
        held_count = int64_t(rows.size() / query.row_length());
    }
    return rows;
}

// For each query, rows of a graph's number and its matched nodes.
std::vector<Result<int32_t>> find_matches(const Queries &queries, bool without_overlap, int64_t limit, int threads) {
    require_same_graphs(queries);
    std::vector<std::vector<int32_t>> rows(queries.size());
    parallel_for(queries.size(), threads, [&](size_t i, Ticker &ticker) {
        rows[i] = rows_of_matches(*queries[i], without_overlap, limit, ticker);
    });
    std::vector<Result<int32_t>> arrays;
    for (size_t i = 0; i < queries.size(); i++) arrays.push_back(to_rows(std::move(rows[i]), queries[i]->row_length()));
    return arrays;
}

// For each row of nodes (numbered across the set), one match that begins with them, or a row of -1.
Result<int32_t> complete(const Query &query, Matrix<int32_t> heads) {
    size_t given_count = heads.shape(1);
    size_t width = query.node_count();
    require(given_count > 0 && given_count == size_t(query.plan.given_count), "one column for each given node");
    require_indices(heads, query.graphs->node_count(), "no such node");

    std::vector<int32_t> images(heads.shape(0) * width, -1);
    interruptible([&](Ticker &ticker) {
        Search search = query.new_search();
        for (size_t i = 0; i < heads.shape(0); i++) {
            const int32_t *head = heads.data() + i * given_count;
            search.begin(query.graphs->graph_of[head[0]], head);
            if (search.next(ticker)) std::copy(search.image.begin(), search.image.end(), images.begin() + i * width);
        }
    });
    return to_rows(std::move(images), width);
}

// A search that goes through all the graphs, a few matches at a time.
class Cursor {
  public:
    explicit Cursor(std::shared_ptr<Query> query) : query(query), search(query->new_search()) {}

    Result<int32_t> take(size_t max_count) {
        std::vector<int32_t> rows;
        interruptible([&](Ticker &ticker) {
            std::lock_guard lock(mutex);  // without the GIL, two Python threads could be here at once
            for (size_t count = 0; count < max_count && next_match(ticker); count++) {
                query->append_row(rows, graph, search.image.data());
            }
        });
        return to_rows(std::move(rows), query->row_length());
    }

  private:
    std::shared_ptr<Query> query;
    Search search;
    int graph = -1;
    std::mutex mutex;

    bool next_match(Ticker &ticker) {
        while (!search.next(ticker)) {
            if (graph + 1 >= query->graphs->graph_count()) return false;
            graph++;
            search.begin(graph);
        }
        return true;
    }
};

}  // namespace matching

void bind_matcher(nb::module_ &module) {
    using namespace matching;
    nb::class_<Column>(module, "Column").def(nb::init<Vector<double>>());
    nb::class_<Query>(module, "Query")
        .def(nb::init<std::shared_ptr<Graphs>, const RawNodes &, const RawEdges &, const std::vector<RawPart> &, int,
                      int>())
        .def("complete", &complete);
    nb::class_<Cursor>(module, "Cursor").def(nb::init<std::shared_ptr<Query>>()).def("take", &Cursor::take);
    module.def("count_matches", &count_matches);
    module.def("find_matches", &find_matches);
}
