// Finding a symbol on a sheet: guess from pairs of joints and from faces, reject early, refine, measure.
#include <nanobind/stl/shared_ptr.h>

#include <unordered_set>

#include "drawing/spot/symbol.hpp"

namespace spotting {

struct Sheet {
    std::shared_ptr<Lines> lines;
    std::vector<Point> face_centres;
    std::vector<float> face_radii;
    std::vector<uint64_t> arms;  // for each pair of joints, the sectors that a symbol's arms may fall in

    Sheet(std::shared_ptr<Lines> own, Matrix<float, 2> centres, Vector<float> radii) : lines(own), face_centres(points_of(centres)), face_radii(copied(radii)) {
        require(face_centres.size() == face_radii.size(), "one radius a face");
        std::vector<uint32_t> sectors(lines->joints.size());
        for (size_t j = 0; j < sectors.size(); j++)
            for (Point arm : lines->arms[j]) sectors[j] |= rotated(0x7f, (35 - sector(arm)) & 31);
        for (const JointPair &pair : lines->pairs) {
            int by = sector(lines->joints[pair.second] - lines->joints[pair.first]);
            arms.push_back(uint64_t(rotated(sectors[pair.first], by)) << 32 | rotated(sectors[pair.second], by));
        }
    }
};

struct Hit {
    float score;
    Point low, high;
    Pose pose;
    Flaws flaws;
};

class Finder {
  public:
    std::vector<Hit> hits;

    Finder(const Symbol &symbol, const Sheet &sheet, Flaws weights, float least_scale, float most_scale, float least_score, float good_enough, int misses, Ticker &tick)
        : symbol(symbol), sheet(sheet), lines(*sheet.lines), weights(weights), least_scale(std::max(least_scale, SMALLEST / symbol.radius)),
          most_scale(most_scale), most_cost(-std::log(least_score)), good_enough(good_enough), misses(misses), tick(tick) {}

    void guess_from_joints() {
        auto by_length = [&](float length) {
            return size_t(std::partition_point(lines.pairs.begin(), lines.pairs.end(), [&](auto &p) { return p.length < length; }) - lines.pairs.begin());
        };
        std::array<uint32_t, 512> fitting;
        for (const Anchor &anchor : symbol.anchors) {
            Point span = anchor.second - anchor.first, inverse = Point{1, 0}.over(span);
            for (size_t i = by_length(span.length() * least_scale), end = by_length(span.length() * most_scale); i < end;) {
                size_t count = 0;
                for (size_t stop = std::min(end, i + fitting.size()); i < stop; i++) fitting[count] = uint32_t(i), count += !(anchor.arms & ~sheet.arms[i]);
                for (size_t k = 0; k < count; k++) {
                    const JointPair &pair = lines.pairs[fitting[k]];
                    Point first = lines.joints[pair.first], turn = (lines.joints[pair.second] - first) * inverse;
                    consider({turn, {}, first - turn * anchor.first, anchor.mirrored});
                }
            }
        }
    }

    void guess_from_faces() {
        for (size_t own = 0; own < symbol.face_radii.size(); own++)
            for (size_t f = 0; f < sheet.face_radii.size(); f++)
                sweep(symbol.face_centres[own], sheet.face_centres[f], sheet.face_radii[f] / symbol.face_radii[own]);
    }

    // Where place and size are known but the angle is not, every angle is tried.
    void sweep(Point own, Point found, float scale) {
        if (!(scale >= least_scale && scale <= most_scale)) return;
        Point turn{scale, 0}, step = Point::turn(PI / 12);
        for (int k = 0; k < 24; k++, turn = turn * step)
            for (bool mirrored : {false, true}) {
                Pose pose{turn, {}, {}, mirrored};
                pose.shift = found - pose(own);
                consider(pose);
            }
    }

    // Of hits that cover much the same place, the best stays.
    void suppress_overlaps() {
        std::stable_sort(hits.begin(), hits.end(), [](const Hit &a, const Hit &b) { return a.score > b.score; });
        auto area = [](Point low, Point high) { return std::max(0.f, high.x - low.x) * std::max(0.f, high.y - low.y); };
        std::vector<Hit> kept;
        for (const Hit &hit : hits)
            if (std::none_of(kept.begin(), kept.end(), [&](const Hit &other) {
                    tick();
                    float shared = area({std::max(hit.low.x, other.low.x), std::max(hit.low.y, other.low.y)},
                                        {std::min(hit.high.x, other.high.x), std::min(hit.high.y, other.high.y)});
                    return shared > 0.5f * std::min(area(hit.low, hit.high), area(other.low, other.high));
                }))
                kept.push_back(hit);
        hits.swap(kept);
    }

