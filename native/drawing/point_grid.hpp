// Points sorted into square cells, to visit those in a rectangle.
#pragma once
#include <numeric>

#include "drawing/plane.hpp"

class PointGrid {
  public:
    PointGrid() = default;

    // The cells are `min_side` pixels wide, or wider where the points are sparse.
    PointGrid(const std::vector<Point> &points, float min_side) {
        Point extent;
        for (Point point : points) extent = {std::max(extent.x, point.x), std::max(extent.y, point.y)};
        float max_cells = MAX_CELLS_PER_POINT * points.size() + MAX_CELLS_PER_POINT;
        float side = std::max(min_side, std::sqrt(extent.x * extent.y / max_cells));
        cells_per_pixel = 1 / side;
        columns = int(extent.x * cells_per_pixel) + 1;
        rows = int(extent.y * cells_per_pixel) + 1;

        cell_start.assign(size_t(columns) * rows + 1, 0);
        for (Point point : points) cell_start[cell_of(point) + 1]++;
        std::partial_sum(cell_start.begin(), cell_start.end(), cell_start.begin());

        members.resize(points.size());
        std::vector<int32_t> next_free(cell_start);
        for (int i = 0; i < int(points.size()); i++) {
            int slot = next_free[cell_of(points[i])]++;
            members[slot] = i;
        }
    }

    // Calls visit(index) for every point in the box, and for some beyond it.
    template <class Visit>
    void for_each_in(const Box &box, Visit visit) const {
        int left = column_of(box.low.x);
        int right = column_of(box.high.x);
        int bottom = row_of(box.high.y);
        for (int row = row_of(box.low.y); row <= bottom; row++) {
            size_t row_start = size_t(row) * columns;
            int end = cell_start[row_start + right + 1];
            for (int slot = cell_start[row_start + left]; slot < end; slot++) visit(members[slot]);
        }
    }

    template <class Visit>
    void for_each_near(Point centre, float radius, Visit visit) const {
        for_each_in(Box{centre, centre}.grown_by(radius), visit);
    }

  private:
    static constexpr float MAX_CELLS_PER_POINT = 16;  // so that a few far points cannot fill the memory

    float cells_per_pixel = 1;
    int columns = 1;
    int rows = 1;
    std::vector<int32_t> cell_start{0, 0};  // each cell's first slot, and then the number of points
    std::vector<int32_t> members;           // the points' indices, cell after cell

    // NaN gives 0.
    static int clamped(float index, int count) { return index > 0 ? int(std::min(index, float(count - 1))) : 0; }
    int column_of(float x) const { return clamped(x * cells_per_pixel, columns); }
    int row_of(float y) const { return clamped(y * cells_per_pixel, rows); }
    size_t cell_of(Point point) const { return size_t(row_of(point.y)) * columns + column_of(point.x); }
};
