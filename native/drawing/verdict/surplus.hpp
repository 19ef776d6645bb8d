// What a place has that the example has not: wires that pass, wires that end there, and details of another symbol.
//
// Lengths are in the pixels of the example's window, into which the page's points are moved.
#pragma once
#include <memory>

#include "drawing/verdict/strokes.hpp"

namespace verdict {

// SurplusSettings in docgraph/symbols/verdict/surplus.py describes these, and gives them in this order.
struct SurplusSettings {
    float touch;
    float lead_spread;
    float samples;
    float on_ink;
    float near_letters;
    float lines;
    float in_line;
    float longest_break;
    float spreading;
    float min_unit;
    float grazing;
};

struct Surplus {
    float attached = 0;
    float inside = 0;
    float loose = 0;
    float leads = 0;
    float crossing = 0;
};

// An example. Each picture gives a pixel's distance from something.
struct Window {
    std::shared_ptr<Strokes> own;
    std::vector<uint8_t> is_lead;  // for each of its points
    Image<float> heights;          // over the body's hull; negative inside it
    Image<float> from_context;     // the strokes round the example
    Image<float> from_ink;
    Image<float> from_letters;
    std::vector<Point> lead_roots;
    std::vector<Point> lead_directions;
    float radius;
    float surroundings;
    float line_width;
};

class Place {
  public:
    // A point within `reach` of one of the example's is that one.
    Place(const Window &window, const Strokes &page, const SurplusSettings &settings, Affine pose, float reach)
        : window(window), page(page), settings(settings), to_window(pose.inverse()), scale(pose.scale()), reach(reach) {
        int stride = std::max(1, int(std::min(window.radius * scale / settings.samples, MAX_STRIDE)));
        spacing = stride / scale;
        for (int row : rows_near(pose, stride)) add_spot(row);
    }

    Surplus measure() {
        Surplus surplus;
        for (int run : runs_with_most_extra()) set_wire_aside(runs[run], surplus);
        spread_attachment();
        measure_details(surplus);
        return surplus;
    }

  private:
    static constexpr float MAX_STRIDE = 1000;
    static constexpr float LEAD_ROOT = 1.5f;   // pixels: so near the hull, a lead still counts as the body
    static constexpr float FULL_WEIGHT = 1.3f;  // a detail counts fully up to 23% of the way through the surroundings
    static constexpr float BODY_SHARE = 0.8f;  // of a stroke that lies on the body, for it to be a part of that
    static constexpr float LETTER_REACH = 3;   // line widths from lettering, within which a detail counts for less

    // One of the page's points.
    struct Spot {
        Point position;
        Point tangent;
        float height;
        bool is_on_body;
        bool is_on_lead;
        bool is_extra;
    };

    // The spots of one stroke.
    struct Run {
        int stroke;
        size_t begin;
        size_t end;
        bool is_attached = false;
    };

    const Window &window;
    const Strokes &page;
    const SurplusSettings &settings;
    Affine to_window;
    float scale;
    float reach;
    float spacing;
    std::vector<Spot> spots;
    std::vector<Run> runs;

    // Every so many points of each stroke, and its last, in order.
    std::vector<int> rows_near(Affine pose, int stride) const {
        Box box;
        for (float x : {0, window.heights.width}) {
            for (float y : {0, window.heights.height}) box.include(pose({x, y}));
        }
        std::vector<int> rows;
        page.grid.for_each_in(box, [&](int row) {
            int stroke = page.stroke_of[row];
            bool is_sampled = (row - page.offsets[stroke]) % stride == 0 || row + 1 == page.offsets[stroke + 1];
            if (is_sampled) rows.push_back(row);
        });
        std::sort(rows.begin(), rows.end());
        return rows;
    }

