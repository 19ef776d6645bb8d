// The maximal white rectangles of a page, largest first, by branch and bound (Breuel).
#include <queue>

#include "arrays.hpp"
#include "interrupt.hpp"

namespace {

struct Rectangle {
    double x0;
    double y0;
    double x1;
    double y1;

    double width() const { return x1 - x0; }
    double height() const { return y1 - y0; }
    double area() const { return width() * height(); }
    bool overlaps(const Rectangle &other) const {
        return x0 < other.x1 && other.x0 < x1 && y0 < other.y1 && other.y0 < y1;
    }
};

// A part of the page. Its area bounds that of any white rectangle inside it.
struct Candidate {
    Rectangle bounds;
    std::vector<int32_t> obstacles;  // those that overlap it
    size_t obstacles_seen;           // how many obstacles there were when that list was made

    bool operator<(const Candidate &other) const { return bounds.area() < other.bounds.area(); }
};

struct MinimumSize {
    double width;
    double height;
    double area;

    bool admits(const Rectangle &rectangle) const {
        return rectangle.width() >= width && rectangle.height() >= height && rectangle.area() >= area;
    }
};

class WhitespaceSearch {
  public:
    WhitespaceSearch(Rectangle page, std::vector<Rectangle> obstacles, MinimumSize minimum)
        : obstacles(std::move(obstacles)), minimum(minimum) {
        queue.push({page, {}, 0});
    }

    // Each rectangle found is an obstacle to the next. The search ends at the minimum size, or after `max_steps`.
    std::vector<Rectangle> run(size_t max_steps, Ticker &ticker) {
        std::vector<Rectangle> found;
        for (size_t step = 0; step < max_steps && !queue.empty(); step++) {
            ticker.tick();
            Candidate largest = queue.top();
            queue.pop();
            add_new_obstacles(largest);
            if (largest.obstacles.empty()) {
                found.push_back(largest.bounds);
                obstacles.push_back(largest.bounds);
            } else {
                split(largest);
            }
        }
        return found;
    }

  private:
    std::vector<Rectangle> obstacles;
    MinimumSize minimum;
    std::priority_queue<Candidate> queue;

    void add_new_obstacles(Candidate &candidate) const {
        for (size_t i = candidate.obstacles_seen; i < obstacles.size(); i++) {
            if (candidate.bounds.overlaps(obstacles[i])) candidate.obstacles.push_back(int32_t(i));
        }
        candidate.obstacles_seen = obstacles.size();
    }

    // A large obstacle near the middle divides best.
    Rectangle choose_pivot(const Candidate &candidate) const {
        const Rectangle &bounds = candidate.bounds;
        auto quality = [&](int index) {
            const Rectangle &obstacle = obstacles[index];
            double dx = obstacle.x0 + obstacle.x1 - bounds.x0 - bounds.x1;  // twice the offset between the centres
            double dy = obstacle.y0 + obstacle.y1 - bounds.y0 - bounds.y1;
            return obstacle.area() - dx * dx - dy * dy;
        };
        auto is_worse = [&](int a, int b) { return quality(a) < quality(b); };
        return obstacles[*std::max_element(candidate.obstacles.begin(), candidate.obstacles.end(), is_worse)];
    }

    // A white rectangle lies wholly to the left of the pivot, to its right, above it or below it.
    void split(const Candidate &candidate) {
        const Rectangle &bounds = candidate.bounds;
        Rectangle pivot = choose_pivot(candidate);
        Rectangle left{bounds.x0, bounds.y0, pivot.x0, bounds.y1};
        Rectangle right{pivot.x1, bounds.y0, bounds.x1, bounds.y1};
        Rectangle above{bounds.x0, bounds.y0, bounds.x1, pivot.y0};
        Rectangle below{bounds.x0, pivot.y1, bounds.x1, bounds.y1};
        for (const Rectangle &side : {left, right, above, below}) {
            if (!minimum.admits(side)) continue;
            Candidate part{side, {}, candidate.obstacles_seen};
            for (int index : candidate.obstacles) {
                if (side.overlaps(obstacles[index])) part.obstacles.push_back(index);
            }
            queue.push(std::move(part));
        }
    }
};

Result<double> white_rectangles(Vector<double> page, Matrix<double, 4> boxes, double min_width, double min_height,
                                double min_area, size_t max_steps) {
    require(page.size() == 4 && min_width > 0 && min_height > 0, "a page has four sides, and sizes must be positive");
    Rectangle page_bounds{page(0), page(1), page(2), page(3)};
    std::vector<Rectangle> obstacles;
    for (size_t i = 0; i < boxes.shape(0); i++) {
        obstacles.push_back({boxes(i, 0), boxes(i, 1), boxes(i, 2), boxes(i, 3)});
    }

    std::vector<double> rows;
    interruptible([&](Ticker &ticker) {
        WhitespaceSearch search(page_bounds, std::move(obstacles), {min_width, min_height, min_area});
        for (const Rectangle &white : search.run(max_steps, ticker)) {
            rows.insert(rows.end(), {white.x0, white.y0, white.x1, white.y1});
        }
    });
    return to_rows(std::move(rows), 4);
}

}  // namespace

void bind_whitespace(nb::module_ &module) { module.def("white_rectangles", &white_rectangles); }
