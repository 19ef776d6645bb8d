// Finding a symbol on a sheet: propose poses from pairs of joints and from faces, reject early, refine, measure.
#pragma once
#include <unordered_set>

#include "drawing/spot/flaws.hpp"
#include "drawing/spot/refine.hpp"
#include "drawing/spot/sheet.hpp"

namespace spotting {

struct SearchSettings {
    Flaws weights;
    float min_scale;
    float max_scale;
    float min_score;
    float good_enough;  // a place with this score is not tried again at another angle
    int misses;         // of the first samples, before a pose is dropped
};

struct Hit {
    float score;
    Box box;
    Pose pose;
    Flaws flaws;
};

// A quick test that the symbol's first samples have a line near them.
struct Screening {
    size_t samples;
    float reach;       // tolerances
    int extra_misses;  // beyond those of the settings
};

// One step of iterated closest points.
struct Refinement {
    size_t samples;
    float reach;      // tolerances
    float stiffness;  // for each sample, against stretching
};

// Nearly all proposals are wrong, so the cascade starts cheaply. Each later step takes more samples, heeds only
// nearer lines and allows more stretch.
constexpr Screening FIRST_SCREENING{18, 1.7f, 0};
constexpr Refinement COARSE_FIT{20, 3, 0.03f};
constexpr Screening SECOND_SCREENING{32, 1.3f, 1};
constexpr Refinement MEDIUM_FIT{32, 2, 0.005f};
constexpr Refinement FINE_FIT{48, 1.5f, 0.002f};

constexpr float REACH_MARGIN = 1;             // pixels added to every reach, as samples lie two apart
constexpr float MIN_SCREEN_AGREEMENT = 0.6f;  // a squared cosine: a line at over 39 degrees to a sample is a miss
constexpr int SAMPLES_PER_CHECK = 6;          // misses are counted up after so many, and each time one more is allowed

// A fit that leaves the range of scales by these factors, or is distorted this much, has slid onto something else.
constexpr float MIN_SCALE_SLACK = 0.85f;
constexpr float MAX_SCALE_SLACK = 1.15f;
constexpr float MAX_DISTORTION = 0.35f;

constexpr float MIN_RADIUS = 8;      // of a hit, in pixels: a few line widths
constexpr int SWEEP_ANGLES = 24;     // 15 degrees apart, which the refinement can bridge
constexpr float MAX_OVERLAP = 0.5f;  // of the smaller box: two hits that share more are the same

// Poses count as one place within these steps, as they would be refined to the same hit.
constexpr float SCALE_STEPS_PER_OCTAVE = 6;
constexpr float PLACE_STEP = 0.15f;  // radii

class Finder {
  public:
    Finder(const Symbol &symbol, const Sheet &sheet, const SearchSettings &settings, Ticker &ticker)
        : symbol(symbol),
          sheet(sheet),
          lines(*sheet.lines),
          settings(settings),
          min_scale(std::max(settings.min_scale, MIN_RADIUS / symbol.radius)),
          max_cost(-std::log(settings.min_score)),
          ticker(ticker) {}

    void propose_from_joints() {
        for (const Anchor &anchor : symbol.anchors) propose_from_anchor(anchor);
    }

    void propose_from_faces() {
        for (size_t i = 0; i < symbol.face_radii.size(); i++) {
            for (size_t j = 0; j < sheet.face_radii.size(); j++) {
                float scale = sheet.face_radii[j] / symbol.face_radii[i];
                propose_every_angle(symbol.face_centres[i], sheet.face_centres[j], scale);
            }
        }
    }

    // Where place and size are known but the angle is not, every angle is tried.
    void propose_every_angle(Point in_symbol, Point on_sheet, float scale) {
        bool is_in_range = scale >= min_scale && scale <= settings.max_scale;
        if (!is_in_range) return;
        Point rotation{scale, 0};
        Point step = Point::at_angle(2 * PI / SWEEP_ANGLES);
        for (int i = 0; i < SWEEP_ANGLES; i++) {
            for (bool is_mirrored : {false, true}) {
                Pose pose{rotation, {}, {}, is_mirrored};
                pose.shift = on_sheet - pose.to_sheet(in_symbol);
                consider(pose);
            }
            rotation = rotation * step;
        }
    }

