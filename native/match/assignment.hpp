// The cheapest way to turn one set into another by substituting, deleting and inserting its items.
#pragma once
#include <algorithm>
#include <limits>
#include <vector>

#include "interrupt.hpp"

namespace editing {

constexpr int DELETED = -1;  // the partner of an item that has none

// Shortest augmenting paths, as in Jonker and Volgenant. It keeps its buffers, as it is called on tiny problems.
//
// Inside, the smaller set gives the rows, and every row gets a column. A substitution that would not pay is
// priced at 0, and stands for a deletion and an insertion.
class Assignment {
  public:
    std::vector<int> partner;  // for each source item its target item, or DELETED

    // change(i, j) is the cost of substituting target j for source i, less those of deleting i and inserting j.
    // Returns the least sum of changes, which is never above 0.
    template <class Change>
    double solve(int source_count, int target_count, Change change, Ticker &ticker) {
        partner.assign(source_count, DELETED);
        bool is_transposed = source_count > target_count;
        int rows = std::min(source_count, target_count);
        int columns = std::max(source_count, target_count);
        if (rows == 0) return 0;

        costs.resize(size_t(rows) * columns);
        for (int row = 0; row < rows; row++) {
            for (int column = 0; column < columns; column++) {
                double cost = is_transposed ? change(column, row) : change(row, column);
                costs[size_t(row) * columns + column] = std::min(0.0, cost);
            }
        }
        row_dual.assign(rows, 0);
        column_dual.assign(columns + 1, 0);
        row_of.assign(columns + 1, FREE);
        previous_column.resize(columns + 1);
        for (int row = 0; row < rows; row++) augment(row, columns, ticker);
        return read_partners(columns, is_transposed);
    }

  private:
    static constexpr int FREE = -1;

    std::vector<double> costs;
    std::vector<double> row_dual;
    // For each column. One more, after the real ones, holds the new row at the start of a path.
    std::vector<double> column_dual;
    std::vector<int> row_of;
    std::vector<double> distance;
    std::vector<int> previous_column;
    std::vector<char> is_reached;

    // Gives a new row a column, by Dijkstra's shortest path in reduced costs to a free one.
    void augment(int new_row, int columns, Ticker &ticker) {
        distance.assign(columns, std::numeric_limits<double>::infinity());
        is_reached.assign(columns + 1, false);
        int start = columns;
        row_of[start] = new_row;
        int column = start;
        while (row_of[column] != FREE) {
            ticker.tick();
            is_reached[column] = true;
            column = relax_from(column, columns);
            update_duals(distance[column], columns);
        }
        // Each row on the path moves on to the next column.
        while (column != start) {
            row_of[column] = row_of[previous_column[column]];
            column = previous_column[column];
        }
    }

    // Shortens the paths through this column's row, and returns the nearest column not yet reached.
    int relax_from(int column, int columns) {
        int row = row_of[column];
        const double *row_costs = &costs[size_t(row) * columns];
        int nearest = -1;
        for (int j = 0; j < columns; j++) {
            if (is_reached[j]) continue;
            double reduced_cost = row_costs[j] - row_dual[row] - column_dual[j];
            if (reduced_cost < distance[j]) {
                distance[j] = reduced_cost;
                previous_column[j] = column;
            }
            if (nearest < 0 || distance[j] < distance[nearest]) {
                nearest = j;
            } else if (distance[j] == distance[nearest] && row_of[j] == FREE) {
                nearest = j;  // a free column ends the path sooner
            }
        }
        return nearest;
    }

    void update_duals(double step, int columns) {
        for (int j = 0; j <= columns; j++) {
            if (is_reached[j]) {
                row_dual[row_of[j]] += step;
                column_dual[j] -= step;
            } else {
                distance[j] -= step;
            }
        }
    }

    // Keeps the substitutions that pay, and returns their sum.
    double read_partners(int columns, bool is_transposed) {
        double total = 0;
        for (int column = 0; column < columns; column++) {
            int row = row_of[column];
            if (row == FREE) continue;
            double cost = costs[size_t(row) * columns + column];
            if (cost >= 0) continue;
            total += cost;
            if (is_transposed) {
                partner[column] = row;
            } else {
                partner[row] = column;
            }
        }
        return total;
    }
};

}  // namespace editing
