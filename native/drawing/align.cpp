// Geometric verification: the rotation, scale and shift under which the most pairs of shapes coincide.
//
// As in RANSAC with local optimisation, a hypothesis collects its inliers and is then fitted to them. One pair is
// enough for a hypothesis, because a shape is its centre and its axis: a vector as long as its radius, which turns
// with it.
#include <nanobind/stl/tuple.h>

#include "drawing/plane.hpp"
#include "interrupt.hpp"

namespace {

// A hypothesis is rough, so at first the error may grow with the distance from it. This drift is in pixels of error
// for each pixel of distance, and is taken away as the fit improves.
constexpr float FIRST_DRIFT = 0.2f;
constexpr float REFIT_DRIFTS[] = {0.06f, 0.02f, 0, 0};
// Above this drift, position says so little that a pair's own rotation must agree too,
constexpr float MAX_DRIFT_WITHOUT_ANGLE = 0.1f;
// by this cosine, which is about 26 degrees.
constexpr float MIN_ANGLE_COSINE = 0.9f;
// Between a pair's own scale and the transform's, either way: a radius is measured only roughly.
constexpr float MAX_SCALE_RATIO = 1.4f;
// Any two pairs fit some transform, so fewer than this are no evidence.
constexpr size_t MIN_INLIERS = 3;
// A hypothesis that starts with less than one in so many of the best's inliers is not worth fitting.
constexpr size_t PROMISING_DIVISOR = 4;
// The search ends once one in so many of the query's shapes agree, and this many more: that is no accident.
constexpr size_t CONVINCING_DIVISOR = 4;
constexpr size_t CONVINCING_SURPLUS = 20;

// point -> rotation * point + shift. The length of `rotation` is the scale.
struct Similarity {
    Point rotation{1, 0};
    Point shift;

    Point operator()(Point point) const { return rotation * point + shift; }
};

// A shape of the query, and one of the drawing that may be the same.
struct Correspondence {
    Point from;
    Point to;
    Point rotation;   // which takes the one's axis to the other's
    float tolerance;  // pixels
    float scale;
    int source;  // the two shapes' numbers
    int target;
};

struct Alignment {
    size_t inlier_count = 0;
    Similarity transform;
};

class Aligner {
  public:
    Aligner(const std::vector<Correspondence> &pairs, size_t target_count, float tolerance)
        : pairs(pairs), tolerance(tolerance), last_round_of(target_count, -1) {}

    // Keeps the best alignment so far.
    void try_hypothesis(const Correspondence &seed, Alignment &best) {
        Similarity transform{seed.rotation, seed.to - seed.rotation * seed.from};
        collect_inliers(transform, seed.to, FIRST_DRIFT);
        if (inliers.size() < std::max(MIN_INLIERS, best.inlier_count / PROMISING_DIVISOR)) return;
        for (float drift : REFIT_DRIFTS) {
            Point centre = fit_to_inliers(transform);
            collect_inliers(transform, centre, drift);
            if (inliers.size() < MIN_INLIERS) break;
        }
        if (inliers.size() > best.inlier_count) best = {inliers.size(), transform};
    }

  private:
    const std::vector<Correspondence> &pairs;
    float tolerance;
    std::vector<int32_t> inliers;
    int round = 0;                   // counts the calls of collect_inliers(), so that nothing needs clearing
    std::vector<int> last_round_of;  // for each shape of the drawing, when it was last an inlier

