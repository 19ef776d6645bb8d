// The rule learner's inner loop: two weights of the covered examples, summed in each bin of each column.
#include "arrays.hpp"

namespace {

constexpr size_t BINS = 64;    // the learner's table codes each value as one of so many
constexpr size_t WEIGHTS = 2;  // for each example, such as its weight as a positive and as a negative

// `codes` has a row for each column of the table. The result has a row for each of `columns`, then its bins, then
// the two sums.
Result<double> histograms(Matrix<uint8_t> codes, Vector<int32_t> columns, Vector<int32_t> rows,
                          Matrix<double> weights) {
    size_t table_length = codes.shape(1);
    size_t row_count = rows.size();
    require(weights.shape(0) == row_count && weights.shape(1) == WEIGHTS, "two weights for each row");
    require_indices(rows, table_length, "no such row");
    require_indices(columns, codes.shape(0), "no such column");

    std::vector<double> sums(columns.size() * BINS * WEIGHTS);
    {
        nb::gil_scoped_release released;
        const int32_t *row_numbers = rows.data();
        const double *row_weights = weights.data();
        for (size_t column = 0; column < columns.size(); column++) {
            const uint8_t *column_codes = codes.data() + columns(column) * table_length;
            double *histogram = &sums[column * BINS * WEIGHTS];
            for (size_t i = 0; i < row_count; i++) {
                size_t bin = column_codes[row_numbers[i]] % BINS;  // a bad code must not write out of bounds
                histogram[WEIGHTS * bin] += row_weights[WEIGHTS * i];
                histogram[WEIGHTS * bin + 1] += row_weights[WEIGHTS * i + 1];
            }
        }
    }
    return to_numpy(std::move(sums), {columns.size(), BINS, WEIGHTS});
}

}  // namespace

void bind_histograms(nb::module_ &module) { module.def("histograms", &histograms); }
