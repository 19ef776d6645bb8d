// Ink is thinned to a skeleton, and the skeleton cut into strokes at its junctions, ends and corners.
#include <nanobind/stl/tuple.h>

#include <array>
#include <unordered_map>

#include "interrupt.hpp"
#include "drawing/plane.hpp"

namespace {

class Skeleton {
  public:
    using Chain = std::vector<int64_t>;  // pixels; a closed one ends where it began

    Skeleton(const Matrix<uint8_t> &ink, Ticker &tick) : width(ink.shape(1) + 2), pixels(width * (ink.shape(0) + 2)), tick(tick) {
        ring = {-width, 1 - width, 1, width + 1, width, width - 1, -1, -1 - width};
        for (size_t y = 0; y < ink.shape(0); y++) {
            const uint8_t *row = ink.data() + y * ink.shape(1);
            for (size_t x = 0; x < ink.shape(1); x++)
                if (row[x]) alive.push_back((y + 1) * width + x + 1), pixels[alive.back()] = 1;
        }
    }

    // Guo and Hall's two alternating passes.
    void thin() {
        std::array<std::array<bool, 256>, 2> removable;
        for (int bits = 0; bits < 256; bits++) {
            auto p = [&](int k) { return bits >> (k & 7) & 1; };
            int crossings = 0, one = 0, other = 0;
            for (int k = 0; k < 8; k += 2) crossings += (!p(k)) & (p(k + 1) | p(k + 2)), one += p(k + 7) | p(k), other += p(k) | p(k + 1);
            bool simple = crossings == 1 && std::min(one, other) >= 2 && std::min(one, other) <= 3;
            removable[0][bits] = simple && !((p(4) | p(5) | (!p(7))) & p(6));
            removable[1][bits] = simple && !((p(0) | p(1) | (!p(3))) & p(2));
        }
        std::vector<int64_t> doomed;
        for (int pass = 0, idle = 0; idle < 2; pass ^= 1) {
            doomed.clear();
            size_t kept = 0;
            for (int64_t at : alive)
                if (tick(), removable[pass][neighbours(at)]) doomed.push_back(at);
                else alive[kept++] = at;
            alive.resize(kept);
            for (int64_t at : doomed) pixels[at] = 0;
            idle = doomed.empty() ? idle + 1 : 0;
        }
    }

    void prune(size_t longest) {
        std::vector<int64_t> doomed;
        for (const Chain &chain : chains()) {
            int first = degree(chain.front()), last = degree(chain.back());
            if (chain.size() <= longest && std::min(first, last) == 1 && std::max(first, last) > 2)
                doomed.insert(doomed.end(), chain.begin() + (first > 2), chain.end() - (last > 2));
        }
        for (int64_t at : doomed) pixels[at] = 0;
        alive.erase(std::remove_if(alive.begin(), alive.end(), [&](int64_t at) { return !pixels[at]; }), alive.end());
    }

    std::vector<Chain> chains() {
        std::vector<Chain> found;
        for (bool rings : {false, true})
            for (int64_t at : alive) {
                if (tick(), (degree(at) == 2) != rings) continue;
                for (int k = 0, ways = links(at); k < 8 && pixels[at] == 1; k++) {
                    int64_t next = at + ring[k];
                    if (!(ways >> k & 1) || pixels[next] == WALKED || (degree(next) != 2 && next < at)) continue;
                    found.push_back(walk(at, next));
                    if (rings) pixels[at] = WALKED;
                }
            }
        for (int64_t at : alive) pixels[at] = 1;
        return found;
    }

    int degree(int64_t at) const {
        int count = 0;
        for (int ways = links(at); ways; ways &= ways - 1) count++;
        return count;
    }
    Point place(int64_t at) const { return {at % width - 0.5f, at / width - 0.5f}; }

  private:
    static constexpr uint8_t WALKED = 3;
    int64_t width;
    std::vector<uint8_t> pixels;
    std::vector<int64_t> alive;
    std::array<int64_t, 8> ring;  // clockwise from north
    Ticker &tick;

    int neighbours(int64_t at) const {
        int bits = 0;
        for (int k = 0; k < 8; k++) bits |= (pixels[at + ring[k]] & 1) << k;
        return bits;
    }

    // A diagonal neighbour counts only where no straight one leads to it, so a staircase has no junctions.
    int links(int64_t at) const {
        int bits = neighbours(at), straight = bits & 0x55;
        return bits & ~(straight << 1 | straight >> 1 | straight << 7);
    }