    // No shape counts twice. The pairs of one query shape are adjacent, so it is enough to remember the last.
    void collect_inliers(Similarity transform, Point origin, float drift) {
        inliers.clear();
        round++;
        float scale = transform.rotation.length();
        bool checks_angle = drift > MAX_DRIFT_WITHOUT_ANGLE;
        int last_source = -1;
        for (const Correspondence &pair : pairs) {
            float squared_error = squared_distance(transform(pair.from), pair.to);
            float squared_drift = drift * drift * squared_distance(pair.to, origin);
            if (squared_error > pair.tolerance * pair.tolerance + squared_drift) continue;
            if (pair.source == last_source || last_round_of[pair.target] == round) continue;
            if (pair.scale > MAX_SCALE_RATIO * scale || scale > MAX_SCALE_RATIO * pair.scale) continue;
            if (checks_angle && pair.rotation.dot(transform.rotation) < MIN_ANGLE_COSINE * pair.scale * scale) continue;
            inliers.push_back(int(&pair - pairs.data()));
            last_source = pair.source;
            last_round_of[pair.target] = round;
        }
    }

    // Least squares. Returns the inliers' centre in the drawing.
    Point fit_to_inliers(Similarity &transform) const {
        float share = 1.f / inliers.size();
        Point mean_from;
        Point mean_to;
        for (int i : inliers) {
            mean_from += pairs[i].from * share;
            mean_to += pairs[i].to * share;
        }
        Point covariance;
        float variance = 0;
        for (int i : inliers) {
            Point offset = pairs[i].from - mean_from;
            covariance += (pairs[i].to - mean_to) * offset.conjugate();
            variance += offset.squared_length();
        }
        // Shapes that lie all in one place say nothing of the rotation.
        if (variance > tolerance * tolerance) transform.rotation = covariance * (1 / variance);
        transform.shift = mean_to - transform.rotation * mean_from;
        return mean_to;
    }
};

struct Shapes {
    std::vector<Point> centres;
    std::vector<Point> axes;

    Shapes(const PointRows &centre_rows, const PointRows &axis_rows)
        : centres(to_points(centre_rows)), axes(to_points(axis_rows)) {
        require(centres.size() == axes.size(), "one axis a shape");
    }
    size_t size() const { return centres.size(); }
};

std::vector<Correspondence> read_pairs(const Matrix<int32_t, 2> &rows, const Shapes &query, const Shapes &drawing,
                                       float max_tolerance) {
    std::vector<Correspondence> pairs;
    for (size_t i = 0; i < rows.shape(0); i++) {
        int source = rows(i, 0);
        int target = rows(i, 1);
        require(is_index(source, query.size()) && is_index(target, drawing.size()), "no such shape");
        Point rotation = drawing.axes[target].divided_by(query.axes[source]);
        float tolerance = std::min(drawing.axes[target].length() / 2, max_tolerance);  // half the shape's radius
        pairs.push_back(
            {query.centres[source], drawing.centres[target], rotation, tolerance, rotation.length(), source, target});
    }
    return pairs;
}

// `hypotheses` are indices into `pair_rows`, in the order in which to try them.
// Returns the number of inliers, and then the rotation and the shift as two numbers each.
auto align(PointRows query_centres, PointRows query_axes, PointRows drawing_centres, PointRows drawing_axes,
           Matrix<int32_t, 2> pair_rows, Vector<int32_t> hypotheses, float tolerance) {
    Shapes query(query_centres, query_axes);
    Shapes drawing(drawing_centres, drawing_axes);
    std::vector<Correspondence> pairs = read_pairs(pair_rows, query, drawing, tolerance);
    require_indices(hypotheses, pairs.size(), "no such pair");

    Alignment best;
    interruptible([&](Ticker &ticker) {
        Aligner aligner(pairs, drawing.size(), tolerance);
        size_t convincing_count = query.size() / CONVINCING_DIVISOR + CONVINCING_SURPLUS;
        for (size_t i = 0; i < hypotheses.size() && best.inlier_count <= convincing_count; i++) {
            ticker.poll();
            aligner.try_hypothesis(pairs[hypotheses(i)], best);
        }
    });
    Point rotation = best.transform.rotation;
    Point shift = best.transform.shift;
    return std::make_tuple(best.inlier_count, rotation.x, rotation.y, shift.x, shift.y);
}

}  // namespace

void bind_aligner(nb::module_ &module) { module.def("align", &align); }
