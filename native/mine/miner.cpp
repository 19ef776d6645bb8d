// The search for frequent patterns: its threads, and its results as one stream in a fixed order.
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include <condition_variable>
#include <deque>
#include <list>
#include <mutex>

#include "mine/closed.hpp"

namespace mining {

constexpr int DEEPEST = 1000;          // edges in a pattern: the minimality test recurses that deep
constexpr size_t BATCH = 1 << 12;      // numbers that a worker gathers before it hands them over
constexpr size_t READ_AHEAD = 1 << 22;  // numbers that may wait for the reader

// Some of one family's legs, still to be searched.
struct Frame {
    std::shared_ptr<const Family> family;
    size_t next, end;
};

// One task's results. Segments stand in the order in which a single thread would have written them.
struct Segment {
    std::vector<int32_t> numbers;
    int64_t patterns = 0;
    bool done = false;
};
using Place = std::list<Segment>::iterator;

class Miner {
  public:
    Miner(const Graphs &graphs, Vector<int32_t> node_labels, Vector<int32_t> edge_labels, int64_t min_support, int measure, int keep,
          int min_edges, int max_edges, int max_nodes, bool count_only, bool with_graphs, int64_t max_bytes, int threads, int part, int parts)
        : settings{min_support, Measure(std::clamp(measure, 0, 2)), Keep(std::clamp(keep, 0, 2)), min_edges,
                   max_edges < 0 ? DEEPEST : std::min(max_edges, DEEPEST), max_nodes < 0 ? INT32_MAX : max_nodes,
                   max_edges >= 0 || max_nodes >= 0},
          data(checked(graphs, node_labels, edge_labels, min_support), copied(node_labels), edge_labels.data(), min_support, measure == GRAPHS),
          budget{max_bytes}, count_only(count_only), with_graphs(with_graphs), hit_depth_matters(max_edges < 0 || max_edges > DEEPEST),
          part(part), parts(parts) {
        require(0 <= part && part < parts && parts <= 4096, "no such part");
        if (prunes()) data.find_bridges();
        tasks.push_back({Frame{nullptr, 0, 0}, segments.emplace(segments.end())});
        try {
            for (int t = 0; t < std::clamp(threads, 1, 256); t++) workers.emplace_back([this] { work(); });
        } catch (const std::system_error &) {
            if (workers.empty()) throw;
        }
    }

    ~Miner() {
        stop("");
        for (auto &worker : workers) worker.join();
    }

    // Waits a moment for results: the records, how many patterns they stand for, and whether the search is over.
    std::tuple<Result<int32_t>, int64_t, bool> take() {
        std::vector<int32_t> numbers;
        int64_t patterns = 0;
        bool over;
        {
            nb::gil_scoped_release released;
            std::unique_lock lock(mutex);
            readable.wait_for(lock, Interrupt::period, [&] {
                return segments.empty() || interrupt.stopped || segments.front().done || segments.front().patterns;
            });
            while (!segments.empty()) {
                Segment &head = segments.front();
                numbers.insert(numbers.end(), head.numbers.begin(), head.numbers.end());
                head.numbers = {};
                patterns += std::exchange(head.patterns, 0);
                if (!head.done) break;
                segments.pop_front();
            }
            waiting -= numbers.size();
            over = segments.empty() || interrupt.stopped;
            writable.notify_all();
        }
        return {to_numpy(std::move(numbers)), patterns, over};
    }

    void stop(const std::string &why) {
        std::lock_guard lock(mutex);
        if (!interrupt.stopped.exchange(true)) reason = why;
        readable.notify_all(), writable.notify_all(), workable.notify_all();
    }

    std::string stop_reason() {
        std::lock_guard lock(mutex);
        return reason.empty() && hit_depth ? "depth" : reason;
    }
    int64_t repeated_edges() const { return data.repeated_edges; }

