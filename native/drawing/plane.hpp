// Points in the plane, as complex numbers whose product skips the library's checks for infinities.
#pragma once
#include <algorithm>
#include <cmath>
#include <numeric>

#include "arrays.hpp"

constexpr float PI = 3.14159265f;

struct Point {
    float x = 0, y = 0;
    Point operator+(Point p) const { return {x + p.x, y + p.y}; }
    Point operator-(Point p) const { return {x - p.x, y - p.y}; }
    Point operator*(float k) const { return {x * k, y * k}; }
    Point operator*(Point p) const { return {x * p.x - y * p.y, x * p.y + y * p.x}; }
    Point conjugate() const { return {x, -y}; }
    float dot(Point p) const { return x * p.x + y * p.y; }
    float cross(Point p) const { return x * p.y - y * p.x; }
    float squared() const { return dot(*this); }
    float length() const { return std::sqrt(squared()); }
    float angle() const { return std::atan2(y, x); }
    Point unit() const { return squared() > 1e-12f ? *this * (1 / length()) : Point{1, 0}; }
    Point over(Point p) const { return *this * p.conjugate() * (1 / std::max(p.squared(), 1e-12f)); }
    static Point turn(float angle) { return {std::cos(angle), std::sin(angle)}; }
};

inline std::vector<Point> points_of(const Matrix<float, 2> &rows) {
    std::vector<Point> points(rows.shape(0));
    for (size_t i = 0; i < points.size(); i++) {
        points[i] = {rows(i, 0), rows(i, 1)};
        require(std::abs(points[i].x) < 1e6f && std::abs(points[i].y) < 1e6f, "a point is not finite");
    }
    return points;
}

inline Result<float> to_numpy(const std::vector<Point> &points) {
    std::vector<float> flat;
    flat.reserve(2 * points.size());
    for (Point p : points) flat.push_back(p.x), flat.push_back(p.y);
    return to_rows(std::move(flat), 2);
}

// Points sorted into square cells, to visit those in a rectangle.
class Cells {
  public:
    Cells() = default;
    Cells(const std::vector<Point> &points, float side) {
        Point high;
        for (Point p : points) high = {std::max(high.x, p.x), std::max(high.y, p.y)};
        per_unit = 1 / std::max(side, std::sqrt(high.x * high.y / (16.f * points.size() + 16)));
        columns = int(high.x * per_unit) + 1, rows = int(high.y * per_unit) + 1;
        start.assign(size_t(columns) * rows + 1, 0), order.resize(points.size());
        for (Point p : points) start[cell(p) + 1]++;
        std::partial_sum(start.begin(), start.end(), start.begin());
        std::vector<int32_t> filled(start);
        for (size_t i = 0; i < points.size(); i++) order[filled[cell(points[i])]++] = int(i);
    }

    // Calls visit(index) for every point between the corners, and for some beyond them.
    template <class Visit>
    void each(Point low, Point high, Visit visit) const {
        int left = column(low.x), right = column(high.x);
        for (int y = row(low.y), last = row(high.y); y <= last; y++)
            for (int k = start[size_t(y) * columns + left], end = start[size_t(y) * columns + right + 1]; k < end; k++) visit(order[k]);
    }
    template <class Visit>
    void around(Point centre, float radius, Visit visit) const {
        each(centre - Point{radius, radius}, centre + Point{radius, radius}, visit);
    }

  private:
    float per_unit = 1;
    int columns = 1, rows = 1;
    std::vector<int32_t> start{0, 0}, order;
    static int clamped(float value, int count) { return value > 0 ? int(std::min(value, float(count - 1))) : 0; }
    int column(float x) const { return clamped(x * per_unit, columns); }
    int row(float y) const { return clamped(y * per_unit, rows); }
    size_t cell(Point p) const { return size_t(row(p.y)) * columns + column(p.x); }
};