  private:
    static constexpr float SMALLEST = 8;  // radius in working pixels: a few line widths
    const Symbol &symbol;
    const Sheet &sheet;
    const Lines &lines;
    Flaws weights;
    float least_scale, most_scale, most_cost, good_enough;
    int misses;
    Ticker &tick;
    std::unordered_set<uint64_t> tried, settled;

    bool survives(const Pose &pose, size_t count, float reach, int allowed) const {
        count = std::min(count, symbol.samples.size());
        float aligned = 0.6f * pose.turn.squared();
        Point right = pose.along({1, 0}), down = pose.along({0, 1});
        for (size_t i = 0, missed = 0; i < count; i++) {
            Point p = symbol.samples[i].at, t = symbol.samples[i].tangent, at = right * p.x + down * p.y + pose.shift;
            const Lines::Sample &found = lines.samples[lines.nearest(at)];
            float agreement = (right * t.x + down * t.y).dot(found.tangent);
            // No branch for each point: the processor would guess half of them wrong.
            missed += int((found.at - at).squared() > reach * reach) | int(agreement * agreement < aligned);
            if (i % 6 == 5 && int(missed) > allowed + int(i) / 6) return false;
        }
        return true;
    }

    // The same for poses of about one place and size.
    uint64_t place_of(const Pose &pose, float scale) const {
        int size = int(std::floor(std::log2(scale) * 6));
        float cell = 0.15f * symbol.radius * std::exp2(size / 6.f);
        uint64_t key = 0;
        for (int part : {size, int(pose.shift.x / cell), int(pose.shift.y / cell)}) key = key * 1000003 + uint32_t(part);
        return key;
    }

    float cost(const Flaws &flaws) const { return std::inner_product(flaws.begin(), flaws.end(), weights.begin(), 0.f); }

