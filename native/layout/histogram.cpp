// The rule learner's inner loop: two weights of the covered examples, summed in each bin of each column.
#include "arrays.hpp"

namespace {

constexpr size_t BINS = 64;

// `codes` has a row for each column of the table. The result has a row for each of `columns`, then its bins, then the two sums.
Result<double> histograms(Matrix<uint8_t> codes, Vector<int32_t> columns, Vector<int32_t> rows, Matrix<double> weights) {
    size_t length = codes.shape(1), count = rows.size();
    require(weights.shape(0) == count && weights.shape(1) == 2, "two weights for each row");
    for (size_t i = 0; i < count; i++) require(size_t(rows.data()[i]) < length, "no such row");
    for (size_t c = 0; c < columns.size(); c++) require(size_t(columns.data()[c]) < codes.shape(0), "no such column");
    std::vector<double> sums(columns.size() * BINS * 2);
    {
        nb::gil_scoped_release released;
        const int32_t *row = rows.data();
        const double *weight = weights.data();
        for (size_t c = 0; c < columns.size(); c++) {
            const uint8_t *code = codes.data() + columns.data()[c] * length;
            for (size_t i = 0; i < count; i++) {
                double *bin = &sums[(c * BINS + code[row[i]] % BINS) * 2];
                bin[0] += weight[2 * i], bin[1] += weight[2 * i + 1];
            }
        }
    }
    return to_numpy(std::move(sums), {columns.size(), BINS, 2});
}

}  // namespace

void bind_histograms(nb::module_ &module) { module.def("histograms", &histograms); }
