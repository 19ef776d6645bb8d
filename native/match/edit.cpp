// Graph edit distance: the assignment bound, local refinement, and branch and bound for small graphs.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <queue>

#include "match/assignment.hpp"
#include "graphs.hpp"

namespace editing {

constexpr double TINY = 1e-9, HUGE_COST = 1e12;

// What it costs to edit the nodes, or the edges, of one set of graphs.
struct Costs {
    size_t count, numbers_each, codes_each, types;
    std::vector<double> numbers, weights, table, deletion, insertion;
    std::vector<int32_t> codes, type;

    Costs(Matrix<double> numbers, Matrix<int32_t> codes, Vector<double> weights, Vector<int32_t> type, Matrix<double> table,
          Vector<double> deletion, Vector<double> insertion)
        : count(type.size()), numbers_each(numbers.shape(1)), codes_each(codes.shape(1)), types(table.shape(0)), numbers(copied(numbers)),
          weights(copied(weights)), table(copied(table)), deletion(copied(deletion)), insertion(copied(insertion)), codes(copied(codes)),
          type(copied(type)) {
        require(numbers.shape(0) == count && codes.shape(0) == count && deletion.size() == count && insertion.size() == count &&
                    weights.size() == codes_each && table.shape(1) == types, "the cost arrays disagree in size");
        for (int t : this->type) require(size_t(t) < types, "no such type");
        for (auto *values : {&this->weights, &this->table, &this->deletion, &this->insertion})
            for (double value : *values) require(value >= 0 && value <= HUGE_COST, "costs must be numbers from 0 to 1e12");
    }

    // Substituting b for a, less deleting a and inserting b. A number that either lacks is not compared.
    double change(int a, int b) const {
        double squares = 0, cost = table[type[a] * types + type[b]];
        for (size_t k = 0; k < numbers_each; k++)
            if (double gap = numbers[a * numbers_each + k] - numbers[b * numbers_each + k]; gap == gap) squares += gap * gap;
        for (size_t k = 0; k < codes_each; k++) cost += weights[k] * (codes[a * codes_each + k] != codes[b * codes_each + k]);
        return cost + std::min(std::sqrt(squares), HUGE_COST) - deletion[a] - insertion[b];
    }
};

// One pair of graphs. Every cost is kept as a change against deleting all of one and inserting all of the other.
class Pair {
  public:
    std::vector<int> mapping;

    Pair(const Graphs &graphs, const Costs &nodes, const Costs &edges, Ticker &tick) : graphs(graphs), nodes(nodes), edges(edges), tick(tick) {}

    // A lower bound, in which each node pays for half of its own edges. Leaves that assignment in `mapping`.
    double bound(int a, int b) {
        a0 = graphs.node_start[a], b0 = graphs.node_start[b], n = graphs.node_start[a + 1] - a0, m = graphs.node_start[b + 1] - b0;
        ea0 = graphs.edge_start[a], eb0 = graphs.edge_start[b], eb = graphs.edge_start[b + 1] - eb0;
        int ea = graphs.edge_start[a + 1] - ea0;
        auto sum = [](const std::vector<double> &values, int first, int count) {
            return std::accumulate(values.begin() + first, values.begin() + first + count, 0.0);
        };
        base = sum(nodes.deletion, a0, n) + sum(nodes.insertion, b0, m) + sum(edges.deletion, ea0, ea) + sum(edges.insertion, eb0, eb);
        edge_change.resize(size_t(ea) * eb), node_change.resize(size_t(n) * m), hopeful.resize(node_change.size());
        for (int e = 0; e < ea; e++)
            for (int f = 0; f < eb; f++) tick(), edge_change[size_t(e) * eb + f] = std::min(0.0, edges.change(ea0 + e, eb0 + f));
        for (int i = 0; i < n; i++)
            for (int j = 0; j < m; j++) {
                tick();
                node_change[at(i, j)] = nodes.change(a0 + i, b0 + j) + bundle(i, i, j, j);
                hopeful[at(i, j)] = node_change[at(i, j)] + best_pairing(graphs.around(a0 + i), graphs.around(b0 + j)) / 2;
            }
        lowest = base + outer.solve(n, m, [&](int i, int j) { return hopeful[at(i, j)]; }, tick);
        mapping = outer.partner;
        return lowest;
    }

