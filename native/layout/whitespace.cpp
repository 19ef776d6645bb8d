// The maximal white rectangles of a page, largest first, by branch and bound (Breuel).
#include <queue>

#include "arrays.hpp"
#include "interrupt.hpp"

namespace {

struct Rectangle {
    double x0, y0, x1, y1;
    double area() const { return (x1 - x0) * (y1 - y0); }
    bool meets(const Rectangle &other) const { return x0 < other.x1 && other.x0 < x1 && y0 < other.y1 && other.y0 < y1; }
};

struct Candidate {
    Rectangle bounds;
    std::vector<int32_t> obstacles;
    size_t known;  // how many obstacles there were when its own were listed
    bool operator<(const Candidate &other) const { return bounds.area() < other.bounds.area(); }
};

// Each rectangle found is an obstacle to the next. The search ends at `least_area`, or after `most_steps`.
Result<double> white_rectangles(Vector<double> page, Matrix<double, 4> boxes, double least_width, double least_height, double least_area, size_t most_steps) {
    require(page.size() == 4 && least_width > 0 && least_height > 0, "a page has four sides, and sizes must be positive");
    std::vector<Rectangle> obstacles;
    for (size_t i = 0; i < boxes.shape(0); i++) obstacles.push_back({boxes(i, 0), boxes(i, 1), boxes(i, 2), boxes(i, 3)});
    std::vector<double> found;
    interruptible([&](Interrupt &interrupt) {
        Ticker tick{interrupt};
        std::priority_queue<Candidate> open;
        open.push({{page(0), page(1), page(2), page(3)}, {}, 0});
        for (size_t step = 0; step < most_steps && !open.empty(); step++) {
            tick();
            Candidate best = open.top();
            open.pop();
            Rectangle r = best.bounds;
            for (; best.known < obstacles.size(); best.known++)
                if (r.meets(obstacles[best.known])) best.obstacles.push_back(int32_t(best.known));
            if (best.obstacles.empty()) {
                obstacles.push_back(r), found.insert(found.end(), {r.x0, r.y0, r.x1, r.y1});
                continue;
            }
            auto promise = [&](int i) {
                const Rectangle &o = obstacles[i];
                double x = o.x0 + o.x1 - r.x0 - r.x1, y = o.y0 + o.y1 - r.y0 - r.y1;
                return o.area() - x * x - y * y;  // a large obstacle near the middle divides best
            };
            Rectangle p = obstacles[*std::max_element(best.obstacles.begin(), best.obstacles.end(), [&](int a, int b) { return promise(a) < promise(b); })];
            for (Rectangle part : {Rectangle{r.x0, r.y0, p.x0, r.y1}, {p.x1, r.y0, r.x1, r.y1}, {r.x0, r.y0, r.x1, p.y0}, {r.x0, p.y1, r.x1, r.y1}}) {
                if (!(part.x1 - part.x0 >= least_width && part.y1 - part.y0 >= least_height && part.area() >= least_area)) continue;
                Candidate next{part, {}, best.known};
                for (int i : best.obstacles)
                    if (part.meets(obstacles[i])) next.obstacles.push_back(i);
                open.push(std::move(next));
            }
        }
    });
    return to_rows(std::move(found), 4);
}

}  // namespace

void bind_whitespace(nb::module_ &module) { module.def("white_rectangles", &white_rectangles); }
