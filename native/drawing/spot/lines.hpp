// A drawing's strokes made ready for spotting: the nearest stroke point to any place, and pairs of near joints.
//
// Lengths in this folder are in working pixels, in which a line is a few pixels wide whatever the input's resolution.
#pragma once
#include <tuple>

#include "drawing/point_grid.hpp"
#include "drawing/spot/nearest_map.hpp"
#include "interrupt.hpp"

namespace spotting {

struct Stroke {
    Box bounds;
    bool is_lettering;
};

struct JointPair {
    float length;
    int32_t first;  // the lower of the two joints
    int32_t second;

    auto key() const { return std::tie(length, first, second); }
    bool operator<(const JointPair &other) const { return key() < other.key(); }
    bool operator==(const JointPair &other) const { return key() == other.key(); }
};

class Lines {
  public:
    int width;
    int height;
    std::vector<Sample> samples;
    PointGrid sample_grid;
    std::vector<Point> joints;
    std::vector<std::vector<Point>> arms;  // for each joint, a vector along each stroke that leaves it
    std::vector<JointPair> pairs;          // by rising length

    // Each joint is paired with those at the other ends of its strokes, and with its nearest `neighbour_count`.
    Lines(Matrix<uint8_t> ink_rows, PointRows point_rows, PointRows tangent_rows, Vector<int32_t> offsets,
          Matrix<int32_t, 2> ends, PointRows joint_rows, Vector<uint8_t> lettering, int neighbour_count)
        : width(int(ink_rows.shape(1))),
          height(int(ink_rows.shape(0))),
          joints(to_points(joint_rows)),
          arms(joints.size()),
          ink(to_vector(ink_rows)),
          is_letter_joint(joints.size()) {
        std::vector<Point> points = to_points(point_rows);
        std::vector<Point> tangents = to_points(tangent_rows);
        size_t stroke_count = ends.shape(0);
        require_offsets(offsets, points.size());
        const char *mismatch = "the strokes' arrays disagree";
        require(points.size() == tangents.size() && offsets.size() == stroke_count + 1, mismatch);
        require(lettering.size() == stroke_count && neighbour_count >= 1, mismatch);

        for (size_t stroke = 0; stroke < stroke_count; stroke++) {
            int first = offsets(stroke);
            int count = offsets(stroke + 1) - first;
            require(count > 0, "a stroke has no points");
            add_stroke(&points[first], &tangents[first], count, lettering(stroke) != 0);
            bool is_smooth_ring = ends(stroke, 0) < 0;
            if (!is_smooth_ring) add_arms(&points[first], count, ends(stroke, 0), ends(stroke, 1));
        }

        nb::gil_scoped_release released;
        index_samples();
        pair_neighbours(neighbour_count);
    }

    bool contains(Point place) const { return place.x >= 0 && place.y >= 0 && place.x < width && place.y < height; }
    size_t pixel_at(Point place) const { return size_t(place.y) * width + size_t(place.x); }
    bool is_ink(Point place) const { return contains(place) && ink[pixel_at(place)]; }

    // The index of a sample. There must be some.
    int nearest(Point place) const { return nearest_map.nearest(place); }
    const Sample &nearest_sample(Point place) const { return samples[nearest(place)]; }
    const Stroke &stroke_of(size_t sample) const { return strokes[stroke_of_sample[sample]]; }

  private:
    // An arm is a third of its stroke, within these numbers of points: past the bend at the joint, short of a curve.
    static constexpr int MIN_ARM_POINTS = 8;
    static constexpr int MAX_ARM_POINTS = 16;
    static constexpr float MIN_PAIR_LENGTH = 5;  // pixels: nearer joints fix neither an angle nor a scale
    static constexpr float SAMPLE_CELL = 16;     // pixels: about a small symbol's radius
    // Pixels: the search for a joint's neighbours starts at this radius, and doubles it while it is below the next.
    static constexpr float FIRST_SEARCH_RADIUS = 24;
    static constexpr float MAX_SEARCH_RADIUS = 500;

    using Neighbour = std::pair<float, int>;  // a squared distance and a joint

    std::vector<uint8_t> ink;
    std::vector<char> is_letter_joint;
    std::vector<Stroke> strokes;
    std::vector<int32_t> stroke_of_sample;
    NearestMap nearest_map;

    void add_stroke(const Point *points, const Point *tangents, int count, bool is_lettering) {
        Box bounds;
        for (int i = 0; i < count; i++) {
            require(contains(points[i]), "a point is off the sheet");
            bounds.include(points[i]);
        }
        // Every other point is enough. The end that they start from is left out, as an end's direction is the
        // least certain.
        for (int i = 1; i < count; i += 2) {
            samples.push_back({points[i], tangents[i]});
            stroke_of_sample.push_back(int(strokes.size()));
        }
        strokes.push_back({bounds, is_lettering});
    }

    // For the stroke that was added last.
    void add_arms(const Point *points, int count, int first_joint, int last_joint) {
        require(is_index(first_joint, joints.size()) && is_index(last_joint, joints.size()), "no such joint");
        int last = count - 1;
        int arm_points = std::min(last, std::clamp(last / 3, MIN_ARM_POINTS, MAX_ARM_POINTS));
        arms[first_joint].push_back(points[arm_points] - joints[first_joint]);
        arms[last_joint].push_back(points[last - arm_points] - joints[last_joint]);
        is_letter_joint[first_joint] = strokes.back().is_lettering;
        is_letter_joint[last_joint] = strokes.back().is_lettering;
        add_pair(first_joint, last_joint);
    }

    void add_pair(int joint, int other) {
        float length = (joints[joint] - joints[other]).length();
        if (length >= MIN_PAIR_LENGTH) pairs.push_back({length, std::min(joint, other), std::max(joint, other)});
    }

    void index_samples() {
        std::vector<Point> positions;
        for (const Sample &sample : samples) positions.push_back(sample.position);
        sample_grid = PointGrid(positions, SAMPLE_CELL);
        nearest_map = NearestMap(samples, width, height);
    }

    // A joint of lettering gets half as many.
    void pair_neighbours(int neighbour_count) {
        PointGrid joint_grid(joints, FIRST_SEARCH_RADIUS);
        std::vector<Neighbour> neighbours;
        for (int joint = 0; joint < int(joints.size()); joint++) {
            size_t wanted = is_letter_joint[joint] ? (neighbour_count + 1) / 2 : neighbour_count;
            for (float radius = FIRST_SEARCH_RADIUS; radius < MAX_SEARCH_RADIUS; radius *= 2) {
                list_neighbours(joint, radius, joint_grid, neighbours);
                if (neighbours.size() >= wanted) break;
            }
            size_t count = std::min(wanted, neighbours.size());
            std::nth_element(neighbours.begin(), neighbours.begin() + count, neighbours.end());
            for (size_t i = 0; i < count; i++) add_pair(joint, neighbours[i].second);
        }
        std::sort(pairs.begin(), pairs.end());
        pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
    }

    // Graphics pair only with graphics, so that a caption does not crowd out the rest of its symbol.
    void list_neighbours(int joint, float radius, const PointGrid &joint_grid, std::vector<Neighbour> &found) const {
        found.clear();
        joint_grid.for_each_near(joints[joint], radius, [&](int other) {
            float squared_gap = squared_distance(joints[joint], joints[other]);
            if (squared_gap < MIN_PAIR_LENGTH * MIN_PAIR_LENGTH || squared_gap > radius * radius) return;
            if (is_letter_joint[joint] || !is_letter_joint[other]) found.emplace_back(squared_gap, other);
        });
    }
};

}  // namespace spotting
