// How well a symbol fits a place: oriented chamfer matching, from the symbol to the sheet and back.
#pragma once
#include <array>

#include "drawing/spot/symbol.hpp"

namespace spotting {

// Each flaw runs from 0 to about 1. Python gives their weights; FlawWeights in docgraph/symbols/spotting.py
// describes them.
enum Flaw { MISSING, MISSING_PART, EXTRA, FILL, CLUTTER, LETTERING, STRETCH, SMALL, SLANT, FLAW_COUNT };
using Flaws = std::array<float, FLAW_COUNT>;

// Pixels along a line that cost nothing, as its samples lie two or three apart.
constexpr float FREE_LENGTHWAYS = 1.5f;
// The credit for direction is a ramp on the squared cosine: full within 17 degrees, and none beyond 54.
constexpr float DIRECTION_SLOPE = 1.75f;
constexpr float DIRECTION_OFFSET = 0.6f;

// Inside a wall or a crossing a line has no skeleton of its own, so a point on ink earns at least this:
constexpr float CREDIT_IN_SOLID = 0.7f;  // in one of the symbol's filled areas, where that is expected
constexpr float CREDIT_ON_INK = 0.45f;   // elsewhere

// What an unexplained stroke of the sheet counts for, against 1. Captions and wires are no part of a symbol.
constexpr float BLAME_LETTERING_AROUND = 0.1f;
constexpr float BLAME_LETTERING_INSIDE = 0.35f;
constexpr float BLAME_PASSING_STROKE = 0.35f;

constexpr float SURROUNDINGS = 0.4f;  // radii beyond the symbol's box; a stroke that leaves them only passes by
constexpr float SMALL_RADIUS = 24;    // pixels: below this, too much fits by chance
// Pixels of radius. Above these, only every second and every fourth of the sheet's samples is looked at.
constexpr float HALF_SAMPLING_RADIUS = 30;
constexpr float QUARTER_SAMPLING_RADIUS = 60;

constexpr size_t PROBE_PRIOR = 2;       // probes that are taken to agree, so that a tiny area cannot decide
constexpr float FREE_INK_SHARE = 0.1f;  // of the blank probes, which a wire or a caption may cover

// How well a point lies on a line: 1 on it and along it, falling with distance and with angle.
inline float credit_for(Point place, Point direction, const Sample &line, float tolerance) {
    Point gap = line.position - place;
    float sideways = gap.cross(line.tangent);
    float lengthways = std::max(0.f, std::abs(gap.dot(line.tangent)) - FREE_LENGTHWAYS);
    float squared_error = (sideways * sideways + lengthways * lengthways) / (tolerance * tolerance);

    float along = direction.dot(line.tangent);
    float squared_cosine = along * (along / std::max(direction.squared_length(), MIN_SQUARED_LENGTH));
    float for_direction = std::clamp(DIRECTION_SLOPE * squared_cosine - DIRECTION_OFFSET, 0.f, 1.f);
    return for_direction / (1 + squared_error * squared_error);
}

inline float raised_on_ink(float credit, const Lines &lines, Point place, bool is_in_solid) {
    bool is_raised = credit < CREDIT_IN_SOLID && lines.is_ink(place);
    if (!is_raised) return credit;
    return std::max(credit, is_in_solid ? CREDIT_IN_SOLID : CREDIT_ON_INK);
}

// Sets STRETCH, SMALL and SLANT: the pose is a likely one.
inline void measure_pose(const Symbol &symbol, const Pose &pose, Flaws &flaws) {
    flaws[STRETCH] = pose.distortion();
    flaws[SMALL] = std::max(0.f, 1 - symbol.radius * pose.scale() / SMALL_RADIUS);
    // The sine of twice the angle is 0 at every right angle.
    Point doubled_angle = pose.rotation.unit() * pose.rotation.unit();
    flaws[SLANT] = std::min(1.f, 2 * std::abs(doubled_angle.y));
}

// Sets MISSING, MISSING_PART and LETTERING: the symbol's strokes are on the sheet.
inline void measure_symbol_on_sheet(const Symbol &symbol, const Pose &pose, const Lines &sheet, Flaws &flaws) {
    float tolerance = symbol.tolerance_at(pose.scale());
    float total = 0;
    float missing = 0;
    float on_lettering = 0;
    std::array<float, PART_COUNT> part_size{};
    std::array<float, PART_COUNT> part_missing{};
    for (size_t i = 0; i < symbol.samples.size(); i++) {
        const Sample &sample = symbol.samples[i];
        const SampleRole &role = symbol.roles[i];
        Point place = pose.to_sheet(sample.position);
        int closest = sheet.nearest(place);
        float credit = credit_for(place, pose.vector_to_sheet(sample.tangent), sheet.samples[closest], tolerance);
        credit = raised_on_ink(credit, sheet, place, role.is_in_solid);

        float loss = role.weight * (1 - credit);
        total += role.weight;
        missing += loss;
        on_lettering += role.weight * sheet.stroke_of(closest).is_lettering;
        part_size[role.part] += 1;
        part_missing[role.part] += loss;
    }
    flaws[MISSING] = missing / total;
    flaws[LETTERING] = on_lettering / total;
    flaws[MISSING_PART] = 0;
    for (size_t part = 0; part < PART_COUNT; part++) {
        flaws[MISSING_PART] = std::max(flaws[MISSING_PART], part_missing[part] / (part_size[part] + 1));
    }
}

inline float blame_for(const Stroke &stroke, Zone zone, const Box &surroundings) {
    if (stroke.is_lettering) return zone == AROUND ? BLAME_LETTERING_AROUND : BLAME_LETTERING_INSIDE;
    return stroke.bounds.reaches_beyond(surroundings) ? BLAME_PASSING_STROKE : 1;
}

// A power of two, so that a mask can stand for a division.
inline int sampling_stride(float radius) {
    if (radius > QUARTER_SAMPLING_RADIUS) return 4;
    if (radius > HALF_SAMPLING_RADIUS) return 2;
    return 1;
}

// Sets EXTRA and CLUTTER: the sheet's strokes inside the hull, and just round it, are in the symbol.
inline void measure_sheet_on_symbol(const Symbol &symbol, const Pose &pose, const Lines &sheet, Flaws &flaws) {
    const Lines &example = *symbol.lines;
    float scale = pose.scale();
    float tolerance = symbol.tolerance_at(scale) / scale;  // in the example's pixels
    float radius = symbol.radius * scale;
    Box surroundings = symbol.bounds(pose).grown_by(SURROUNDINGS * radius);
    int stride = sampling_stride(radius);

    float explained = 1;  // not 0, so that the shares are defined where the sheet is empty
    float extra = 0;
    float clutter = 0;
    sheet.sample_grid.for_each_in(surroundings, [&](int i) {
        if ((i & (stride - 1)) != 0) return;
        const Sample &sample = sheet.samples[i];
        Point place = pose.to_symbol(sample.position) + symbol.centre;
        if (!example.contains(place)) return;
        Zone zone = symbol.zone_at(place);
        if (zone == DISTANT) return;

        float blame = blame_for(sheet.stroke_of(i), zone, surroundings);
        Point direction = pose.vector_to_symbol(sample.tangent);
        float credit = credit_for(place, direction, example.nearest_sample(place), tolerance);
        credit = raised_on_ink(credit, example, place, zone == SOLID);
        explained += credit;
        if (zone == AROUND) {
            clutter += blame * (1 - credit);
        } else {
            extra += blame * (1 - credit);
        }
    });
    flaws[EXTRA] = extra / (explained + extra);
    flaws[CLUTTER] = clutter / (explained + clutter);
}

// Sets FILL: filled and blank areas agree.
inline void measure_fill(const Symbol &symbol, const Pose &pose, const Lines &sheet, Flaws &flaws) {
    auto count_on_ink = [&](const std::vector<Point> &probes) {
        size_t count = 0;
        for (Point probe : probes) count += sheet.is_ink(pose.to_sheet(probe));
        return count;
    };
    size_t hollow = symbol.solid_probes.size() - count_on_ink(symbol.solid_probes);
    size_t filled = count_on_ink(symbol.blank_probes);
    float hollow_share = float(hollow) / (symbol.solid_probes.size() + PROBE_PRIOR);
    float filled_share = float(filled) / (symbol.blank_probes.size() + PROBE_PRIOR);
    flaws[FILL] = std::max(hollow_share, std::max(0.f, filled_share - FREE_INK_SHARE));
}

}  // namespace spotting
