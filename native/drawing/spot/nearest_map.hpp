// The nearest stroke sample to any place on a drawing, by one look-up: the distance transform of chamfer matching.
#pragma once
#include "drawing/plane.hpp"

namespace spotting {

// A point on a stroke, with the stroke's direction there as a unit vector.
struct Sample {
    Point position;
    Point tangent;
};

class NearestMap {
  public:
    NearestMap() = default;

    // Two sweeps, in which each cell takes a neighbour's sample where that is nearer. Nearly all get the nearest.
    NearestMap(const std::vector<Sample> &samples, int width, int height)
        : max_x(width - 1.f), max_y(height - 1.f), columns(width / CELL + 1), rows(height / CELL + 1) {
        if (samples.empty()) return;
        sample_of.assign(columns * rows, 0);
        std::vector<float> squared_gaps(sample_of.size(), FAR_AWAY);
        auto offer = [&](int x, int y, int sample) {
            Point centre{(x + 0.5f) * CELL, (y + 0.5f) * CELL};
            float squared_gap = squared_distance(samples[sample].position, centre);
            if (squared_gap >= squared_gaps[cell(x, y)]) return;
            squared_gaps[cell(x, y)] = squared_gap;
            sample_of[cell(x, y)] = sample;
        };
        for (int i = 0; i < int(samples.size()); i++) {
            offer(int(samples[i].position.x) / CELL, int(samples[i].position.y) / CELL, i);
        }
        sweep_down_and_right(offer);
        sweep_up_and_left(offer);
    }

    // There must be samples. A place off the drawing is answered from the nearest edge.
    int nearest(Point place) const {
        int x = place.x > 0 ? int(std::min(place.x, max_x)) / CELL : 0;
        int y = place.y > 0 ? int(std::min(place.y, max_y)) / CELL : 0;
        return sample_of[cell(x, y)];
    }

  private:
    static constexpr int CELL = 2;  // pixels: as far apart as the samples lie

    float max_x = 0;
    float max_y = 0;
    size_t columns = 0;
    int rows = 0;
    std::vector<int32_t> sample_of;  // for each cell

    size_t cell(int x, int y) const { return y * columns + x; }

    template <class Offer>
    void sweep_down_and_right(Offer offer) {
        for (int y = 0; y < rows; y++) {
            if (y > 0) {
                for (int x = 0; x < int(columns); x++) offer(x, y, sample_of[cell(x, y - 1)]);
            }
            for (int x = 1; x < int(columns); x++) offer(x, y, sample_of[cell(x - 1, y)]);
        }
    }

    template <class Offer>
    void sweep_up_and_left(Offer offer) {
        for (int y = rows - 1; y >= 0; y--) {
            if (y < rows - 1) {
                for (int x = 0; x < int(columns); x++) offer(x, y, sample_of[cell(x, y + 1)]);
            }
            for (int x = int(columns) - 2; x >= 0; x--) offer(x, y, sample_of[cell(x + 1, y)]);
        }
    }
};

}  // namespace spotting
