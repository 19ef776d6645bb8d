// Where a symbol lies on a sheet, and the fitting of that to the sheet's strokes.
#pragma once
#include "drawing/spot/lines.hpp"

namespace spotting {

// p -> turn * p + stretch * conjugate(p) + shift, after the mirror. Any affine map can be written so.
struct Pose {
    Point turn, stretch, shift;
    bool mirrored;

    Point along(Point v) const {
        if (mirrored) v = v.conjugate();
        return turn * v + stretch * v.conjugate();
    }
    Point operator()(Point p) const { return along(p) + shift; }
    Point back_along(Point v) const {
        v = (turn.conjugate() * v - stretch * v.conjugate()) * (1 / (turn.squared() - stretch.squared()));
        return mirrored ? v.conjugate() : v;
    }
    Point back(Point p) const { return back_along(p - shift); }
    float scale() const { return turn.length(); }
    float distortion() const { return std::sqrt(stretch.squared() / turn.squared()); }
};

// One step of iterated closest points, from points to lines. `radius` is the symbol's size, `reach` the largest
// error to heed, and `stiffness` the pull against stretching.
inline void refine(Pose &pose, const Lines::Sample *samples, size_t count, const Lines &sheet, float radius, float reach, float stiffness) {
    float normal[6][7] = {};
    for (size_t i = 0; i < count; i++) {
        Point at = pose(samples[i].at), p = (pose.mirrored ? samples[i].at.conjugate() : samples[i].at) * (1 / radius);
        const Lines::Sample &found = sheet.samples[sheet.nearest(at)];
        Point gap = found.at - at, way = pose.along(samples[i].tangent), across{-found.tangent.y, found.tangent.x};
        float agreement = way.dot(found.tangent), weight = 1 - gap.squared() / (reach * reach);
        agreement *= agreement / way.squared();
        if (weight <= 0 || agreement < 0.5f) continue;
        // Past a stroke's end the pull is along it too.
        if (gap.squared() > 9) across = gap.unit();
        float row[7] = {across.dot(p), p.cross(across), across.dot(p.conjugate()), p.conjugate().cross(across), across.x, across.y, across.dot(gap)};
        for (int r = 0; r < 6; r++)
            for (int c = 0; c < 7; c++) normal[r][c] += weight * agreement * row[r] * row[c];
    }
    for (int r = 0; r < 6; r++) normal[r][r] += 0.004f * count;
    float pull = stiffness * count;
    normal[2][2] += pull, normal[3][3] += pull, normal[2][6] -= pull * pose.stretch.x * radius, normal[3][6] -= pull * pose.stretch.y * radius;
    for (int r = 0; r < 6; r++)
        for (int other = 0; other < 6; other++) {
            float factor = other == r ? 0 : normal[other][r] / normal[r][r];
            for (int c = r; c < 7; c++) normal[other][c] -= factor * normal[r][c];
        }
    auto solved = [&](int r) { return Point{normal[r][6] / normal[r][r], normal[r + 1][6] / normal[r + 1][r + 1]}; };
    pose.turn = pose.turn + solved(0) * (1 / radius), pose.stretch = pose.stretch + solved(2) * (1 / radius), pose.shift = pose.shift + solved(4);
}

}  // namespace spotting
