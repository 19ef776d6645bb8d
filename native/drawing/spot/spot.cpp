// The entry points of symbol spotting. To follow the method, read finder.hpp first.
#include <nanobind/stl/shared_ptr.h>

#include "drawing/spot/finder.hpp"
#include "drawing/spot/portrait.hpp"

namespace spotting {

constexpr int SEED_LENGTH = 5;  // a point of the symbol, where it is thought to lie on the sheet, and the scale
constexpr int POSE_LENGTH = 7;  // rotation, stretch and shift as two numbers each, and whether it is mirrored
constexpr size_t HIT_LENGTH = 1 + 4 + POSE_LENGTH + FLAW_COUNT;  // score, box, pose and flaws

constexpr float MAX_SCALE = 1e4f;      // a symbol of a few pixels would then cover any page
constexpr int MAX_PORTRAIT_SIDE = 64;  // cells: more would be finer than a symbol's pixels

void append_hit(std::vector<float> &rows, const Hit &hit) {
    rows.push_back(hit.score);
    append_point(rows, hit.box.low);
    append_point(rows, hit.box.high);
    append_point(rows, hit.pose.rotation);
    append_point(rows, hit.pose.stretch);
    append_point(rows, hit.pose.shift);
    rows.push_back(hit.pose.is_mirrored ? 1.f : 0.f);
    rows.insert(rows.end(), hit.flaws.begin(), hit.flaws.end());
}

Pose read_pose(const float *row) {
    Point rotation{row[0], row[1]};
    Point stretch{row[2], row[3]};
    Point shift{row[4], row[5]};
    return {rotation, stretch, shift, row[6] != 0};
}

// Returns a row for each hit, best first. With seeds, nothing else is tried.
Result<float> find(const Symbol &symbol, const Sheet &sheet, Vector<float> weights, float min_scale, float max_scale,
                   float min_score, float good_enough, int misses, Matrix<float, SEED_LENGTH> seeds,
                   bool keeps_all_poses) {
    require(weights.size() == size_t(FLAW_COUNT), "one weight a flaw");
    require(min_scale > 0 && max_scale < MAX_SCALE && min_score > 0, "scales and scores must be positive");
    SearchSettings settings{{}, min_scale, max_scale, min_score, good_enough, misses};
    std::copy(weights.data(), weights.data() + FLAW_COUNT, settings.weights.begin());

    std::vector<float> rows;
    if (sheet.lines->samples.empty()) return to_rows(std::move(rows), HIT_LENGTH);
    interruptible([&](Ticker &ticker) {
        Finder finder(symbol, sheet, settings, ticker);
        if (seeds.shape(0) == 0) {
            finder.propose_from_joints();
            finder.propose_from_faces();
        }
        for (size_t i = 0; i < seeds.shape(0); i++) {
            Point in_example{seeds(i, 0), seeds(i, 1)};
            Point on_sheet{seeds(i, 2), seeds(i, 3)};
            float scale = seeds(i, 4);
            finder.propose_every_angle(in_example - symbol.centre, on_sheet, scale);
        }
        for (const Hit &hit : keeps_all_poses ? finder.distinct_hits() : finder.best_hits()) append_hit(rows, hit);
    });
    return to_rows(std::move(rows), HIT_LENGTH);
}

// Returns a row for each pose.
Result<float> portraits(const Symbol &symbol, const Sheet &sheet, Matrix<float, POSE_LENGTH> poses, int side) {
    require(side >= 2 && side <= MAX_PORTRAIT_SIDE, "the grid's side must be from 2 to 64");
    PortraitPainter painter(symbol, *sheet.lines, side);
    size_t row_length = painter.portrait_length();
    std::vector<float> rows(poses.shape(0) * row_length);
    interruptible([&](Ticker &ticker) {
        for (size_t i = 0; i < poses.shape(0); i++) {
            ticker.poll();
            painter.paint(read_pose(poses.data() + i * POSE_LENGTH), &rows[i * row_length]);
        }
    });
    return to_rows(std::move(rows), row_length);
}

}  // namespace spotting

void bind_spotter(nb::module_ &module) {
    using namespace spotting;
    nb::class_<Lines>(module, "Lines")
        .def(nb::init<Matrix<uint8_t>, PointRows, PointRows, Vector<int32_t>, Matrix<int32_t, 2>, PointRows,
                      Vector<uint8_t>, int>());
    nb::class_<Sheet>(module, "Sheet").def(nb::init<std::shared_ptr<Lines>, PointRows, Vector<float>>());
    nb::class_<Symbol>(module, "Symbol")
        .def(nb::init<std::shared_ptr<Lines>, Matrix<uint8_t>, PointRows, PointRows, PointRows, PointRows,
                      Vector<float>, float, float, int>())
        .def("find", &find)
        .def("portraits", &portraits);
}
