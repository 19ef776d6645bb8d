// A symbol to look for, and the measures of how well it fits a place.
#pragma once
#include <array>
#include <memory>

#include "drawing/spot/pose.hpp"

namespace spotting {

// Each flaw runs from 0 to about 1. Python gives their weights; match/spotting.py describes them.
enum Flaw { MISSING, MISSING_PART, EXTRA, FILL, CLUTTER, LETTERING, STRETCH, SMALL, SLANT, FLAWS };
using Flaws = std::array<float, FLAWS>;

struct Anchor {
    Point first, second;
    uint64_t arms;  // both joints' sectors, against the line between them
    bool mirrored;
};

// How well a point lies on a line: 1 on it and along it, falling with distance and with angle.
inline float credit(Point at, Point way, const Lines::Sample &line, float tolerance) {
    Point gap = line.at - at;
    float sideways = gap.cross(line.tangent), lengthways = std::max(0.f, std::abs(gap.dot(line.tangent)) - 1.5f);
    float off = (sideways * sideways + lengthways * lengthways) / (tolerance * tolerance), agreement = way.dot(line.tangent);
    agreement *= agreement / std::max(way.squared(), 1e-12f);
    return std::clamp(1.75f * agreement - 0.6f, 0.f, 1.f) / (1 + off * off);
}

struct Symbol {
    enum Zone : uint8_t { FAR, AROUND, INSIDE, SOLID };
    std::shared_ptr<Lines> lines;
    std::vector<uint8_t> zones;
    Point centre;
    float radius, tolerance;
    std::vector<Lines::Sample> samples;  // from the centre; each is as far as can be from those before it
    std::vector<float> weights;
    std::vector<Point> solid, blank, hull, face_centres;
    std::vector<float> face_radii;
    std::vector<Anchor> anchors;

    Symbol(std::shared_ptr<Lines> own, Matrix<uint8_t> zone_rows, Matrix<float, 2> hull_rows, Matrix<float, 2> solid_rows, Matrix<float, 2> blank_rows,
           Matrix<float, 2> face_rows, Vector<float> radii, float letter_weight, float tolerance, int anchor_pairs)
        : lines(own), zones(copied(zone_rows)), tolerance(tolerance), solid(points_of(solid_rows)), blank(points_of(blank_rows)),
          hull(points_of(hull_rows)), face_centres(points_of(face_rows)), face_radii(copied(radii)) {
        require(int(zone_rows.shape(0)) == own->height && int(zone_rows.shape(1)) == own->width, "one zone a pixel");
        require(!own->samples.empty() && !hull.empty() && face_radii.size() == face_centres.size(), "the symbol has no strokes");
        auto [low, high] = bounds({{1, 0}, {}, {}, false}, 1);
        centre = (low + high) * 0.5f, radius = std::max((high - low).length() / 2, 1.f);
        for (auto *points : {&solid, &blank, &hull, &face_centres})
            for (Point &p : *points) p = p - centre;
        spread_samples(letter_weight);
        choose_anchors(anchor_pairs);
    }

    std::pair<Point, Point> bounds(const Pose &pose, float grown) const {
        Point low{1e30f, 1e30f}, high{-1e30f, -1e30f};
        for (Point corner : hull) {
            Point p = pose(corner * grown);
            low = {std::min(low.x, p.x), std::min(low.y, p.y)}, high = {std::max(high.x, p.x), std::max(high.y, p.y)};
        }
        return {low, high};
    }

    // On the sheet. It never falls below what the pixel grid can tell.
    float tolerance_at(float scale) const { return std::max(tolerance * radius * scale, 1.6f); }

    // The symbol's strokes are on the sheet.
    void measure_forward(const Pose &pose, const Lines &sheet, Flaws &flaws) const {
        float allowed = tolerance_at(pose.scale()), total = 0, missing = 0, lettered = 0;
        std::array<float, PARTS> part_total{}, part_missing{};
        for (size_t i = 0; i < samples.size(); i++) {
            Point at = pose(samples[i].at);
            int found = sheet.nearest(at);
            float earned = credit(at, pose.along(samples[i].tangent), sheet.samples[found], allowed);
            // Inside a wall or a crossing a line has no skeleton of its own.
            if (earned < 0.7f && sheet.is_ink(at)) earned = std::max(earned, in_solid[i] ? 0.7f : 0.45f);
            total += weights[i], missing += weights[i] * (1 - earned), lettered += weights[i] * sheet.strokes[sheet.stroke_of[found]].lettering;
            part_total[part_of[i]] += 1, part_missing[part_of[i]] += weights[i] * (1 - earned);
        }
        flaws[MISSING] = missing / total, flaws[LETTERING] = lettered / total, flaws[MISSING_PART] = 0;
        for (int p = 0; p < PARTS; p++) flaws[MISSING_PART] = std::max(flaws[MISSING_PART], part_missing[p] / (part_total[p] + 1));
        flaws[STRETCH] = pose.distortion();
        flaws[SMALL] = std::max(0.f, 1 - radius * pose.scale() / 24);
        Point quarter = pose.turn.unit() * pose.turn.unit();
        flaws[SLANT] = std::min(1.f, 2 * std::abs(quarter.y));
    }