    // Best first. A place has a hit for each way in which the symbol can lie there.
    std::vector<Hit> distinct_hits() {
        sort_hits();
        std::vector<Hit> kept;
        std::unordered_set<uint64_t> seen;
        for (const Hit &hit : hits) {
            if (seen.insert(pose_key(place_key(hit.pose), hit.pose)).second) kept.push_back(hit);
        }
        return kept;
    }

    // Best first, after non-maximum suppression: of hits that cover much the same place, the best stays.
    std::vector<Hit> best_hits() {
        sort_hits();
        std::vector<Hit> kept;
        for (const Hit &hit : hits) {
            auto is_same_place = [&](const Hit &better) {
                ticker.tick();
                float shared_area = hit.box.intersection(better.box).area();
                return shared_area > MAX_OVERLAP * std::min(hit.box.area(), better.box.area());
            };
            if (std::none_of(kept.begin(), kept.end(), is_same_place)) kept.push_back(hit);
        }
        return kept;
    }

  private:
    static constexpr size_t PAIRS_PER_BLOCK = 512;        // few enough that their list stays in the nearest cache
    static constexpr uint64_t HASH_MULTIPLIER = 1000003;  // a prime above any cell's number

    const Symbol &symbol;
    const Sheet &sheet;
    const Lines &lines;  // the sheet's
    SearchSettings settings;
    float min_scale;
    float max_cost;
    Ticker &ticker;
    std::vector<Hit> hits;
    std::unordered_set<uint64_t> tried_poses;
    std::unordered_set<uint64_t> settled_places;  // where a hit is good enough

    void sort_hits() {
        std::stable_sort(hits.begin(), hits.end(), [](const Hit &a, const Hit &b) { return a.score > b.score; });
    }

    size_t first_pair_as_long_as(float length) const {
        auto is_shorter = [&](const JointPair &pair) { return pair.length < length; };
        return size_t(std::partition_point(lines.pairs.begin(), lines.pairs.end(), is_shorter) - lines.pairs.begin());
    }

    // Lays the anchor on each of the sheet's pairs that has its arms, and a length within the range of scales.
    void propose_from_anchor(const Anchor &anchor) {
        Point span = anchor.second - anchor.first;
        Point inverse_span = Point{1, 0}.divided_by(span);
        size_t begin = first_pair_as_long_as(span.length() * min_scale);
        size_t end = first_pair_as_long_as(span.length() * settings.max_scale);
        std::array<uint32_t, PAIRS_PER_BLOCK> fitting;
        for (size_t block = begin; block < end; block += PAIRS_PER_BLOCK) {
            // Every pair is written, and only one that fits is kept: that needs no branch.
            size_t count = 0;
            size_t block_end = std::min(end, block + PAIRS_PER_BLOCK);
            for (size_t i = block; i < block_end; i++) {
                fitting[count] = uint32_t(i);
                count += has_all(sheet.pair_arms[i], anchor.arms);
            }
            for (size_t i = 0; i < count; i++) {
                const JointPair &pair = lines.pairs[fitting[i]];
                Point first = lines.joints[pair.first];
                Point rotation = (lines.joints[pair.second] - first) * inverse_span;
                consider({rotation, {}, first - rotation * anchor.first, anchor.is_mirrored});
            }
        }
    }

    // Takes one proposed pose through the cascade.
    void consider(Pose pose) {
        ticker.tick();
        float tolerance = symbol.tolerance_at(pose.scale());
        if (!lines.contains(pose.shift) || !passes(FIRST_SCREENING, pose, tolerance)) return;

        uint64_t place = place_key(pose);
        if (settled_places.count(place) > 0) return;
        bool is_new = tried_poses.insert(pose_key(place, pose)).second;
        if (!is_new) return;

        if (!fit(COARSE_FIT, pose, tolerance)) return;
        if (!passes(SECOND_SCREENING, pose, tolerance)) return;
        if (!fit(MEDIUM_FIT, pose, tolerance)) return;
        if (!fit(FINE_FIT, pose, tolerance)) return;
        if (!add_hit(pose)) return;
        if (hits.back().score >= settings.good_enough) {
            settled_places.insert(place);
            settled_places.insert(place_key(pose));
        }
    }

