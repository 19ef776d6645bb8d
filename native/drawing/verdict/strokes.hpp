// A sketch's points, sorted so that the nearest one to a place, or those in a box, are found at once.
#pragma once
#include "drawing/point_grid.hpp"

namespace verdict {

// From an example's window to a page, or back.
struct Affine {
    Point right;  // where a step to the right goes
    Point down;
    Point shift;

    // `row` is a matrix of 2 by 3.
    static Affine from_row(const float *row) { return {{row[0], row[3]}, {row[1], row[4]}, {row[2], row[5]}}; }

    Point vector(Point step) const { return right * step.x + down * step.y; }
    Point operator()(Point point) const { return vector(point) + shift; }
    float scale() const { return std::sqrt(std::abs(right.cross(down))); }

    Affine inverse() const {
        float factor = 1 / right.cross(down);
        Affine back{Point{down.y, -right.y} * factor, Point{-down.x, right.x} * factor, {}};
        back.shift = back.vector(shift) * -1;
        return back;
    }
};

// A picture that is read at its edge where a place lies off it.
template <class Pixel>
class Image {
  public:
    int width;
    int height;

    explicit Image(Matrix<Pixel> rows) : width(int(rows.shape(1))), height(int(rows.shape(0))), rows(rows) {
        require(width > 0 && height > 0, "a picture has no pixels");
    }

    Pixel at(Point place) const { return rows(clamped(place.y, height), clamped(place.x, width)); }

  private:
    Matrix<Pixel> rows;

    // NaN gives 0.
    static int clamped(float index, int count) { return index > 0 ? int(std::min(index, float(count - 1))) : 0; }
};

class Strokes {
  public:
    std::vector<Point> points;
    std::vector<Point> tangents;
    std::vector<int32_t> offsets;
    std::vector<int32_t> stroke_of;
    std::vector<int32_t> ends;  // two joints for each stroke, or -1
    std::vector<uint8_t> is_lettering;
    std::vector<float> component_sizes;  // for each stroke, the diagonal of all that is connected with it
    PointGrid grid;

    Strokes(PointRows point_rows, PointRows tangent_rows, Vector<int32_t> offset_rows, Matrix<int32_t, 2> end_rows,
            Vector<uint8_t> lettering, Vector<float> sizes)
        : points(to_points(point_rows)),
          tangents(to_points(tangent_rows)),
          offsets(to_vector(offset_rows)),
          ends(to_vector(end_rows)),
          is_lettering(to_vector(lettering)),
          component_sizes(to_vector(sizes)),
          grid(points, CELL) {
        require_offsets(offset_rows, points.size());
        size_t count = offsets.size() - 1;
        bool are_alike = ends.size() == 2 * count && is_lettering.size() == count && component_sizes.size() == count;
        require(are_alike && tangents.size() == points.size(), "the strokes' arrays disagree");
        for (size_t stroke = 0; stroke < count; stroke++) {
            stroke_of.insert(stroke_of.end(), offsets[stroke + 1] - offsets[stroke], int32_t(stroke));
        }
    }

    // The nearest point within `reach`, or -1.
    int nearest(Point place, float reach) const {
        int near = nearest_within(place, std::min(reach, FIRST_REACH));
        return near >= 0 || reach <= FIRST_REACH ? near : nearest_within(place, reach);
    }

  private:
    static constexpr float CELL = 4;         // pixels
    static constexpr float FIRST_REACH = 2;  // pixels: most places lie on a stroke

    int nearest_within(Point place, float reach) const {
        int best = -1;
        float least = reach * reach;
        grid.for_each_near(place, reach, [&](int row) {
            float squared_gap = squared_distance(points[row], place);
            if (squared_gap >= least) return;
            least = squared_gap;
            best = row;
        });
        return best;
    }
};

}  // namespace verdict