    // The sheet's strokes inside the hull are in the symbol, and filled and blank areas agree.
    void measure_backward(const Pose &pose, const Lines &sheet, Flaws &flaws) const {
        float scale = pose.scale(), allowed = tolerance_at(scale) / scale, explained = 1, extra = 0, clutter = 0;
        auto [low, high] = bounds(pose, 1);
        Point margin = Point{0.4f, 0.4f} * (radius * scale);
        low = low - margin, high = high + margin;
        int skipped = radius * scale > 60 ? 3 : radius * scale > 30 ? 1 : 0;
        sheet.cells.each(low, high, [&](int i) {
            if (i & skipped) return;
            Point at = pose.back(sheet.samples[i].at) + centre;
            if (!lines->holds(at)) return;
            int zone = zones[size_t(at.y) * lines->width + size_t(at.x)];
            if (zone == FAR) return;
            const Lines::Stroke &stroke = sheet.strokes[sheet.stroke_of[i]];
            bool passes = stroke.low.x < low.x || stroke.low.y < low.y || stroke.high.x > high.x || stroke.high.y > high.y;
            float blame = stroke.lettering ? (zone == AROUND ? 0.1f : 0.35f) : passes ? 0.35f : 1;
            float earned = credit(at, pose.back_along(sheet.samples[i].tangent), lines->samples[lines->nearest(at)], allowed);
            if (earned < 0.7f && lines->is_ink(at)) earned = std::max(earned, zone == SOLID ? 0.7f : 0.45f);
            explained += earned;
            (zone == AROUND ? clutter : extra) += blame * (1 - earned);
        });
        flaws[EXTRA] = extra / (explained + extra), flaws[CLUTTER] = clutter / (explained + clutter);
        float hollow = 0, filled = 0;
        for (Point p : solid) hollow += !sheet.is_ink(pose(p));
        for (Point p : blank) filled += sheet.is_ink(pose(p));
        flaws[FILL] = std::max(hollow / (solid.size() + 2), std::max(0.f, filled / (blank.size() + 2) - 0.1f));
    }

  private:
    static constexpr int PARTS = 12, MOST_SAMPLES = 120;
    std::vector<uint8_t> part_of, in_solid;

    void spread_samples(float letter_weight) {
        auto &all = lines->samples;
        std::vector<float> gap(all.size());
        auto weight = [&](size_t i) { return lines->strokes[lines->stroke_of[i]].lettering ? letter_weight : 1.f; };
        // Direction means little beside a joint, so the first samples keep away from those.
        std::vector<float> clear(all.size(), 1);
        for (size_t i = 0; i < all.size(); i++) {
            gap[i] = 1e6f + (all[i].at - centre).squared();
            for (Point joint : lines->joints) clear[i] = std::min(clear[i], 0.05f + (all[i].at - joint).squared() / 36);
            clear[i] *= weight(i) * weight(i) * weight(i);
        }
        while (samples.size() < std::min<size_t>(all.size(), MOST_SAMPLES)) {
            size_t best = 0;
            auto merit = [&](size_t i) { return gap[i] * (samples.size() < 24 ? clear[i] : 1); };
            for (size_t i = 1; i < all.size(); i++)
                if (merit(i) > merit(best)) best = i;
            Point at = all[best].at;
            samples.push_back({at - centre, all[best].tangent}), weights.push_back(weight(best));
            size_t part = 0;
            for (size_t p = 1; p < std::min<size_t>(samples.size(), PARTS); p++)
                if ((samples[p].at + centre - at).squared() < (samples[part].at + centre - at).squared()) part = p;
            part_of.push_back(uint8_t(part)), in_solid.push_back(zones[size_t(at.y) * lines->width + size_t(at.x)] == SOLID);
            for (size_t i = 0; i < all.size(); i++) gap[i] = std::min(gap[i], (all[i].at - at).squared());
        }
    }

    // Long pairs fix the pose best, and joints with more arms match fewer places. No joint is leaned on much,
    // since any may be lost on the sheet.
    void choose_anchors(int wanted) {
        std::vector<int> uses(lines->joints.size());
        std::vector<JointPair> open = lines->pairs;
        std::vector<float> worth(uses.size());
        for (size_t j = 0; j < worth.size(); j++) {
            worth[j] = lines->arms[j].size() == 1 ? 0.5f : 1;
            if (lines->strokes[lines->stroke_of[lines->nearest(lines->joints[j])]].lettering) worth[j] *= 0.1f;
        }
        auto merit = [&](const JointPair &p) {
            return std::sqrt(std::min(p.length, radius)) * worth[p.first] * worth[p.second] / (1 + uses[p.first] + uses[p.second]);
        };
        for (; wanted > 0 && !open.empty(); wanted--) {
            auto best = std::max_element(open.begin(), open.end(), [&](auto &a, auto &b) { return merit(a) < merit(b); });
            int a = best->first, b = best->second;
            open.erase(best), uses[a]++, uses[b]++;
            for (bool mirrored : {false, true}) add_anchor(a, b, mirrored), add_anchor(b, a, mirrored);
        }
    }

    void add_anchor(int a, int b, bool mirrored) {
        auto seen = [&](Point p) { return mirrored ? p.conjugate() : p; };
        Point first = seen(lines->joints[a] - centre), second = seen(lines->joints[b] - centre);
        uint64_t arms = 0;
        for (int joint : {a, b}) {
            arms <<= 32;
            for (Point arm : lines->arms[joint])
                if (arm.squared() >= 30) arms |= 1u << sector(seen(arm) * (second - first).conjugate());
        }
        anchors.push_back({first, second, arms, mirrored});
    }
};

}  // namespace spotting
