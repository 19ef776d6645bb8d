// The corners of a line of points: the peaks of the angle between two arms (the k-cosine).
#pragma once
#include "drawing/plane.hpp"

namespace tracing {

constexpr int MIN_RING_ARMS = 4;  // a ring shorter than so many arms bends sharply everywhere, and has no corners

class CornerFinder {
  public:
    // A closed line repeats its first point at the end. `arm` is a number of points.
    CornerFinder(const std::vector<Point> &line, bool is_closed, int arm)
        : line(line), is_closed(is_closed), arm(arm), size(int(line.size()) - (is_closed ? 1 : 0)) {}

    // The indices at which the line turns by more than `min_turn` radians, in rising order.
    std::vector<int> find(float min_turn) const {
        // Near an open end an arm is cut short, and under two thirds of its length it is not trusted.
        int margin = is_closed ? 0 : (2 * arm + 2) / 3;
        if (size <= 2 * margin) return {};
        if (is_closed && size < MIN_RING_ARMS * arm) return {};

        std::vector<float> bends(size);
        for (int i = margin; i < size - margin; i++) bends[i] = bend_at(i);

        float min_bend = 1 - std::cos(min_turn);
        std::vector<int> corners;
        for (int i = 0; i < size; i++) {
            if (bends[i] > min_bend && is_peak(bends, i)) corners.push_back(i);
        }
        return corners;
    }

  private:
    const std::vector<Point> &line;
    bool is_closed;
    int arm;
    int size;

    // An index wraps round a closed line, and stops at the ends of an open one.
    Point point_at(int i) const { return line[is_closed ? (i % size + size) % size : std::clamp(i, 0, size - 1)]; }

    // One less the cosine of the turn: 0 on a straight line, and 1 at a right angle.
    float bend_at(int i) const {
        Point incoming = point_at(i) - point_at(i - arm);
        Point outgoing = point_at(i + arm) - point_at(i);
        return 1 - incoming.unit().dot(outgoing.unit());
    }

    // Is this the sharpest bend within an arm's length? Of equal ones the first counts.
    bool is_peak(const std::vector<float> &bends, int i) const {
        for (int offset = 1 - arm; offset < arm; offset++) {
            int j = is_closed ? (i + offset + size) % size : i + offset;
            if (offset == 0 || j < 0 || j >= size) continue;
            bool is_sharper = offset < 0 ? bends[j] >= bends[i] : bends[j] > bends[i];
            if (is_sharper) return false;
        }
        return true;
    }
};

}  // namespace tracing