    void consider(Pose pose) {
        tick();
        float scale = pose.scale(), tolerance = symbol.tolerance_at(scale);
        if (!lines.holds(pose.shift) || !survives(pose, 18, 1.7f * tolerance + 1, misses)) return;
        uint64_t place = place_of(pose, scale);
        if (settled.count(place) || !tried.insert(place * 64 + 2 * sector(pose.turn) + pose.mirrored).second) return;
        auto is_sane = [&] { return pose.scale() > 0.85f * least_scale && pose.scale() < 1.15f * most_scale && pose.distortion() < 0.35f; };
        auto step = [&](size_t count, float reach, float stiffness) {
            refine(pose, symbol.samples.data(), std::min(count, symbol.samples.size()), lines, symbol.radius, reach * tolerance + 1, stiffness);
            return is_sane();
        };
        if (!step(20, 3, 0.03f) || !survives(pose, 32, 1.3f * tolerance + 1, misses + 1) || !step(32, 2, 0.005f)) return;
        if (!step(48, 1.5f, 0.002f)) return;
        Flaws flaws{};
        symbol.measure_forward(pose, lines, flaws);
        if (!(cost(flaws) < most_cost)) return;
        symbol.measure_backward(pose, lines, flaws);
        if (!(cost(flaws) < most_cost)) return;
        auto [low, high] = symbol.bounds(pose, 1);
        hits.push_back({std::exp(-cost(flaws)), low, high, pose, flaws});
        if (hits.back().score >= good_enough) settled.insert(place), settled.insert(place_of(pose, pose.scale()));
    }
};

// A seed is a point of the symbol, where it is thought to lie on the sheet, and the scale. With seeds, nothing else is tried.
// A row a hit: score; box; turn, stretch and shift; mirrored; the flaws.
Result<float> find(const Symbol &symbol, const Sheet &sheet, Vector<float> weight_list, float least_scale, float most_scale, float least_score, float good_enough, int misses,
                   Matrix<float, 5> seeds) {
    require(weight_list.size() == FLAWS, "one weight a flaw");
    require(least_scale > 0 && most_scale < 1e4f && least_score > 0, "scales and scores must be positive");
    Flaws weights;
    std::copy(weight_list.data(), weight_list.data() + FLAWS, weights.begin());
    std::vector<float> rows;
    if (!sheet.lines->samples.empty())
        interruptible([&](Interrupt &interrupt) {
            Ticker tick{interrupt};
            Finder finder(symbol, sheet, weights, least_scale, most_scale, least_score, good_enough, misses, tick);
            for (size_t s = 0; s < seeds.shape(0); s++) finder.sweep(Point{seeds(s, 0), seeds(s, 1)} - symbol.centre, {seeds(s, 2), seeds(s, 3)}, seeds(s, 4));
            if (!seeds.shape(0)) finder.guess_from_joints(), finder.guess_from_faces();
            finder.suppress_overlaps();
            for (auto &[score, low, high, pose, flaws] : finder.hits) {
                rows.push_back(score);
                for (Point p : {low, high, pose.turn, pose.stretch, pose.shift}) rows.push_back(p.x), rows.push_back(p.y);
                rows.push_back(pose.mirrored), rows.insert(rows.end(), flaws.begin(), flaws.end());
            }
        });
    return to_rows(std::move(rows), 12 + FLAWS);
}

// What the sheet shows in each pose's frame: stroke length on a square grid, in four directions.
Result<float> portraits(const Symbol &symbol, const Sheet &sheet, Matrix<float, 7> poses, int side) {
    require(side >= 2 && side <= 64, "the grid's side must be from 2 to 64");
    size_t each = 4 * side * side;
    std::vector<float> out(poses.shape(0) * each);
    auto [low, high] = symbol.bounds({{1, 0}, {}, {}, false}, 1);
    Point half = (high - low) * 0.5f + Point{0.3f, 0.3f} * symbol.radius;
    const Lines &lines = *sheet.lines;
    interruptible([&](Interrupt &interrupt) {
        for (size_t h = 0; h < poses.shape(0); h++) {
            interrupt.poll();
            Pose pose{{poses(h, 0), poses(h, 1)}, {poses(h, 2), poses(h, 3)}, {poses(h, 4), poses(h, 5)}, poses(h, 6) != 0};
            lines.cells.around(pose.shift, 1.3f * half.length() * pose.scale(), [&](int i) {
                Point at = pose.back(lines.samples[i].at);
                float x = (at.x / half.x + 1) * side / 2 - 0.5f, y = (at.y / half.y + 1) * side / 2 - 0.5f;
                if (!(x > -1 && y > -1 && x < side && y < side)) return;
                Point way = pose.back_along(lines.samples[i].tangent).unit();
                way = way * way;
                float shares[4] = {std::max(way.x, 0.f), std::max(way.y, 0.f), std::max(-way.x, 0.f), std::max(-way.y, 0.f)};
                float weight = lines.strokes[lines.stroke_of[i]].lettering ? 0.4f : 1;
                for (int row = int(y + 1) - 1; row <= int(y + 1); row++)
                    for (int column = int(x + 1) - 1; column <= int(x + 1); column++)
                        if (row >= 0 && column >= 0 && row < side && column < side)
                            for (int d = 0; d < 4; d++)
                                out[h * each + 4 * (row * side + column) + d] += weight * shares[d] * (1 - std::abs(x - column)) * (1 - std::abs(y - row));
            });
        }
    });
    return to_rows(std::move(out), each);
}

}  // namespace spotting

void bind_spotter(nb::module_ &module) {
    using namespace spotting;
    using Points = Matrix<float, 2>;
    nb::class_<Lines>(module, "Lines").def(nb::init<Matrix<uint8_t>, Points, Points, Vector<int32_t>, Matrix<int32_t, 2>, Points, Vector<uint8_t>, int>());
    nb::class_<Sheet>(module, "Sheet").def(nb::init<std::shared_ptr<Lines>, Points, Vector<float>>());
    nb::class_<Symbol>(module, "Symbol")
        .def(nb::init<std::shared_ptr<Lines>, Matrix<uint8_t>, Points, Points, Points, Points, Vector<float>, float, float, int>())
        .def("find", &find)
        .def("portraits", &portraits);
}