  private:
    Settings settings;
    Data data;
    Budget budget;
    bool count_only, with_graphs, hit_depth_matters;
    int64_t part, parts;
    Interrupt interrupt;
    std::mutex mutex;
    std::condition_variable readable, writable, workable;
    std::list<Segment> segments;
    std::deque<std::pair<Frame, Place>> tasks;
    std::atomic<int> hungry{0};  // idle workers, less the tasks that wait for them
    std::atomic<bool> hit_depth{false};
    size_t waiting = 0;
    std::string reason;
    std::vector<std::thread> workers;

    static const Graphs &checked(const Graphs &graphs, Vector<int32_t> node_labels, Vector<int32_t> edge_labels, int64_t min_support) {
        require(node_labels.size() == size_t(graphs.nodes()) && edge_labels.size() == size_t(graphs.edges()), "one label a node and an edge");
        require(min_support >= 1, "the support must be at least 1");
        return graphs;
    }

    // Under a size bound a pattern at the bound is closed, so the argument for pruning fails.
    bool prunes() const { return settings.keep != FREQUENT && settings.measure == GRAPHS && !settings.bounded; }

    void work() {
        try {
            Ticker tick{interrupt};
            Grower grower(data, settings, budget, tick);
            Minimality minimality(data, tick);
            while (true) {
                std::unique_lock lock(mutex);
                idle++, hungry = idle - int(tasks.size());
                workable.wait(lock, [&] { return !tasks.empty() || interrupt.stopped; });
                if (interrupt.stopped) return;
                auto [frame, place] = std::move(tasks.front());
                tasks.pop_front(), idle--;
                lock.unlock();
                search(std::move(frame), place, grower, minimality);
            }
        } catch (const Stopped &) {
        } catch (const OverBudget &) {
            stop("memory");
        } catch (const std::exception &) {  // only allocation can throw
            stop("memory");
        }
    }
    int idle = 0;

    void search(Frame task, Place place, Grower &grower, Minimality &minimality) {
        auto &code = grower.code;
        auto &levels = grower.levels;
        code.clear(), levels.clear();
        if (!task.family) task.family = grower.roots(), task.end = task.family->legs.size();
        for (const Family *family = task.family.get(); family->parent; family = family->parent.get())
            code.push_back(family->parent->legs[family->born_of].step), levels.push_back(family->parent->span(family->born_of));
        std::reverse(code.begin(), code.end()), std::reverse(levels.begin(), levels.end());
        size_t base = code.size();
        std::vector<Frame> stack{std::move(task)};
        Segment found;
        auto last_flush = std::chrono::steady_clock::now();
        for (unsigned visits = 0; !stack.empty(); visits++) {
            if (stack.back().next == stack.back().end) {
                stack.pop_back();
                continue;
            }
            size_t leg = stack.back().next++;
            auto family = stack.back().family;
            code.resize(base + stack.size() - 1), levels.resize(code.size());
            code.push_back(family->legs[leg].step), levels.push_back(family->span(leg));
            auto [first, last] = parts_of(*family, leg, code.size());
            if (part < first || part > last) continue;
            if (!minimality.holds(code) || (prunes() && has_abandoned_edge(grower, data))) continue;
            if (hungry.load(std::memory_order_relaxed) > 0) share(stack, place);
            if (hit_depth_matters && grower.edges() == DEEPEST) hit_depth = true;
            auto children = grower.grow(family, leg);
            if (part == first) report(grower, family->legs[leg].support, children.get(), found);
            if (children) stack.push_back({children, 0, children->legs.size()});
            auto now = std::chrono::steady_clock::now();
            if (found.numbers.size() >= BATCH || now - last_flush > Interrupt::period / 4) flush(found, place), last_flush = now;
        }
        found.done = true;
        flush(found, place);
    }

    // The search is cut into parts by a pattern's first node and first edge, so that the parts' results, end to end,
    // are the whole search's. These are the first and last part that visit a pattern.
    std::pair<int64_t, int64_t> parts_of(const Family &family, size_t leg, size_t depth) const {
        int64_t count = family.legs.size(), at = leg;
        if (depth == 1) return {at * parts / count, ((at + 1) * parts - 1) / count};
        if (depth > 2) return {part, part};
        int64_t own = (int64_t(family.born_of) * parts + at * parts / count) / int64_t(family.parent->legs.size());
        return {own, own};
    }

