// A drawing's strokes made ready for spotting: the nearest stroke point to any place, and pairs of near joints.
#pragma once
#include "interrupt.hpp"
#include "drawing/plane.hpp"

namespace spotting {

// The directions in which strokes leave a joint, as 32 sectors.
inline int sector(Point direction) { return int(std::lround(direction.angle() * (16 / PI))) & 31; }
inline uint32_t rotated(uint32_t sectors, int by) { return by ? sectors >> by | sectors << (32 - by) : sectors; }

struct JointPair {
    float length;
    int32_t first, second;
};

class Lines {
  public:
    struct Sample {
        Point at, tangent;
    };
    struct Stroke {
        Point low, high;
        bool lettering;
    };
    std::vector<Sample> samples;
    std::vector<int32_t> stroke_of;
    std::vector<Stroke> strokes;
    std::vector<Point> joints;
    std::vector<std::vector<Point>> arms;
    std::vector<JointPair> pairs;  // by rising length
    Cells cells;
    int width, height;

    Lines(Matrix<uint8_t> ink, Matrix<float, 2> point_rows, Matrix<float, 2> tangent_rows, Vector<int32_t> offsets, Matrix<int32_t, 2> ends,
          Matrix<float, 2> joint_rows, Vector<uint8_t> lettering, int neighbours)
        : joints(points_of(joint_rows)), arms(joints.size()), width(int(ink.shape(1))), height(int(ink.shape(0))), inked(copied(ink)) {
        auto points = points_of(point_rows), tangents = points_of(tangent_rows);
        require_offsets(offsets, points.size());
        require(points.size() == tangents.size() && offsets.size() == ends.shape(0) + 1 && lettering.size() == ends.shape(0) && neighbours >= 1,
                "the strokes' arrays disagree");
        std::vector<char> is_letter(joints.size());
        for (size_t s = 0; s < ends.shape(0); s++) {
            int first = offsets(s), last = offsets(s + 1) - 1, reach = std::min(last - first, std::clamp((last - first) / 3, 8, 16));
            require(last >= first, "a stroke has no points");
            Stroke stroke{points[first], points[first], bool(lettering(s))};
            for (int i = first; i <= last; i++) {
                Point p = points[i];
                require(p.x >= 0 && p.y >= 0 && p.x < width && p.y < height, "a point is off the sheet");
                stroke.low = {std::min(stroke.low.x, p.x), std::min(stroke.low.y, p.y)};
                stroke.high = {std::max(stroke.high.x, p.x), std::max(stroke.high.y, p.y)};
                // Every other point is enough. The ends are left out, as their direction is the least certain.
                if ((i - first) % 2) samples.push_back({p, tangents[i]}), stroke_of.push_back(int(s));
            }
            strokes.push_back(stroke);
            int a = ends(s, 0), b = ends(s, 1);
            if (a < 0) continue;
            require(size_t(a) < joints.size() && size_t(b) < joints.size(), "no such joint");
            arms[a].push_back(points[first + reach] - joints[a]), arms[b].push_back(points[last - reach] - joints[b]);
            is_letter[a] = is_letter[b] = stroke.lettering;
            add_pair(a, b);
        }
        nb::gil_scoped_release released;
        std::vector<Point> places;
        for (const Sample &sample : samples) places.push_back(sample.at);
        cells = Cells(places, 16);
        fill_field();
        pair_neighbours(is_letter, neighbours);
    }

    bool holds(Point p) const { return p.x >= 0 && p.y >= 0 && p.x < width && p.y < height; }
    bool is_ink(Point p) const { return holds(p) && inked[size_t(p.y) * width + size_t(p.x)]; }

    // There must be samples. A place off the sheet is answered from the nearest edge.
    int nearest(Point p) const {
        int x = p.x > 0 ? int(std::min(p.x, width - 1.f)) / CELL : 0, y = p.y > 0 ? int(std::min(p.y, height - 1.f)) / CELL : 0;
        return field[size_t(y) * columns + x];
    }

  private:
    static constexpr int CELL = 2;
    std::vector<uint8_t> inked;
    std::vector<int32_t> field;
    int columns = 0;

    void add_pair(int a, int b) {
        if (float length = (joints[a] - joints[b]).length(); length >= 5) pairs.push_back({length, std::min(a, b), std::max(a, b)});
    }

    // Two sweeps, in which each cell takes a neighbour's sample where that is nearer.
    void fill_field() {
        if (samples.empty()) return;
        columns = width / CELL + 1;
        int rows = height / CELL + 1;
        field.assign(size_t(columns) * rows, 0);
        std::vector<float> gap(field.size(), 1e30f);
        auto offer = [&](size_t cell, int x, int y, int sample) {
            float squared = (samples[sample].at - Point{(x + 0.5f) * CELL, (y + 0.5f) * CELL}).squared();
            if (squared < gap[cell]) gap[cell] = squared, field[cell] = sample;
        };
        for (size_t i = 0; i < samples.size(); i++) {
            int x = int(samples[i].at.x) / CELL, y = int(samples[i].at.y) / CELL;
            offer(size_t(y) * columns + x, x, y, int(i));
        }
        for (int way : {1, -1})
            for (int y = way > 0 ? 0 : rows - 1; y >= 0 && y < rows; y += way) {
                size_t row = size_t(y) * columns;
                if (y - way >= 0 && y - way < rows)
                    for (int x = 0; x < columns; x++) offer(row + x, x, y, field[row + x - way * columns]);
                for (int x = way > 0 ? 1 : columns - 2; x >= 0 && x < columns; x += way) offer(row + x, x, y, field[row + x - way]);
            }
    }

    // Graphics pair only with graphics, so that a caption does not crowd out the rest of its symbol.
    void pair_neighbours(const std::vector<char> &is_letter, int neighbours) {
        Cells grid(joints, 24);
        std::vector<std::pair<float, int>> near;
        for (size_t a = 0; a < joints.size(); a++) {
            size_t wanted = is_letter[a] ? (neighbours + 1) / 2 : neighbours;
            near.clear();
            for (float radius = 24; near.size() < wanted && radius < 500; radius *= 2) {
                near.clear();
                grid.around(joints[a], radius, [&](int b) {
                    float squared = (joints[a] - joints[b]).squared();
                    if (squared >= 25 && squared <= radius * radius && (is_letter[a] || !is_letter[b])) near.emplace_back(squared, b);
                });
            }
            wanted = std::min(wanted, near.size());
            std::nth_element(near.begin(), near.begin() + wanted, near.end());
            for (size_t k = 0; k < wanted; k++) add_pair(int(a), near[k].second);
        }
        auto key = [](const JointPair &p) { return std::tie(p.length, p.first, p.second); };
        std::sort(pairs.begin(), pairs.end(), [&](auto &a, auto &b) { return key(a) < key(b); });
        pairs.erase(std::unique(pairs.begin(), pairs.end(), [&](auto &a, auto &b) { return key(a) == key(b); }), pairs.end());
    }
};

}  // namespace spotting