    // Call after bound(). Exact where neither graph has over `exact_nodes` nodes.
    double distance(int exact_nodes) {
        improve();
        best = total();
        for (int round = 0; round < 4 && best > lowest + TINY; round++) {
            // Assign afresh, with each pair priced by the edges that it would keep under the present mapping.
            std::vector<int> before = mapping;
            outer.solve(n, m, [&](int i, int j) { return (share(i, j, n) + hopeful[at(i, j)]) / 2; }, tick);
            mapping = outer.partner;
            improve();
            if (total() < best - TINY) best = total();
            else { mapping = before; break; }
        }
        if (std::max(n, m) <= exact_nodes && best > lowest + TINY) {
            std::vector<int> champion = mapping;
            std::vector<char> taken(m);
            branch(0, base, taken, champion);
            mapping = champion;
        }
        return best < TINY ? 0 : best;
    }

  private:
    const Graphs &graphs;
    const Costs &nodes, &edges;
    Ticker &tick;
    Assignment outer, inner;
    int a0 = 0, b0 = 0, n = 0, m = 0, ea0 = 0, eb0 = 0, eb = 0;
    double base = 0, lowest = 0, best = 0;
    std::vector<double> node_change, edge_change, hopeful;

    size_t at(int i, int j) const { return size_t(i) * m + j; }

    double best_pairing(Graphs::Arcs ours, Graphs::Arcs theirs) {
        auto change = [&](int x, int y) {
            return ours.first[x].way == theirs.first[y].way ? edge_change[size_t(ours.first[x].edge - ea0) * eb + theirs.first[y].edge - eb0] : 0.0;
        };
        int rows = ours.size(), columns = theirs.size();
        if (std::min(rows, columns) > 2) return inner.solve(rows, columns, change, tick);
        // Nearly every call is this small, and trying all is quicker.
        bool turned = rows > columns;
        if (turned) std::swap(rows, columns);
        double least = 0, first_so_far = 0, second_so_far = 0;
        for (int y = 0; rows && y < columns; y++) {
            double first = turned ? change(y, 0) : change(0, y), second = rows < 2 ? 0 : turned ? change(y, 1) : change(1, y);
            least = std::min({least, first + second_so_far, second + first_so_far});
            first_so_far = std::min(first_so_far, first), second_so_far = std::min(second_so_far, second);
        }
        return least;
    }

    double bundle(int i, int k, int j, int l) {
        Graphs::Arcs ours = graphs.between(a0 + i, a0 + k);
        return ours.size() ? best_pairing(ours, graphs.between(b0 + j, b0 + l)) : 0;
    }

    // What mapping i to j adds, given the mapping of the nodes below `settled`, but for `ignored`.
    double share(int i, int j, int settled, int ignored = -1) {
        if (j < 0) return 0;
        double sum = node_change[at(i, j)];
        int last = -1;
        for (auto arc : graphs.around(a0 + i)) {
            int k = arc.to - a0;
            if (k != last && k != i && k != ignored && k < settled && mapping[k] >= 0 && mapping[k] != j) sum += bundle(i, k, j, mapping[k]);
            last = k;
        }
        return sum;
    }

    double total() {
        double sum = base;
        for (int i = 0; i < n; i++) sum += share(i, mapping[i], i);
        return sum;
    }

    // Moves one node, or swaps two, for as long as that helps.
    void improve() {
        std::vector<int> owner(m, -1);
        for (int i = 0; i < n; i++)
            if (mapping[i] >= 0) owner[mapping[i]] = i;
        auto value = [&](int i, int k) { return share(i, mapping[i], n) + (k < 0 ? 0 : share(k, mapping[k], n, i)); };
        for (bool moved = true; std::exchange(moved, false);)
            for (int i = 0; i < n; i++)
                for (int j = -1; j < m; j++) {
                    tick();
                    int old = mapping[i], k = j < 0 ? -1 : owner[j];
                    if (j == old) continue;
                    double before = value(i, k);
                    mapping[i] = j;
                    if (k >= 0) mapping[k] = old;
                    if (value(i, k) < before - TINY * (1 + std::abs(before))) {
                        if (j >= 0) owner[j] = i;
                        if (old >= 0) owner[old] = k;
                        moved = true;
                    } else {
                        mapping[i] = old;
                        if (k >= 0) mapping[k] = j;
                    }
                }
    }

