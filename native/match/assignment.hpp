// The cheapest way to turn one set into another by substituting, deleting and inserting its items.
#pragma once
#include <algorithm>
#include <limits>
#include <vector>

#include "interrupt.hpp"

// Shortest augmenting paths, as in Jonker and Volgenant. It keeps its buffers, as it is called on tiny problems.
class Assignment {
  public:
    std::vector<int> partner;  // for each row its column, or -1 where it is deleted

    // change(i, j) is the cost of substituting, less those of deleting i and inserting j.
    // Returns the least sum of changes, which is never above 0.
    template <class Change>
    double solve(int rows, int columns, Change change, Ticker &tick) {
        partner.assign(rows, -1);
        bool turned = rows > columns;
        int n = std::min(rows, columns), m = std::max(rows, columns);
        if (!n) return 0;
        cost.resize(size_t(n) * m);
        for (int i = 0; i < n; i++)
            for (int j = 0; j < m; j++) cost[size_t(i) * m + j] = std::min(0.0, turned ? change(j, i) : change(i, j));
        row_price.assign(n, 0), price.assign(m + 1, 0), holder.assign(m + 1, -1), came_from.resize(m + 1);
        for (int i = 0; i < n; i++) augment(i, m, tick);
        double total = 0;
        for (int j = 0; j < m; j++)
            if (int i = holder[j]; i >= 0 && cost[size_t(i) * m + j] < 0) total += cost[size_t(i) * m + j], partner[turned ? j : i] = turned ? i : j;
        return total;
    }

  private:
    std::vector<double> cost, row_price, price, distance;
    std::vector<int> holder, came_from;
    std::vector<char> reached;

    void augment(int row, int m, Ticker &tick) {
        distance.assign(m, std::numeric_limits<double>::infinity()), reached.assign(m + 1, 0);
        int column = m;
        holder[m] = row;
        while (holder[column] >= 0) {
            tick();
            reached[column] = 1;
            int i = holder[column], nearest = -1;
            for (int j = 0; j < m; j++) {
                if (reached[j]) continue;
                double through = cost[size_t(i) * m + j] - row_price[i] - price[j];
                if (through < distance[j]) distance[j] = through, came_from[j] = column;
                if (nearest < 0 || distance[j] < distance[nearest] || (distance[j] == distance[nearest] && holder[j] < 0)) nearest = j;
            }
            double gap = distance[nearest];
            for (int j = 0; j <= m; j++)
                if (reached[j]) row_price[holder[j]] += gap, price[j] -= gap;
                else distance[j] -= gap;
            column = nearest;
        }
        for (; column != m; column = came_from[column]) holder[column] = holder[came_from[column]];
    }
};
