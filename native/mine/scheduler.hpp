// Sharing the search among threads, and putting their results into one stream in a fixed order.
#pragma once
#include <condition_variable>
#include <deque>
#include <iterator>
#include <list>
#include <mutex>
#include <string>

#include "mine/search_tree.hpp"

namespace mining {

// The extensions of one search node that are still to be searched: those from `next` up to `end`.
struct Branches {
    SearchNodePtr node;
    size_t next = 0;
    size_t end = 0;

    bool empty() const { return next == end; }
};

// Some results: the records, end to end, and how many patterns they stand for.
struct Results {
    std::vector<int32_t> records;
    int64_t pattern_count = 0;
    bool is_last = false;  // of its task, or for the reader of the whole search

    void append(const Results &more) {
        records.insert(records.end(), more.records.begin(), more.records.end());
        pattern_count += more.pattern_count;
    }
};

// One task's place in the stream. Segments stand in the order in which a single thread would have written them.
using Segment = std::list<Results>::iterator;

struct Task {
    Branches branches;  // without a node, the whole search
    Segment segment;
};

class Scheduler {
  public:
    Interrupt interrupt;

    Scheduler() { tasks.push_back({Branches{}, segments.emplace(segments.end())}); }

    // Waits for a task. Throws Stopped once the search has been stopped.
    Task next_task() {
        std::unique_lock lock(mutex);
        idle_workers++;
        tasks_wanted = idle_workers - int(tasks.size());
        task_ready.wait(lock, [&] { return !tasks.empty() || interrupt.stopped; });
        if (interrupt.stopped) throw Stopped();
        Task task = std::move(tasks.front());
        tasks.pop_front();
        idle_workers--;
        return task;
    }

    bool wants_task() const { return tasks_wanted.load(std::memory_order_relaxed) > 0; }

    // Gives an idle worker the shallowest work left on a task's stack. That work comes after all that the task
    // keeps, so its segment does too.
    void share(std::vector<Branches> &stack, Segment segment) {
        auto has_work = [](const Branches &branches) { return !branches.empty(); };
        auto shallowest = std::find_if(stack.begin(), stack.end(), has_work);
        if (shallowest == stack.end()) return;
        std::lock_guard lock(mutex);
        if (tasks_wanted <= 0) return;
        tasks_wanted--;
        tasks.push_back({*shallowest, segments.emplace(std::next(segment))});
        shallowest->end = shallowest->next;
        task_ready.notify_one();
    }

    // Moves a worker's results into its segment. It waits while the reader is far behind, unless the reader is
    // waiting for this very segment.
    void write(Results &results, Segment segment) {
        std::unique_lock lock(mutex);
        room_ready.wait(lock, [&] {
            bool is_awaited = segment == segments.begin() && segment->records.empty();
            return unread_numbers < MAX_UNREAD_NUMBERS || is_awaited || interrupt.stopped;
        });
        if (interrupt.stopped) throw Stopped();
        segment->append(results);
        segment->is_last = results.is_last;
        unread_numbers += results.records.size();
        results.records.clear();
        results.pattern_count = 0;
        if (segment == segments.begin()) results_ready.notify_one();
    }

    // Takes what is next in the stream. It waits only a moment, so that Python can hear Ctrl-C between calls.
    Results read() {
        std::unique_lock lock(mutex);
        results_ready.wait_for(lock, Interrupt::PERIOD, [&] {
            return is_over() || segments.front().is_last || segments.front().pattern_count > 0;
        });
        Results results;
        while (!segments.empty()) {
            Results &head = segments.front();
            results.append(head);
            head.records.clear();
            head.pattern_count = 0;
            if (!head.is_last) break;
            segments.pop_front();
        }
        unread_numbers -= results.records.size();
        results.is_last = is_over();
        room_ready.notify_all();
        return results;
    }

    // Only the first reason is kept.
    void stop(const std::string &why) {
        std::lock_guard lock(mutex);
        bool was_stopped = interrupt.stopped.exchange(true);
        if (!was_stopped) reason = why;
        results_ready.notify_all();
        room_ready.notify_all();
        task_ready.notify_all();
    }

    std::string stop_reason() {
        std::lock_guard lock(mutex);
        return reason;
    }

  private:
    // Numbers that may wait for the reader (16 MB), so that a slow reader does not fill the memory.
    static constexpr size_t MAX_UNREAD_NUMBERS = 1 << 22;

    std::mutex mutex;  // guards all that follows
    std::condition_variable results_ready;
    std::condition_variable room_ready;
    std::condition_variable task_ready;
    std::list<Results> segments;
    std::deque<Task> tasks;
    int idle_workers = 0;
    std::atomic<int> tasks_wanted{0};  // idle workers, less the tasks that wait for them; also read without the lock
    size_t unread_numbers = 0;
    std::string reason;

    bool is_over() const { return segments.empty() || interrupt.stopped; }
};

}  // namespace mining
