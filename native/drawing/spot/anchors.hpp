// The pairs of a symbol's joints from which poses are proposed.
#pragma once
#include "drawing/spot/lines.hpp"
#include "drawing/spot/sectors.hpp"

namespace spotting {

constexpr float FREE_END_RELIABILITY = 0.5f;   // against 1 for a joint with more arms, which matches fewer places
constexpr float LETTERING_RELIABILITY = 0.1f;  // a factor: lettering often differs between copies
constexpr float MIN_SQUARED_ARM = 30;          // pixels squared: a shorter arm's direction is not insisted on

// Two joints, from the symbol's centre and after the mirror. To lay them on two of a sheet's fixes a pose.
struct Anchor {
    Point first;
    Point second;
    PairSectors arms;  // both joints' sectors, against the line between them
    bool is_mirrored;
};

inline Anchor make_anchor(const Lines &lines, Point centre, int first_joint, int second_joint, bool is_mirrored) {
    auto mirror = [&](Point point) { return is_mirrored ? point.conjugate() : point; };
    Point first = mirror(lines.joints[first_joint] - centre);
    Point second = mirror(lines.joints[second_joint] - centre);
    Point unrotate = (second - first).conjugate();
    auto sectors_at = [&](int joint) {
        Sectors sectors = 0;
        for (Point arm : lines.arms[joint]) {
            if (arm.squared_length() >= MIN_SQUARED_ARM) sectors |= only_sector(sector_of(mirror(arm) * unrotate));
        }
        return sectors;
    };
    return {first, second, pair_sectors(sectors_at(first_joint), sectors_at(second_joint)), is_mirrored};
}

inline std::vector<float> joint_reliabilities(const Lines &lines) {
    std::vector<float> reliabilities;
    for (size_t joint = 0; joint < lines.joints.size(); joint++) {
        float reliability = lines.arms[joint].size() == 1 ? FREE_END_RELIABILITY : 1;
        if (lines.stroke_of(lines.nearest(lines.joints[joint])).is_lettering) reliability *= LETTERING_RELIABILITY;
        reliabilities.push_back(reliability);
    }
    return reliabilities;
}

// Long pairs fix the pose best, and joints with more arms match fewer places. No joint is leaned on much,
// since any may be lost on the sheet. Each pair gives four anchors: either way round, mirrored or not.
inline std::vector<Anchor> choose_anchors(const Lines &lines, Point centre, float radius, int pair_count) {
    std::vector<float> reliability = joint_reliabilities(lines);
    std::vector<int> uses(lines.joints.size());
    auto quality = [&](const JointPair &pair) {
        float leverage = std::sqrt(std::min(pair.length, radius));
        int crowding = 1 + uses[pair.first] + uses[pair.second];
        return leverage * reliability[pair.first] * reliability[pair.second] / crowding;
    };
    auto is_worse = [&](const JointPair &a, const JointPair &b) { return quality(a) < quality(b); };

    std::vector<Anchor> anchors;
    std::vector<JointPair> unused = lines.pairs;
    for (int i = 0; i < pair_count && !unused.empty(); i++) {
        auto best = std::max_element(unused.begin(), unused.end(), is_worse);
        JointPair pair = *best;
        unused.erase(best);
        uses[pair.first]++;
        uses[pair.second]++;
        for (bool is_mirrored : {false, true}) {
            anchors.push_back(make_anchor(lines, centre, pair.first, pair.second, is_mirrored));
            anchors.push_back(make_anchor(lines, centre, pair.second, pair.first, is_mirrored));
        }
    }
    return anchors;
}

}  // namespace spotting
