// Geometric agreement: the turn, scale and shift under which the most pairs of shapes coincide.
#include <nanobind/stl/tuple.h>

#include "interrupt.hpp"
#include "drawing/plane.hpp"

namespace {

// A shape is its centre and its axis: a vector as long as its radius, which turns with it.
// Each pair is one guess. Pairs of one query shape are adjacent, and count once between them.
auto align(Matrix<float, 2> from_rows, Matrix<float, 2> from_axis_rows, Matrix<float, 2> to_rows_, Matrix<float, 2> to_axis_rows,
           Matrix<int32_t, 2> pairs, Vector<int32_t> guesses, float slack) {
    auto from = points_of(from_rows), from_axis = points_of(from_axis_rows), to = points_of(to_rows_), to_axis = points_of(to_axis_rows);
    require(from.size() == from_axis.size() && to.size() == to_axis.size(), "one axis a shape");
    struct Link {
        Point from, to, turn;
        float reach, scale;
        int source, target;
    };
    std::vector<Link> links;
    for (size_t i = 0; i < pairs.shape(0); i++) {
        int a = pairs(i, 0), b = pairs(i, 1);
        require(size_t(a) < from.size() && size_t(b) < to.size(), "no such shape");
        Point turn = to_axis[b].over(from_axis[a]);
        links.push_back({from[a], to[b], turn, std::min(to_axis[b].length() / 2, slack), turn.length(), a, b});
    }
    for (size_t i = 0; i < guesses.size(); i++) require(size_t(guesses(i)) < links.size(), "no such pair");
    std::vector<int32_t> agreeing;
    size_t best = 0;
    Point best_turn{1, 0}, best_shift;
    interruptible([&](Interrupt &interrupt) {
        std::vector<int> used_in(to.size(), -1);
        int stamp = 0;
        // A guess is rough, so at first the error may grow with the distance from it.
        auto gather = [&](Point turn, Point shift, Point origin, float growth) {
            agreeing.clear(), stamp++;
            float scale = turn.length();
            int last = -1;
            for (size_t i = 0; i < links.size(); i++) {
                const Link &link = links[i];
                float error = (turn * link.from + shift - link.to).squared();
                if (error > link.reach * link.reach + growth * growth * (link.to - origin).squared()) continue;
                if (link.source == last || used_in[link.target] == stamp || link.scale > 1.4f * scale || scale > 1.4f * link.scale) continue;
                if (growth > 0.1f && link.turn.dot(turn) < 0.9f * link.scale * scale) continue;
                agreeing.push_back(int(i)), last = link.source, used_in[link.target] = stamp;
            }
        };
        for (size_t g = 0; g < guesses.size(); g++) {
            interrupt.poll();
            const Link &seed = links[guesses(g)];
            Point turn = seed.turn, shift = seed.to - turn * seed.from;
            gather(turn, shift, seed.to, 0.2f);
            if (agreeing.size() < std::max<size_t>(3, best / 4)) continue;
            for (float growth : {0.06f, 0.02f, 0.f, 0.f}) {
                Point mean_from, mean_to, product;
                float spread = 0, each = 1.f / agreeing.size();
                for (int i : agreeing) mean_from = mean_from + links[i].from * each, mean_to = mean_to + links[i].to * each;
                for (int i : agreeing)
                    product = product + (links[i].to - mean_to) * (links[i].from - mean_from).conjugate(), spread += (links[i].from - mean_from).squared();
                if (spread > slack * slack) turn = product * (1 / spread);
                shift = mean_to - turn * mean_from;
                gather(turn, shift, mean_to, growth);
                if (agreeing.size() < 3) break;
            }
            if (agreeing.size() > best) best = agreeing.size(), best_turn = turn, best_shift = shift;
            if (best > from.size() / 4 + 20) break;
        }
    });
    return std::make_tuple(best, best_turn.x, best_turn.y, best_shift.x, best_shift.y);
}

}  // namespace

void bind_aligner(nb::module_ &module) { module.def("align", &align); }
