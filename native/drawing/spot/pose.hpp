// Where a symbol lies on a sheet.
#pragma once
#include "drawing/plane.hpp"

namespace spotting {

// p -> rotation * p + stretch * conjugate(p) + shift, after the mirror. Any affine map can be written so.
// It takes the symbol's frame, whose origin is the symbol's centre, to the sheet's.
struct Pose {
    Point rotation{1, 0};  // its length is the scale
    Point stretch;
    Point shift;
    bool is_mirrored = false;

    Point mirror(Point point) const { return is_mirrored ? point.conjugate() : point; }

    Point vector_to_sheet(Point vector) const {
        Point mirrored = mirror(vector);
        return rotation * mirrored + stretch * mirrored.conjugate();
    }
    Point to_sheet(Point point) const { return vector_to_sheet(point) + shift; }

    Point vector_to_symbol(Point vector) const {
        float determinant = rotation.squared_length() - stretch.squared_length();
        return mirror((rotation.conjugate() * vector - stretch * vector.conjugate()) * (1 / determinant));
    }
    Point to_symbol(Point point) const { return vector_to_symbol(point - shift); }

    float scale() const { return rotation.length(); }

    // 0 where shapes are kept, and 1 where the plane is flattened to a line.
    float distortion() const { return std::sqrt(stretch.squared_length() / rotation.squared_length()); }
};

}  // namespace spotting
