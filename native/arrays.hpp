// NumPy arrays in and out, and the checks on what comes in.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace nb = nanobind;

// Read-only arrays from Python. A Matrix with Columns = -1 may have any number of columns.
template <class T>
using Vector = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T, int Columns = -1>
using Matrix = nb::ndarray<const T, nb::shape<-1, Columns>, nb::c_contig, nb::device::cpu>;

// An array that goes back to Python.
template <class T>
using Result = nb::ndarray<nb::numpy, T>;

// Raises ValueError in Python unless the condition holds.
inline void require(bool condition, const char *message) {
    if (!condition) throw std::invalid_argument(message);
}

// Is 0 <= index < count?
inline bool is_index(int index, size_t count) { return index >= 0 && size_t(index) < count; }

// Every number in the array must be an index into `count` items.
template <class Array>
void require_indices(const Array &indices, size_t count, const char *message) {
    const int32_t *first = indices.data();
    const int32_t *last = first + indices.size();
    for (const int32_t *index = first; index < last; index++) require(is_index(*index, count), message);
}

// Offsets cut `total` items into runs: they rise from 0 to `total`.
inline void require_offsets(const Vector<int32_t> &offsets, size_t total) {
    size_t count = offsets.size();
    require(count > 0 && offsets(0) == 0 && size_t(offsets(count - 1)) == total, "offsets must span the items");
    for (size_t i = 1; i < count; i++) require(offsets(i - 1) <= offsets(i), "offsets must rise");
}

// A flat copy, row after row.
template <class Array>
auto to_vector(const Array &array) {
    using Scalar = std::remove_const_t<typename Array::Scalar>;
    return std::vector<Scalar>(array.data(), array.data() + array.size());
}

// Hands the values to NumPy without a copy. They are freed with the array.
template <class T>
Result<T> to_numpy(std::vector<T> &&values, std::initializer_list<size_t> shape) {
    auto *storage = new std::vector<T>(std::move(values));
    storage->reserve(1);  // NumPy wants an address even for no elements
    nb::capsule owner(storage, [](void *pointer) noexcept { delete static_cast<std::vector<T> *>(pointer); });
    return Result<T>(storage->data(), shape, owner);
}

template <class T>
Result<T> to_numpy(std::vector<T> &&values) {
    size_t size = values.size();
    return to_numpy(std::move(values), {size});
}

template <class T>
Result<T> to_rows(std::vector<T> &&values, size_t columns) {
    size_t rows = columns > 0 ? values.size() / columns : 0;
    return to_numpy(std::move(values), {rows, columns});
}