    Chain walk(int64_t first, int64_t at) {
        Chain chain{first, at};
        while (at != first && degree(at) == 2) {
            pixels[at] = WALKED;
            int ways = links(at), k = 0;
            while (!(ways >> k & 1) || at + ring[k] == chain[chain.size() - 2]) k++;
            chain.push_back(at += ring[k]);
        }
        return chain;
    }
};

// Where the line turns by more than `least` radians, measured between arms of `arm` points.
std::vector<int> corners(const std::vector<Point> &line, bool closed, int arm, float least) {
    int size = int(line.size()) - closed;
    auto at = [&](int i) { return line[closed ? (i % size + size) % size : std::clamp(i, 0, size - 1)]; };
    std::vector<float> bend(size);
    int margin = closed ? 0 : (2 * arm + 2) / 3;
    if (size <= 2 * margin || (closed && size < 4 * arm)) return {};
    for (int i = margin; i < size - margin; i++) bend[i] = 1 - (at(i) - at(i - arm)).unit().dot((at(i + arm) - at(i)).unit());
    std::vector<int> found;
    float needed = 1 - std::cos(least);
    for (int i = 0; i < size; i++) {
        bool peak = bend[i] > needed;
        for (int step = -arm + 1; peak && step < arm; step++)
            if (int j = closed ? (i + step + size) % size : i + step; j >= 0 && j < size && step)
                peak = step < 0 ? bend[j] < bend[i] : bend[j] <= bend[i];
        if (peak) found.push_back(i);
    }
    return found;
}

// Returns the strokes' points, their offsets, each stroke's two joints (-1 for a smooth ring), and the joints.
auto trace(Matrix<uint8_t> ink, float spur, float merged, int arm, float least_turn) {
    require(spur >= 0 && spur < 1e6f && arm >= 1 && arm < 1e6, "lengths must be positive");
    std::vector<Point> points, joints;
    std::vector<int32_t> offsets{0}, ends;
    interruptible([&](Interrupt &interrupt) {
        Ticker tick{interrupt};
        Skeleton skeleton(ink, tick);
        skeleton.thin();
        skeleton.prune(size_t(spur));
        auto chains = skeleton.chains();

        // Thinning splits a crossing into junctions a few pixels apart. They become one joint.
        std::unordered_map<int64_t, int64_t> leader;
        auto find = [&](int64_t at) {
            for (auto up = leader.find(at); up != leader.end(); up = leader.find(at)) at = up->second;
            return at;
        };
        auto is_split = [&](const Skeleton::Chain &c) { return c.size() <= merged && skeleton.degree(c.front()) > 2 && skeleton.degree(c.back()) > 2; };
        for (auto &chain : chains)
            if (int64_t a = find(chain.front()), b = find(chain.back()); a != b && is_split(chain)) leader[std::max(a, b)] = std::min(a, b);
        std::unordered_map<int64_t, int> joint_of;
        std::vector<float> arms;
        auto joint = [&](int64_t at) {
            auto [entry, is_new] = joint_of.emplace(find(at), joints.size());
            if (is_new) joints.emplace_back(), arms.push_back(0);
            joints[entry->second] = joints[entry->second] + skeleton.place(at), arms[entry->second]++;
            return entry->second;
        };
        auto corner = [&](Point p) { return joints.push_back(p), arms.push_back(1), int(joints.size()) - 1; };

        std::vector<Point> line;
        for (auto &chain : chains) {
            if (tick(), is_split(chain)) continue;
            line.clear();
            for (int64_t at : chain) line.push_back(skeleton.place(at));
            bool closed = skeleton.degree(chain.front()) == 2;
            auto cuts = corners(line, closed, arm, least_turn);
            int first = -1, last = -1;
            if (!closed) {
                first = joint(chain.front()), last = joint(chain.back());
            } else if (!cuts.empty()) {
                int shift = cuts[0];
                line.pop_back(), std::rotate(line.begin(), line.begin() + shift, line.end()), line.push_back(line[0]);
                cuts.erase(cuts.begin());
                for (int &cut : cuts) cut -= shift;
                first = last = corner(line[0]);
            }
            cuts.push_back(int(line.size()) - 1);
            int from = 0;
            for (int cut : cuts) {
                int next = cut == cuts.back() ? last : corner(line[cut]);
                points.insert(points.end(), line.begin() + from, line.begin() + cut + 1);
                offsets.push_back(int(points.size())), ends.push_back(first), ends.push_back(next);
                from = cut, first = next;
            }
        }
        for (size_t j = 0; j < joints.size(); j++) joints[j] = joints[j] * (1 / arms[j]);
    });
    return std::make_tuple(to_numpy(points), to_numpy(std::move(offsets)), to_rows(std::move(ends), 2), to_numpy(joints));
}

}  // namespace

void bind_tracer(nb::module_ &module) { module.def("trace", &trace); }
