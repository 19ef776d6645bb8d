// A read-only view of items that lie side by side, as std::span is in C++20.
#pragma once
#include <cstddef>

template <class T>
struct Span {
    const T *first = nullptr;
    const T *last = nullptr;  // one past the end

    const T *begin() const { return first; }
    const T *end() const { return last; }
    size_t size() const { return size_t(last - first); }
    bool empty() const { return first == last; }
    const T &operator[](size_t i) const { return first[i]; }
};

// All of a vector. The view is good until the vector changes.
template <class Items>
Span<typename Items::value_type> span_of(const Items &items) {
    return {items.data(), items.data() + items.size()};
}
