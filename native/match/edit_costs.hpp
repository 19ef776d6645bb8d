// What it costs to edit the nodes, or the edges, of one set of graphs.
#pragma once
#include <algorithm>
#include <cmath>

#include "arrays.hpp"

namespace editing {

constexpr double MAX_COST = 1e12;  // stands for "never", and still leaves sums finite

// A substitution costs the Euclidean distance between the items' numbers, plus a weight for each label code in
// which they differ, plus the table's entry for their two types.
class Costs {
  public:
    size_t item_count;
    std::vector<double> deletion;   // for each item
    std::vector<double> insertion;  // for each item

    Costs(Matrix<double> number_rows, Matrix<int32_t> code_rows, Vector<double> code_weights, Vector<int32_t> types,
          Matrix<double> type_table, Vector<double> deletions, Vector<double> insertions)
        : item_count(types.size()),
          deletion(to_vector(deletions)),
          insertion(to_vector(insertions)),
          numbers_per_item(number_rows.shape(1)),
          codes_per_item(code_rows.shape(1)),
          type_count(type_table.shape(0)),
          numbers(to_vector(number_rows)),
          codes(to_vector(code_rows)),
          weights(to_vector(code_weights)),
          type_of(to_vector(types)),
          table(to_vector(type_table)) {
        const char *mismatch = "the cost arrays disagree in size";
        require(number_rows.shape(0) == item_count && code_rows.shape(0) == item_count, mismatch);
        require(deletion.size() == item_count && insertion.size() == item_count, mismatch);
        require(weights.size() == codes_per_item && type_table.shape(1) == type_count, mismatch);
        require_indices(type_of, type_count, "no such type");
        require_costs(weights);
        require_costs(table);
        require_costs(deletion);
        require_costs(insertion);
    }

    // Substituting `target` for `source`, less deleting the one and inserting the other.
    double change(int source, int target) const {
        double cost = table[type_of[source] * type_count + type_of[target]];
        for (size_t i = 0; i < codes_per_item; i++) {
            bool differs = codes[source * codes_per_item + i] != codes[target * codes_per_item + i];
            cost += weights[i] * differs;
        }
        return cost + std::min(distance(source, target), MAX_COST) - deletion[source] - insertion[target];
    }

  private:
    size_t numbers_per_item;
    size_t codes_per_item;
    size_t type_count;
    std::vector<double> numbers;
    std::vector<int32_t> codes;
    std::vector<double> weights;
    std::vector<int32_t> type_of;
    std::vector<double> table;

    static void require_costs(const std::vector<double> &costs) {
        for (double cost : costs) require(cost >= 0 && cost <= MAX_COST, "costs must be numbers from 0 to 1e12");
    }

    // A number that either item lacks is NaN, and is not compared.
    double distance(int source, int target) const {
        double sum_of_squares = 0;
        for (size_t i = 0; i < numbers_per_item; i++) {
            double difference = numbers[source * numbers_per_item + i] - numbers[target * numbers_per_item + i];
            if (!std::isnan(difference)) sum_of_squares += difference * difference;
        }
        return std::sqrt(sum_of_squares);
    }
};

}  // namespace editing