    void add_spot(int row) {
        Point position = to_window(page.points[row]);
        float height = window.heights.at(position);
        if (height >= window.surroundings + window.line_width) return;

        int stroke = page.stroke_of[row];
        int own = window.own->nearest(position, std::max(reach, settings.touch * window.line_width));
        bool is_own = own >= 0 && squared_distance(window.own->points[own], position) < reach * reach;
        bool is_on_body = own >= 0 && !(window.is_lead[own] && height > LEAD_ROOT);
        bool is_on_lead = lies_on_lead(position);
        bool is_lettering = page.is_lettering[stroke] != 0;
        bool is_extra = !is_own && !is_on_lead && !is_lettering && window.from_context.at(position) > reach;

        if (runs.empty() || runs.back().stroke != stroke) runs.push_back({stroke, spots.size(), spots.size()});
        runs.back().end++;
        Point tangent = to_window.vector(page.tangents[row]) * scale;
        spots.push_back({position, tangent, height, is_on_body, is_on_lead, is_extra});
    }

    bool lies_on_lead(Point position) const {
        for (size_t i = 0; i < window.lead_roots.size(); i++) {
            Point offset = position - window.lead_roots[i];
            float along = offset.dot(window.lead_directions[i]);
            float across = std::abs(offset.cross(window.lead_directions[i]));
            if (along > 0 && across < reach + settings.lead_spread * along) return true;
        }
        return false;
    }

    int count(const Run &run, bool Spot::*flag) const {
        auto is_flagged = [&](const Spot &spot) { return spot.*flag; };
        return int(std::count_if(spots.begin() + run.begin, spots.begin() + run.end, is_flagged));
    }

