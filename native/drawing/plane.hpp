// Points and boxes in the plane.
#pragma once
#include <algorithm>
#include <cmath>

#include "arrays.hpp"

constexpr float PI = 3.14159265f;
constexpr float MIN_SQUARED_LENGTH = 1e-12f;  // a shorter vector has no direction, and is not divided by
constexpr float MAX_COORDINATE = 1e6f;        // pixels: beyond any page, and still fits an int
constexpr float FAR_AWAY = 1e30f;             // beyond any coordinate, and any squared distance

// A point, a vector, or a complex number: to multiply by one is to rotate and scale.
// Unlike that of std::complex, the product skips the library's checks for infinities.
struct Point {
    float x = 0;
    float y = 0;

    Point operator+(Point other) const { return {x + other.x, y + other.y}; }
    Point operator-(Point other) const { return {x - other.x, y - other.y}; }
    Point operator*(float factor) const { return {x * factor, y * factor}; }
    Point operator*(Point other) const { return {x * other.x - y * other.y, x * other.y + y * other.x}; }
    void operator+=(Point other) { *this = *this + other; }

    Point conjugate() const { return {x, -y}; }
    float dot(Point other) const { return x * other.x + y * other.y; }
    float cross(Point other) const { return x * other.y - y * other.x; }
    float squared_length() const { return dot(*this); }
    float length() const { return std::sqrt(squared_length()); }
    float angle() const { return std::atan2(y, x); }

    Point unit() const { return squared_length() > MIN_SQUARED_LENGTH ? *this * (1 / length()) : Point{1, 0}; }

    // The complex quotient: the rotation and scaling that takes `other` to this.
    Point divided_by(Point other) const {
        return *this * other.conjugate() * (1 / std::max(other.squared_length(), MIN_SQUARED_LENGTH));
    }

    static Point at_angle(float radians) { return {std::cos(radians), std::sin(radians)}; }
};

inline float squared_distance(Point a, Point b) { return (a - b).squared_length(); }

// An upright rectangle. It starts empty.
struct Box {
    Point low{FAR_AWAY, FAR_AWAY};
    Point high{-FAR_AWAY, -FAR_AWAY};

    void include(Point point) {
        low = {std::min(low.x, point.x), std::min(low.y, point.y)};
        high = {std::max(high.x, point.x), std::max(high.y, point.y)};
    }

    Point centre() const { return (low + high) * 0.5f; }
    Point diagonal() const { return high - low; }
    float area() const { return std::max(0.f, high.x - low.x) * std::max(0.f, high.y - low.y); }
    Box grown_by(float margin) const { return {low - Point{margin, margin}, high + Point{margin, margin}}; }

    Box intersection(const Box &other) const {
        Point shared_low{std::max(low.x, other.low.x), std::max(low.y, other.low.y)};
        Point shared_high{std::min(high.x, other.high.x), std::min(high.y, other.high.y)};
        return {shared_low, shared_high};
    }

    bool reaches_beyond(const Box &other) const {
        return low.x < other.low.x || low.y < other.low.y || high.x > other.high.x || high.y > other.high.y;
    }
};

// An array with a row of x and y for each point.
using PointRows = Matrix<float, 2>;

inline std::vector<Point> to_points(const PointRows &rows) {
    std::vector<Point> points(rows.shape(0));
    for (size_t i = 0; i < points.size(); i++) {
        Point point{rows(i, 0), rows(i, 1)};
        require(std::abs(point.x) < MAX_COORDINATE && std::abs(point.y) < MAX_COORDINATE, "a point is not finite");
        points[i] = point;
    }
    return points;
}

inline void append_point(std::vector<float> &numbers, Point point) {
    numbers.push_back(point.x);
    numbers.push_back(point.y);
}

inline Result<float> to_point_rows(const std::vector<Point> &points) {
    std::vector<float> numbers;
    numbers.reserve(2 * points.size());
    for (Point point : points) append_point(numbers, point);
    return to_rows(std::move(numbers), 2);
}
