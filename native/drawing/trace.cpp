// Ink is thinned to a skeleton, and the skeleton cut into strokes at its junctions, ends and corners.
#include <nanobind/stl/tuple.h>

#include <unordered_map>

#include "drawing/corners.hpp"
#include "drawing/skeleton.hpp"

namespace tracing {

constexpr int NO_JOINT = -1;  // at both ends of a smooth ring

// A joint is where strokes end: a junction, a free end or a corner.
struct Strokes {
    std::vector<Point> points;        // of all the strokes, end to end
    std::vector<int32_t> offsets{0};  // where each stroke's points begin
    std::vector<int32_t> ends;        // each stroke's two joints
    std::vector<Point> joints;
};

struct Settings {
    float max_split_length;  // pixels in a chain that only joins two halves of one crossing
    int corner_arm;          // points
    float min_corner_turn;   // radians
};

class StrokeCutter {
  public:
    StrokeCutter(const Skeleton &skeleton, Settings settings) : skeleton(skeleton), settings(settings) {}

    Strokes cut(const std::vector<Chain> &chains, Ticker &ticker) {
        for (const Chain &chain : chains) {
            if (is_split_junction(chain)) merge_junctions(chain.front(), chain.back());
        }
        for (const Chain &chain : chains) {
            ticker.tick();
            if (!is_split_junction(chain)) add_chain(chain);
        }
        // A joint lies at the mean of the ends that meet there.
        for (size_t joint = 0; joint < strokes.joints.size(); joint++) {
            strokes.joints[joint] = strokes.joints[joint] * (1 / end_counts[joint]);
        }
        return std::move(strokes);
    }

  private:
    const Skeleton &skeleton;
    Settings settings;
    Strokes strokes;                               // until the last step, a joint holds the sum of its ends
    std::vector<float> end_counts;                 // for each joint
    std::unordered_map<Pixel, Pixel> merged_into;  // a union-find forest of junctions
    std::unordered_map<Pixel, int> joint_of;       // for the roots of that forest, and for free ends
    std::vector<Point> line;                       // the points of the present chain

    // Thinning splits a crossing into junctions a few pixels apart. They become one joint.
    bool is_split_junction(const Chain &chain) const {
        if (!(float(chain.size()) <= settings.max_split_length)) return false;
        return skeleton.is_junction(chain.front()) && skeleton.is_junction(chain.back());
    }

    Pixel root_of(Pixel pixel) const {
        auto parent = merged_into.find(pixel);
        while (parent != merged_into.end()) {
            pixel = parent->second;
            parent = merged_into.find(pixel);
        }
        return pixel;
    }

    void merge_junctions(Pixel first, Pixel second) {
        Pixel first_root = root_of(first);
        Pixel second_root = root_of(second);
        if (first_root == second_root) return;
        merged_into[std::max(first_root, second_root)] = std::min(first_root, second_root);
    }

    int add_joint(Point sum_of_ends, float end_count) {
        strokes.joints.push_back(sum_of_ends);
        end_counts.push_back(end_count);
        return int(strokes.joints.size()) - 1;
    }

    int add_corner(Point corner) { return add_joint(corner, 1); }

    // Adds one end of a chain to its joint, and returns that joint.
    int attach_end(Pixel pixel) {
        auto [entry, is_new] = joint_of.try_emplace(root_of(pixel), NO_JOINT);
        if (is_new) entry->second = add_joint({0, 0}, 0);
        int joint = entry->second;
        strokes.joints[joint] += skeleton.centre_of(pixel);
        end_counts[joint]++;
        return joint;
    }

    void add_chain(const Chain &chain) {
        line.clear();
        for (Pixel pixel : chain) line.push_back(skeleton.centre_of(pixel));
        bool is_ring = skeleton.is_mid_line(chain.front());
        std::vector<int> corners = CornerFinder(line, is_ring, settings.corner_arm).find(settings.min_corner_turn);

        if (!is_ring) {
            int first_joint = attach_end(chain.front());
            int last_joint = attach_end(chain.back());
            add_strokes(first_joint, corners, last_joint);
        } else if (corners.empty()) {
            add_strokes(NO_JOINT, corners, NO_JOINT);
        } else {
            start_ring_at_first_corner(corners);
            int joint = add_corner(line[0]);
            add_strokes(joint, corners, joint);
        }
    }

    // That corner leaves the list, as it is now both ends of the line.
    void start_ring_at_first_corner(std::vector<int> &corners) {
        int start = corners[0];
        line.pop_back();
        std::rotate(line.begin(), line.begin() + start, line.end());
        line.push_back(line[0]);
        corners.erase(corners.begin());
        for (int &corner : corners) corner -= start;
    }

    void add_strokes(int first_joint, const std::vector<int> &corners, int last_joint) {
        int start = 0;
        int start_joint = first_joint;
        for (int corner : corners) {
            int corner_joint = add_corner(line[corner]);
            add_stroke(start, corner, start_joint, corner_joint);
            start = corner;
            start_joint = corner_joint;
        }
        add_stroke(start, int(line.size()) - 1, start_joint, last_joint);
    }

    void add_stroke(int first_point, int last_point, int first_joint, int last_joint) {
        strokes.points.insert(strokes.points.end(), line.begin() + first_point, line.begin() + last_point + 1);
        strokes.offsets.push_back(int(strokes.points.size()));
        strokes.ends.push_back(first_joint);
        strokes.ends.push_back(last_joint);
    }
};

// Returns the strokes' points, their offsets, each stroke's two joints (-1 for a smooth ring), and the joints.
auto trace(Matrix<uint8_t> ink, float max_spur_length, float max_split_length, int corner_arm, float min_corner_turn) {
    require(max_spur_length >= 0 && max_spur_length < MAX_COORDINATE, "lengths must be positive");
    require(corner_arm >= 1 && corner_arm < int(MAX_COORDINATE), "lengths must be positive");
    Strokes strokes;
    interruptible([&](Ticker &ticker) {
        Skeleton skeleton(ink, ticker);
        skeleton.thin();
        skeleton.prune_spurs(size_t(max_spur_length));
        StrokeCutter cutter(skeleton, {max_split_length, corner_arm, min_corner_turn});
        strokes = cutter.cut(skeleton.chains(), ticker);
    });
    return std::make_tuple(to_point_rows(strokes.points), to_numpy(std::move(strokes.offsets)),
                           to_rows(std::move(strokes.ends), 2), to_point_rows(strokes.joints));
}

}  // namespace tracing

void bind_tracer(nb::module_ &module) { module.def("trace", &tracing::trace); }
