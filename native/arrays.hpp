// NumPy arrays in and out.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <stdexcept>
#include <vector>

namespace nb = nanobind;

template <class T>
using Vector = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T, int Columns = -1>
using Matrix = nb::ndarray<const T, nb::shape<-1, Columns>, nb::c_contig, nb::device::cpu>;
template <class T>
using Result = nb::ndarray<nb::numpy, T>;

inline void require(bool holds, const char *message) {
    if (!holds) throw std::invalid_argument(message);
}

template <class Array>
auto copied(const Array &array) {
    return std::vector<std::remove_const_t<typename Array::Scalar>>(array.data(), array.data() + array.size());
}

template <class T>
Result<T> to_numpy(std::vector<T> &&values, std::initializer_list<size_t> shape) {
    auto *held = new std::vector<T>(std::move(values));
    held->reserve(1);  // NumPy wants an address even for no elements
    nb::capsule owner(held, [](void *p) noexcept { delete static_cast<std::vector<T> *>(p); });
    return Result<T>(held->data(), shape, owner);
}

template <class T>
Result<T> to_numpy(std::vector<T> &&values) {
    size_t size = values.size();
    return to_numpy(std::move(values), {size});
}

template <class T>
Result<T> to_rows(std::vector<T> &&values, size_t columns) {
    size_t rows = columns ? values.size() / columns : 0;
    return to_numpy(std::move(values), {rows, columns});
}

// Offsets cut `total` items into runs: they rise from 0 to `total`.
inline void require_offsets(const Vector<int32_t> &offsets, size_t total) {
    require(offsets.size() && offsets(0) == 0 && size_t(offsets(offsets.size() - 1)) == total, "offsets must span the items");
    for (size_t i = 1; i < offsets.size(); i++) require(offsets(i - 1) <= offsets(i), "offsets must rise");
}