    // Gives away the shallowest work left. It comes after all that this task keeps, so its segment does too.
    void share(std::vector<Frame> &stack, Place place) {
        auto frame = std::find_if(stack.begin(), stack.end(), [](const Frame &f) { return f.next < f.end; });
        if (frame == stack.end()) return;
        std::lock_guard lock(mutex);
        if (hungry <= 0) return;
        hungry--;
        tasks.push_back({*frame, segments.emplace(std::next(place))});
        frame->end = frame->next;
        workable.notify_one();
    }

    void flush(Segment &found, Place place) {
        std::unique_lock lock(mutex);
        writable.wait(lock, [&] { return waiting < READ_AHEAD || interrupt.stopped || (place == segments.begin() && place->numbers.empty()); });
        if (interrupt.stopped) throw Stopped();
        place->numbers.insert(place->numbers.end(), found.numbers.begin(), found.numbers.end());
        place->patterns += std::exchange(found.patterns, 0), place->done = found.done;
        waiting += found.numbers.size();
        found.numbers.clear();
        if (place == segments.begin()) readable.notify_one();
    }

    bool has_extension(Grower &grower, int64_t support, const Family *children) {
        if (!grower.may_add_edge()) return false;
        int64_t needed = settings.keep == CLOSED ? support : settings.min_support;
        if (children && settings.measure != DISJOINT)
            for (const Leg &leg : children->legs)
                if (leg.support >= needed) return true;
        return settings.measure == GRAPHS ? extends_in_graphs(grower, data, support, needed)
                                          : extends_inside(grower, budget, settings.measure, needed);
    }

    // A record: support, nodes, edges, graphs; each node's label; each edge's ends and label; each graph's number.
    void report(Grower &grower, int64_t support, const Family *children, Segment &found) {
        if (grower.edges() < settings.min_edges) return;
        if (settings.measure == DISJOINT && (support = grower.disjoint_count()) < settings.min_support) return;
        if (settings.keep != FREQUENT && has_extension(grower, support, children)) return;
        found.patterns++;
        if (count_only) return;
        auto &out = found.numbers;
        size_t head = out.size();
        out.insert(out.end(), {int32_t(support), grower.nodes(), grower.edges(), 0, grower.code[0].kind});
        for (size_t i = 1; i < grower.code.size(); i++)
            if (grower.code[i].forward()) out.push_back(data.kinds[grower.code[i].kind].to_label);
        for (size_t i = 1; i < grower.code.size(); i++) {
            Step step = grower.code[i];
            const Kind &kind = data.kinds[step.kind];
            if (kind.way == Graphs::IN) std::swap(step.from, step.to);
            out.insert(out.end(), {step.from, step.to, kind.edge_label});
        }
        if (with_graphs)
            for (Entry entry : grower.levels.back())
                if (int graph = data.graph_of[entry.node]; !out[head + 3] || out.back() != graph) out.push_back(graph), out[head + 3]++;
    }
};

}  // namespace mining

void bind_miner(nb::module_ &module) {
    using namespace nb::literals;
    nb::class_<mining::Miner>(module, "Miner")
        .def(nb::init<const Graphs &, Vector<int32_t>, Vector<int32_t>, int64_t, int, int, int, int, int, bool, bool, int64_t, int, int, int>(),
             "graphs"_a, "node_labels"_a, "edge_labels"_a, "min_support"_a, "measure"_a, "keep"_a, "min_edges"_a, "max_edges"_a,
             "max_nodes"_a, "count_only"_a, "with_graphs"_a, "max_bytes"_a, "threads"_a, "part"_a, "parts"_a)
        .def("take", &mining::Miner::take)
        .def("stop", &mining::Miner::stop)
        .def("stop_reason", &mining::Miner::stop_reason)
        .def("repeated_edges", &mining::Miner::repeated_edges);
}
