// The inner loops of the verdict on a symbol's copies. docgraph/symbols/verdict/ has the method.
#include <nanobind/stl/shared_ptr.h>

#include <cstring>

#include "drawing/verdict/surplus.hpp"
#include "interrupt.hpp"

namespace verdict {

constexpr size_t SURPLUS_LENGTH = 5;
constexpr int POSE_LENGTH = 6;
constexpr float MIN_SCALE = 1e-3f;  // a pose that flattens the plane further cannot be undone

Result<int32_t> nearest(const Strokes &strokes, PointRows places, float reach) {
    require(reach >= 0 && reach < MAX_COORDINATE, "the reach must be a distance");
    std::vector<int32_t> rows(places.shape(0));
    interruptible([&](Ticker &ticker) {
        for (size_t i = 0; i < rows.size(); i++) {
            ticker.tick();
            rows[i] = strokes.nearest({places(i, 0), places(i, 1)}, reach);
        }
    });
    return to_numpy(std::move(rows));
}

void make_window(Window *window, std::shared_ptr<Strokes> own, Vector<uint8_t> is_lead, Matrix<float> heights,
                 Matrix<float> from_context, Matrix<float> from_ink, Matrix<float> from_letters, PointRows lead_roots,
                 PointRows lead_directions, float radius, float surroundings, float line_width) {
    require(is_lead.size() == own->points.size(), "one flag a point");
    require(lead_roots.shape(0) == lead_directions.shape(0), "one direction a lead");
    require(radius > 0 && surroundings > 0 && line_width > 0, "lengths must be positive");
    new (window) Window{own,
                        to_vector(is_lead),
                        Image(heights),
                        Image(from_context),
                        Image(from_ink),
                        Image(from_letters),
                        to_points(lead_roots),
                        to_points(lead_directions),
                        radius,
                        surroundings,
                        line_width};
}

Result<float> surplus(const Window &window, const Strokes &page, Matrix<float, POSE_LENGTH> poses,
                      Vector<float> reaches, Vector<float> numbers) {
    SurplusSettings settings;
    require(numbers.size() * sizeof(float) == sizeof settings, "one number a setting");
    require(reaches.size() == poses.shape(0), "one reach a pose");
    std::memcpy(&settings, numbers.data(), sizeof settings);
    require(settings.samples >= 1 && settings.lines >= 0 && settings.near_letters <= 1, "a setting is out of range");

    std::vector<float> rows;
    interruptible([&](Ticker &ticker) {
        for (size_t i = 0; i < poses.shape(0); i++) {
            ticker.poll();
            Affine pose = Affine::from_row(poses.data() + i * POSE_LENGTH);
            require(pose.scale() > MIN_SCALE && pose.scale() < MAX_COORDINATE, "a pose cannot be undone");
            Surplus found = Place(window, page, settings, pose, reaches(i)).measure();
            rows.insert(rows.end(), {found.attached, found.inside, found.loose, found.leads, found.crossing});
        }
    });
    return to_rows(std::move(rows), SURPLUS_LENGTH);
}

// Returns the places at which few enough probes miss. After probe i, `allowed[i]` misses are.
Result<float> overlay(PointRows places, PointRows steps, Vector<uint8_t> wants_ink, Vector<int32_t> allowed,
                      Matrix<uint8_t> thickened_rows, Matrix<uint8_t> ink_rows) {
    size_t count = steps.shape(0);
    require(wants_ink.size() == count && allowed.size() == count, "one flag and one limit a probe");
    Image thickened(thickened_rows);
    Image ink(ink_rows);
    auto fits = [&](Point place) {
        int misses = 0;
        for (size_t i = 0; i < count; i++) {
            Point probe = place + Point{steps(i, 0), steps(i, 1)};
            misses += wants_ink(i) ? !thickened.at(probe) : ink.at(probe) != 0;
            if (misses > allowed(i)) return false;
        }
        return true;
    };

    std::vector<Point> kept;
    interruptible([&](Ticker &ticker) {
        for (size_t i = 0; i < places.shape(0); i++) {
            ticker.tick();
            Point place{places(i, 0), places(i, 1)};
            if (fits(place)) kept.push_back(place);
        }
    });
    return to_point_rows(kept);
}

}  // namespace verdict

void bind_verdict(nb::module_ &module) {
    using namespace verdict;
    nb::class_<Strokes>(module, "Strokes")
        .def(nb::init<PointRows, PointRows, Vector<int32_t>, Matrix<int32_t, 2>, Vector<uint8_t>, Vector<float>>())
        .def("nearest", &nearest);
    nb::class_<Window>(module, "Window").def("__init__", &make_window).def("surplus", &surplus);
    module.def("overlay", &overlay);
}
