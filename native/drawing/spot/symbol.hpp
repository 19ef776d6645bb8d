// A symbol to look for: samples of its strokes, its outline and areas, and its anchors.
#pragma once
#include <memory>

#include "drawing/spot/anchors.hpp"
#include "drawing/spot/pose.hpp"
#include "span.hpp"

namespace spotting {

// Where a pixel of the example lies. Python passes these by number.
enum Zone : uint8_t { DISTANT, AROUND, INSIDE, SOLID };

// The symbol is cut into so many parts, each round one of its first samples, so that one missing part shows.
constexpr size_t PART_COUNT = 12;

// What the score needs to know of one of the symbol's samples.
struct SampleRole {
    float weight;  // less on lettering
    uint8_t part;
    bool is_in_solid;
};

class Symbol {
  public:
    std::shared_ptr<Lines> lines;
    Point centre;  // in the example's image
    float radius;

    // All these are counted from the centre.
    std::vector<Sample> samples;  // each is as far as can be from those before it
    std::vector<SampleRole> roles;
    std::vector<Point> solid_probes;  // places that must be ink
    std::vector<Point> blank_probes;  // places that must be paper
    std::vector<Point> hull;
    std::vector<Point> face_centres;
    std::vector<float> face_radii;
    std::vector<Anchor> anchors;

    // `tolerance` is how far a stroke may stray, in radii.
    Symbol(std::shared_ptr<Lines> symbol_lines, Matrix<uint8_t> zone_rows, PointRows hull_rows, PointRows solid_rows,
           PointRows blank_rows, PointRows face_rows, Vector<float> radii, float letter_weight, float tolerance,
           int anchor_pairs)
        : lines(std::move(symbol_lines)),
          solid_probes(to_points(solid_rows)),
          blank_probes(to_points(blank_rows)),
          hull(to_points(hull_rows)),
          face_centres(to_points(face_rows)),
          face_radii(to_vector(radii)),
          zones(to_vector(zone_rows)),
          letter_weight(letter_weight),
          tolerance(tolerance) {
        require(int(zone_rows.shape(0)) == lines->height && int(zone_rows.shape(1)) == lines->width,
                "one zone a pixel");
        require(!lines->samples.empty() && !hull.empty() && face_radii.size() == face_centres.size(),
                "the symbol has no strokes");
        Box box = bounds(Pose());
        centre = box.centre();
        radius = std::max(box.diagonal().length() / 2, 1.f);
        count_from_centre(solid_probes);
        count_from_centre(blank_probes);
        count_from_centre(hull);
        count_from_centre(face_centres);
        choose_samples();
        anchors = choose_anchors(*lines, centre, radius, anchor_pairs);
    }

    // On the sheet.
    Box bounds(const Pose &pose) const {
        Box box;
        for (Point corner : hull) box.include(pose.to_sheet(corner));
        return box;
    }

    // In the sheet's pixels.
    float tolerance_at(float scale) const { return std::max(tolerance * radius * scale, MIN_TOLERANCE); }

    // However few are taken, they are spread over the whole symbol.
    Span<Sample> first_samples(size_t count) const {
        return {samples.data(), samples.data() + std::min(count, samples.size())};
    }

    // The place must be in the example's image, and is not counted from the centre.
    Zone zone_at(Point place) const { return Zone(zones[lines->pixel_at(place)]); }

  private:
    static constexpr float MIN_TOLERANCE = 1.6f;  // pixels: what the pixel grid can tell
    static constexpr size_t MAX_SAMPLES = 120;    // ten for each part; the time to score a pose grows with them
    // Direction means little beside a joint, so this many first samples keep away from those, and from lettering.
    static constexpr size_t CLEAR_SAMPLES = 24;
    static constexpr float JOINT_CLEARANCE = 6;    // pixels: further than this, a joint does no harm
    static constexpr float MIN_CLEARNESS = 0.05f;  // of a sample on a joint, against 1 for a clear one
    // Pixels squared: the gap of every sample at first, so that its clearness counts for more than its place.
    static constexpr float FIRST_SQUARED_GAP = 1e6f;

    std::vector<uint8_t> zones;
    float letter_weight;
    float tolerance;

    void count_from_centre(std::vector<Point> &points) const {
        for (Point &point : points) point = point - centre;
    }

    float weight_of(size_t candidate) const { return lines->stroke_of(candidate).is_lettering ? letter_weight : 1.f; }

    // From 0 to 1: how far the direction of one of the lines' samples can be trusted.
    float clearness_of(size_t candidate) const {
        float clearness = 1;
        for (Point joint : lines->joints) {
            float squared_gap = squared_distance(lines->samples[candidate].position, joint);
            clearness = std::min(clearness, MIN_CLEARNESS + squared_gap / (JOINT_CLEARANCE * JOINT_CLEARANCE));
        }
        float weight = weight_of(candidate);
        return clearness * (weight * weight * weight);
    }

    // Farthest-point sampling, from the rim.
    void choose_samples() {
        const std::vector<Sample> &candidates = lines->samples;
        std::vector<float> squared_gaps;  // to the nearest sample chosen so far
        std::vector<float> clearness;
        for (size_t i = 0; i < candidates.size(); i++) {
            squared_gaps.push_back(FIRST_SQUARED_GAP + squared_distance(candidates[i].position, centre));
            clearness.push_back(clearness_of(i));
        }
        while (samples.size() < std::min(candidates.size(), MAX_SAMPLES)) {
            bool must_be_clear = samples.size() < CLEAR_SAMPLES;
            auto priority = [&](size_t i) { return must_be_clear ? squared_gaps[i] * clearness[i] : squared_gaps[i]; };
            size_t best = 0;
            for (size_t i = 1; i < candidates.size(); i++) {
                if (priority(i) > priority(best)) best = i;
            }
            add_sample(best);
            Point chosen = candidates[best].position;
            for (size_t i = 0; i < candidates.size(); i++) {
                squared_gaps[i] = std::min(squared_gaps[i], squared_distance(candidates[i].position, chosen));
            }
        }
    }

    void add_sample(size_t candidate) {
        const Sample &sample = lines->samples[candidate];
        samples.push_back({sample.position - centre, sample.tangent});
        roles.push_back({weight_of(candidate), part_at(sample.position), zone_at(sample.position) == SOLID});
    }

    // The nearest of the first samples to a place in the example's image.
    uint8_t part_at(Point place) const {
        auto squared_gap = [&](size_t part) { return squared_distance(samples[part].position + centre, place); };
        size_t nearest = 0;
        for (size_t part = 1; part < std::min(samples.size(), PART_COUNT); part++) {
            if (squared_gap(part) < squared_gap(nearest)) nearest = part;
        }
        return uint8_t(nearest);
    }
};

}  // namespace spotting