    bool passes(Screening screening, const Pose &pose, float tolerance) const {
        Span<Sample> samples = symbol.first_samples(screening.samples);
        float reach = screening.reach * tolerance + REACH_MARGIN;
        float min_agreement = MIN_SCREEN_AGREEMENT * pose.rotation.squared_length();
        int allowed_misses = settings.misses + screening.extra_misses;
        // The pose as a matrix, which is quicker to apply.
        Point right = pose.vector_to_sheet({1, 0});
        Point down = pose.vector_to_sheet({0, 1});

        int misses = 0;
        for (size_t i = 0; i < samples.size(); i++) {
            const Sample &sample = samples[i];
            Point place = right * sample.position.x + down * sample.position.y + pose.shift;
            Point direction = right * sample.tangent.x + down * sample.tangent.y;
            const Sample &closest = lines.nearest_sample(place);
            float along = direction.dot(closest.tangent);
            bool is_far = squared_distance(closest.position, place) > reach * reach;
            bool is_askew = along * along < min_agreement;
            // No branch for each point: the processor would guess half of them wrong.
            misses += int(is_far) | int(is_askew);
            bool is_check = i % SAMPLES_PER_CHECK == SAMPLES_PER_CHECK - 1;
            if (is_check && misses > allowed_misses + int(i / SAMPLES_PER_CHECK)) return false;
        }
        return true;
    }

    // Moves the pose, and returns whether it is still a plausible one.
    bool fit(Refinement step, Pose &pose, float tolerance) const {
        float reach = step.reach * tolerance + REACH_MARGIN;
        refine_pose(pose, symbol.first_samples(step.samples), lines, symbol.radius, reach, step.stiffness);
        float scale = pose.scale();
        bool is_in_range = scale > MIN_SCALE_SLACK * min_scale && scale < MAX_SCALE_SLACK * settings.max_scale;
        return is_in_range && pose.distortion() < MAX_DISTORTION;
    }

    // Scores the pose, and returns whether that was enough for a hit. The cheaper measures come first.
    bool add_hit(const Pose &pose) {
        Flaws flaws{};
        measure_pose(symbol, pose, flaws);
        measure_symbol_on_sheet(symbol, pose, lines, flaws);
        if (!is_affordable(flaws)) return false;
        measure_sheet_on_symbol(symbol, pose, lines, flaws);
        measure_fill(symbol, pose, lines, flaws);
        if (!is_affordable(flaws)) return false;
        hits.push_back({std::exp(-cost_of(flaws)), symbol.bounds(pose), pose, flaws});
        return true;
    }

    float cost_of(const Flaws &flaws) const {
        return std::inner_product(flaws.begin(), flaws.end(), settings.weights.begin(), 0.f);
    }

    bool is_affordable(const Flaws &flaws) const { return cost_of(flaws) < max_cost; }

    // The same for poses of about one place and size.
    uint64_t place_key(const Pose &pose) const {
        int scale_step = int(std::floor(std::log2(pose.scale()) * SCALE_STEPS_PER_OCTAVE));
        float cell = PLACE_STEP * symbol.radius * std::exp2(scale_step / SCALE_STEPS_PER_OCTAVE);
        int column = int(pose.shift.x / cell);
        int row = int(pose.shift.y / cell);
        uint64_t key = 0;
        for (int part : {scale_step, column, row}) key = key * HASH_MULTIPLIER + uint32_t(part);
        return key;
    }

    // The same for poses of one place, about one angle, and the same mirror.
    static uint64_t pose_key(uint64_t place, const Pose &pose) {
        uint64_t place_and_angle = place * SECTOR_COUNT + sector_of(pose.rotation);
        return 2 * place_and_angle + (pose.is_mirrored ? 1 : 0);
    }
};

}  // namespace spotting