    void branch(int i, double cost, std::vector<char> &taken, std::vector<int> &champion) {
        if (i == n) {
            if (cost < best - TINY) best = cost, champion = mapping;
            return;
        }
        // Edges to settled nodes are priced exactly; the others by halves, as in bound().
        auto open_arcs = [&](int node, int first, auto is_open, std::vector<Graphs::Arc> &kept) {
            kept.clear();
            for (auto arc : graphs.around(first + node))
                if (arc.to != first + node && is_open(arc.to - first)) kept.push_back(arc);
            return Graphs::Arcs{kept.data(), kept.data() + kept.size()};
        };
        double rest = outer.solve(n - i, m, [&](int row, int j) {
            if (taken[j]) return 0.0;
            return share(i + row, j, i) + best_pairing(open_arcs(i + row, a0, [&](int k) { return k >= i; }, our_arcs),
                                                       open_arcs(j, b0, [&](int l) { return !taken[l]; }, their_arcs)) / 2;
        }, tick);
        int likeliest = outer.partner[0];
        for (int turn = -2; turn < m && cost + rest < best - TINY; turn++) {
            int j = turn == -2 ? likeliest : turn;
            if ((turn > -2 && j == likeliest) || (j >= 0 && taken[j])) continue;
            mapping[i] = j;
            if (j >= 0) taken[j] = 1;
            branch(i + 1, cost + share(i, j, i), taken, champion);
            if (j >= 0) taken[j] = 0;
        }
    }
    std::vector<Graphs::Arc> our_arcs, their_arcs;
};

using Hit = std::tuple<double, int, std::vector<int>>;

struct Editor {
    std::shared_ptr<Graphs> graphs;
    Costs nodes, edges;
    int exact_nodes;

    Editor(std::shared_ptr<Graphs> set, const Costs &nodes, const Costs &edges, int exact_nodes)
        : graphs(set), nodes(nodes), edges(edges), exact_nodes(std::min(exact_nodes, 500)) {
        require(nodes.count == size_t(set->nodes()) && edges.count == size_t(set->edges()), "one cost a node and an edge");
    }

    void require_graphs(const int32_t *numbers, size_t count) const {
        for (size_t i = 0; i < count; i++) require(size_t(numbers[i]) < size_t(graphs->size()), "no such graph");
    }

    Result<double> distances(Matrix<int32_t, 2> pairs, int threads) const {
        require_graphs(pairs.data(), pairs.size());
        std::vector<double> found(pairs.shape(0));
        size_t chunk = 16;
        parallel_for((found.size() + chunk - 1) / chunk, threads, [&](size_t job, Interrupt &interrupt) {
            Ticker tick{interrupt};
            Pair pair(*graphs, nodes, edges, tick);
            for (size_t i = job * chunk; i < std::min(found.size(), (job + 1) * chunk); i++)
                pair.bound(pairs(i, 0), pairs(i, 1)), found[i] = pair.distance(exact_nodes);
        });
        return to_numpy(std::move(found));
    }

    // Only candidates whose lower bound could still place them in the top are refined.
    std::vector<std::vector<Hit>> nearest(Vector<int32_t> queries, Vector<int32_t> candidates, size_t top, int threads) const {
        require_graphs(queries.data(), queries.size()), require_graphs(candidates.data(), candidates.size());
        require(top >= 1, "top must be at least 1");
        std::vector<std::vector<Hit>> found(queries.size());
        parallel_for(queries.size(), threads, [&](size_t q, Interrupt &interrupt) {
            Ticker tick{interrupt};
            Pair pair(*graphs, nodes, edges, tick);
            std::vector<std::pair<double, int>> bounds;
            for (size_t c = 0; c < candidates.size(); c++) bounds.emplace_back(pair.bound(queries(q), candidates(c)), c);
            std::sort(bounds.begin(), bounds.end());
            std::priority_queue<Hit> best;
            for (auto [bound, c] : bounds) {
                if (best.size() == top && bound > std::get<0>(best.top()) + TINY) break;
                pair.bound(queries(q), candidates(c));
                double distance = pair.distance(exact_nodes);
                best.emplace(distance, c, pair.mapping);
                if (best.size() > top) best.pop();
            }
            for (; !best.empty(); best.pop()) found[q].push_back(best.top());
            std::reverse(found[q].begin(), found[q].end());
        });
        return found;
    }
};

}  // namespace editing

void bind_editor(nb::module_ &module) {
    using namespace editing;
    nb::class_<Costs>(module, "Costs")
        .def(nb::init<Matrix<double>, Matrix<int32_t>, Vector<double>, Vector<int32_t>, Matrix<double>, Vector<double>, Vector<double>>());
    nb::class_<Editor>(module, "Editor")
        .def(nb::init<std::shared_ptr<Graphs>, const Costs &, const Costs &, int>())
        .def("distances", &Editor::distances)
        .def("nearest", &Editor::nearest);
}
