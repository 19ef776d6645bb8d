// Threads that run without the GIL and still hear Ctrl-C.
#pragma once
#include <nanobind/nanobind.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <thread>
#include <vector>

using Clock = std::chrono::steady_clock;

// Thrown to unwind a thread whose work is no longer wanted.
struct Stopped {};

// Made on the thread that Python called. Only that thread may look at signals; the others follow its flag.
class Interrupt {
  public:
    // Between looks at the signals: too short for a person to notice, and long enough to leave the GIL alone.
    static constexpr std::chrono::milliseconds PERIOD{40};

    std::atomic<bool> stopped{false};

    // Throws Python's exception after Ctrl-C, or Stopped once another thread has set the flag.
    void poll() {
        if (std::this_thread::get_id() == python_thread && Clock::now() >= next_look) {
            next_look = Clock::now() + PERIOD;
            nanobind::gil_scoped_acquire gil;
            if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
        }
        if (stopped.load(std::memory_order_relaxed)) throw Stopped();
    }

  private:
    std::thread::id python_thread = std::this_thread::get_id();
    Clock::time_point next_look = Clock::now() + PERIOD;
};

// Polls once in many steps, so that an inner loop can afford it. Each thread has its own.
class Ticker {
  public:
    explicit Ticker(Interrupt &interrupt) : interrupt(interrupt) {}

    void tick() {
        steps++;
        if (steps % STEPS_PER_POLL == 0) interrupt.poll();
    }

    // For loops whose every step is long.
    void poll() { interrupt.poll(); }

  private:
    static constexpr unsigned STEPS_PER_POLL = 4096;  // a poll reads the clock, which costs more than most steps

    Interrupt &interrupt;
    unsigned steps = 0;
};

// Calls body(i, ticker) for each i below count, with the GIL released. The first exception stops all threads,
// and is thrown again here.
template <class Body>
void parallel_for(size_t count, int threads, Body body) {
    nanobind::gil_scoped_release released;
    Interrupt interrupt;
    std::atomic<size_t> next_job{0};
    std::exception_ptr first_failure;

    auto run_guarded = [&](auto action) {
        try {
            action();
        } catch (const Stopped &) {
            // Another thread has failed, and has kept its exception.
        } catch (...) {
            bool was_stopped = interrupt.stopped.exchange(true);
            if (!was_stopped) first_failure = std::current_exception();
        }
    };
    auto take_jobs = [&] {
        for (size_t job = next_job++; job < count; job = next_job++) {
            interrupt.poll();
            Ticker ticker(interrupt);
            body(job, ticker);
        }
    };
    auto work = [&] { run_guarded(take_jobs); };

    size_t thread_count = std::min<size_t>(std::max(threads, 1), count);
    std::vector<std::future<void>> helpers;
    for (size_t i = 1; i < thread_count; i++) helpers.push_back(std::async(std::launch::async, work));
    work();

    // This thread goes on listening for Ctrl-C while the others finish.
    for (auto &helper : helpers) {
        while (helper.wait_for(Interrupt::PERIOD) != std::future_status::ready) {
            run_guarded([&] { interrupt.poll(); });
        }
    }
    if (first_failure) std::rethrow_exception(first_failure);
}

// Calls body(ticker) on this thread, with the GIL released.
template <class Body>
void interruptible(Body body) {
    parallel_for(1, 1, [&](size_t, Ticker &ticker) { body(ticker); });
}
