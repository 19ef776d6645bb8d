// What the sheet shows in a hit's own frame: stroke length on a square grid, in four directions.
// Portraits let hits be compared with one another, and not only with the example.
#pragma once
#include <array>

#include "drawing/spot/symbol.hpp"

namespace spotting {

constexpr int PORTRAIT_DIRECTIONS = 4;  // 0, 45, 90 and 135 degrees

class PortraitPainter {
  public:
    // The grid has `side` cells each way.
    PortraitPainter(const Symbol &symbol, const Lines &sheet, int side)
        : sheet(sheet),
          side(side),
          half_size(symbol.bounds(Pose()).diagonal() * 0.5f + Point{MARGIN, MARGIN} * symbol.radius) {}

    size_t portrait_length() const { return size_t(PORTRAIT_DIRECTIONS) * side * side; }

    // Adds to `portrait`, which is indexed by row, column and direction.
    void paint(const Pose &pose, float *portrait) const {
        float radius = SEARCH_SLACK * half_size.length() * pose.scale();
        sheet.sample_grid.for_each_near(pose.shift, radius, [&](int i) {
            const Sample &sample = sheet.samples[i];
            Point place = pose.to_symbol(sample.position);
            float x = in_cells(place.x, half_size.x);
            float y = in_cells(place.y, half_size.y);
            bool touches_grid = x > -1 && y > -1 && x < side && y < side;
            if (!touches_grid) return;
            float weight = sheet.stroke_of(i).is_lettering ? LETTERING_WEIGHT : 1;
            spread(x, y, weight, direction_shares(pose.vector_to_symbol(sample.tangent)), portrait);
        });
    }

  private:
    static constexpr float MARGIN = 0.3f;            // radii round the symbol's box, to show what it is joined to
    static constexpr float SEARCH_SLACK = 1.3f;      // a factor on the grid's reach, for a stretched pose
    static constexpr float LETTERING_WEIGHT = 0.4f;  // against 1: lettering often differs between copies

    using Shares = std::array<float, PORTRAIT_DIRECTIONS>;

    const Lines &sheet;
    int side;
    Point half_size;  // of the grid, in the example's pixels

    // The centres of the cells are at whole numbers.
    float in_cells(float coordinate, float half_length) const {
        return (coordinate / half_length + 1) * side / 2 - 0.5f;
    }

    // The angle is doubled, as a line is the same either way. The four directions then lie along the axes.
    static Shares direction_shares(Point direction) {
        Point unit = direction.unit();
        Point doubled = unit * unit;
        return {std::max(doubled.x, 0.f), std::max(doubled.y, 0.f), std::max(-doubled.x, 0.f),
                std::max(-doubled.y, 0.f)};
    }

    // Shares a sample among the four nearest cells, bilinearly.
    void spread(float x, float y, float weight, const Shares &shares, float *portrait) const {
        int right = int(x + 1);
        int bottom = int(y + 1);
        for (int row = bottom - 1; row <= bottom; row++) {
            for (int column = right - 1; column <= right; column++) {
                if (row < 0 || column < 0 || row >= side || column >= side) continue;
                float column_share = 1 - std::abs(x - column);
                float row_share = 1 - std::abs(y - row);
                float *cell = portrait + PORTRAIT_DIRECTIONS * (row * side + column);
                for (int i = 0; i < PORTRAIT_DIRECTIONS; i++) cell[i] += weight * shares[i] * column_share * row_share;
            }
        }
    }
};

}  // namespace spotting