    std::vector<int> runs_with_most_extra() const {
        std::vector<int> counts;
        std::vector<int> order;
        for (const Run &run : runs) {
            counts.push_back(count(run, &Spot::is_extra));
            if (counts.back() > 1) order.push_back(int(counts.size()) - 1);
        }
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return counts[a] > counts[b]; });
        order.resize(std::min(order.size(), size_t(settings.lines)));
        return order;
    }

    // Follows a straight stroke through its joints both ways. Returns the spots in order, or none for a curve.
    std::vector<size_t> line_through(const Run &run) const {
        Point start = to_window(page.points[page.offsets[run.stroke]]);
        Point chord = to_window(page.points[page.offsets[run.stroke + 1] - 1]) - start;
        if (chord.length() < 2 * reach) return {};
        Point direction = chord.unit();
        auto across = [&](size_t spot) { return (spots[spot].position - start).cross(direction); };
        auto along = [&](size_t spot) { return spots[spot].position.dot(direction); };

        std::vector<size_t> members;
        float middle = 0;
        for (size_t spot = run.begin; spot < run.end; spot++) {
            if (!spots[spot].is_extra) continue;
            if (std::abs(across(spot)) > reach) return {};
            members.push_back(spot);
            middle += across(spot);
        }
        if (members.empty()) return {};
        middle /= members.size();

        std::vector<size_t> line;
        for (size_t spot = 0; spot < spots.size(); spot++) {
            float agreement = spots[spot].tangent.dot(direction);
            bool is_member = spot >= run.begin && spot < run.end && spots[spot].is_extra;
            bool is_in_line = std::abs(across(spot) - middle) < reach && agreement * agreement > settings.in_line;
            if (is_member || is_in_line) line.push_back(spot);
        }
        std::stable_sort(line.begin(), line.end(), [&](size_t a, size_t b) { return along(a) < along(b); });

        float longest_break = 2 * spacing + settings.longest_break * window.line_width;
        auto first = std::find(line.begin(), line.end(), members.front());
        auto last = first;
        while (first != line.begin() && along(*first) - along(*(first - 1)) <= longest_break) --first;
        while (last + 1 != line.end() && along(*(last + 1)) - along(*last) <= longest_break) ++last;
        return {first, last + 1};
    }

    // If the run is part of a wire, counts that where it meets the body, and takes it from the extra spots.
    void set_wire_aside(const Run &run, Surplus &surplus) {
        std::vector<size_t> line = line_through(run);
        if (line.empty()) return;
        const Spot *inner = &spots[line.front()];
        const Spot *outer = &spots[line.back()];
        if (inner->height > outer->height) std::swap(inner, outer);

        bool meets_body = false;
        float on_lead = 0;
        float depth = 0;
        for (size_t spot : line) {
            meets_body |= spots[spot].is_on_body;
            on_lead += spots[spot].is_on_lead ? spacing : 0;
            depth = std::max(depth, -spots[spot].height);
        }
        bool passes = inner->height > window.line_width;  // both its ends are clear of the hull
        // On a large symbol, the spots lie so far apart that the last may fall short of the surroundings' edge.
        bool leaves = outer->height > window.surroundings - std::max(0.f, spacing - window.line_width);

        if (on_lead > window.line_width) {
            // A wire is often drawn on to a symbol's middle. One that goes right through makes another symbol.
            bool ends_in_the_middle = inner->height < -reach && !inner->is_on_body;
            if (!ends_in_the_middle) return;
            surplus.crossing += 1;
        } else if (passes && (leaves || depth > window.line_width)) {
            surplus.crossing += meets_body * (depth > window.line_width ? 1 : settings.grazing);
        } else if (leaves) {
            surplus.leads += meets_body;
        } else {
            return;
        }
        for (size_t spot : line) spots[spot].is_extra = false;
    }

    // Flags each run that is joined to the body by other ways than a lead.
    void spread_attachment() {
        std::vector<Run *> waiting;
        std::vector<int32_t> joints;
        auto attach = [&](Run &run) {
            run.is_attached = true;
            joints.insert(joints.end(), &page.ends[2 * run.stroke], &page.ends[2 * run.stroke] + 2);
        };
        for (Run &run : runs) {
            int on_body = count(run, &Spot::is_on_body);
            bool is_part_of_body = on_body > BODY_SHARE * (run.end - run.begin);
            bool is_detail = count(run, &Spot::is_extra) > count(run, &Spot::is_on_lead);
            if (is_part_of_body || (is_detail && on_body > 0)) {
                attach(run);
            } else if (is_detail) {
                waiting.push_back(&run);
            }
        }
        for (int step = 0; step < int(settings.spreading); step++) {
            std::vector<int32_t> reached = joints;
            std::sort(reached.begin(), reached.end());
            for (Run *run : waiting) {
                auto is_reached = [&](int end) {
                    int joint = page.ends[2 * run->stroke + end];
                    return joint >= 0 && std::binary_search(reached.begin(), reached.end(), joint);
                };
                if (!run->is_attached && (is_reached(0) || is_reached(1))) attach(*run);
            }
        }
    }

    void measure_details(Surplus &surplus) const {
        float unit = std::max(window.radius, settings.min_unit * window.line_width);
        for (const Run &run : runs) {
            bool is_loose = page.component_sizes[run.stroke] < 2 * window.radius * scale;
            for (size_t i = run.begin; i < run.end; i++) {
                const Spot &spot = spots[i];
                bool is_inside = spot.height < -1;
                if (!spot.is_extra || !(run.is_attached || is_inside || is_loose)) continue;
                float &total = run.is_attached ? surplus.attached : is_inside ? surplus.inside : surplus.loose;
                total += weight_of(spot) * spacing / unit;
            }
        }
    }

    float weight_of(const Spot &spot) const {
        float nearness = std::clamp(FULL_WEIGHT * (1 - spot.height / window.surroundings), 0.f, 1.f);
        float for_ink = window.from_ink.at(spot.position) < 1.1f ? settings.on_ink : 1;
        float from_letters = window.from_letters.at(spot.position);
        for (const Run &run : runs) {
            if (!page.is_lettering[run.stroke]) continue;
            for (size_t i = run.begin; i < run.end; i++) {
                from_letters = std::min(from_letters, (spots[i].position - spot.position).length());
            }
        }
        float clearance = (from_letters / window.line_width - 1) / (LETTER_REACH - 1);
        return nearness * for_ink * std::clamp(clearance, settings.near_letters, 1.f);
    }
};

}  // namespace verdict
