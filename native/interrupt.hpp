// Threads that run without the GIL and still hear Ctrl-C.
#pragma once
#include <nanobind/nanobind.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <thread>
#include <vector>

struct Stopped {};

// Made on the thread that Python called. Only that thread may look at signals; the others follow its flag.
class Interrupt {
  public:
    static constexpr std::chrono::milliseconds period{40};

    void poll() {
        if (std::this_thread::get_id() == caller && std::chrono::steady_clock::now() >= next_look) {
            next_look = std::chrono::steady_clock::now() + period;
            nanobind::gil_scoped_acquire gil;
            if (PyErr_CheckSignals()) throw nanobind::python_error();
        }
        if (stopped.load(std::memory_order_relaxed)) throw Stopped();
    }

    std::atomic<bool> stopped{false};

  private:
    std::thread::id caller = std::this_thread::get_id();
    std::chrono::steady_clock::time_point next_look = std::chrono::steady_clock::now() + period;
};

// Polls once in many steps, so that an inner loop can afford it.
struct Ticker {
    Interrupt &interrupt;
    unsigned steps = 0;
    void operator()() {
        if (!(++steps & 4095)) interrupt.poll();
    }
};

// Calls body(i, interrupt) for each i below count. Releases the GIL.
template <class Body>
void parallel_for(size_t count, int threads, Body body) {
    nanobind::gil_scoped_release released;
    Interrupt interrupt;
    std::atomic<size_t> next{0};
    std::exception_ptr failure;
    auto guarded = [&](auto step) {
        try {
            step();
        } catch (const Stopped &) {
        } catch (...) {
            if (!interrupt.stopped.exchange(true)) failure = std::current_exception();
        }
    };
    auto work = [&] {
        guarded([&] {
            for (size_t i; (i = next++) < count;) {
                interrupt.poll();
                body(i, interrupt);
            }
        });
    };
    std::vector<std::future<void>> helpers;
    for (size_t t = 1; t < std::min<size_t>(std::max(threads, 1), count); t++)
        helpers.push_back(std::async(std::launch::async, work));
    work();
    for (auto &helper : helpers)
        while (helper.wait_for(Interrupt::period) != std::future_status::ready) guarded([&] { interrupt.poll(); });
    if (failure) std::rethrow_exception(failure);
}

template <class Body>
void interruptible(Body body) {
    parallel_for(1, 1, [&](size_t, Interrupt &interrupt) { body(interrupt); });
}
