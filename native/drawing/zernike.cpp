// The power sums behind Zernike moments, for many shapes in one call. Python combines them into the moments.
//
// A point of the unit disc is a complex number z. For each repetition m up to the degree, and each k with m + 2k
// within it, a power sum is that of weight * |z|^2k * z^m over a shape's points, as two numbers.
#include <array>

#include "drawing/point_grid.hpp"
#include "interrupt.hpp"

namespace {

constexpr int MAX_DEGREE = 30;  // the moments' coefficients grow so fast that higher ones are lost in rounding

// The channels for points on lines: all of them; how far each runs along the radius; how far across it, signed.
constexpr int LINE_CHANNELS = 3;
// Squared radii of the disc. At the centre the radius has no direction, and this fades the last two channels there.
constexpr float CENTRE_SOFTENING = 0.01f;
constexpr float MAX_RADIUS = 1e7f;      // pixels: beyond any page
constexpr float GRID_CELL = 16;         // pixels: about a small disc's radius
constexpr int POINTS_PER_RADIUS = 24;   // along a line: points lie a pixel apart, finer than a large disc needs
constexpr int MAX_POINTS_IN_RUN = 256;  // a longer run is sampled evenly

// The count of numbers in one channel's power sums.
size_t numbers_per_channel(int degree) {
    require(degree >= 0 && degree <= MAX_DEGREE, "the degree must be from 0 to 30");
    size_t sum_count = size_t(degree / 2 + 1) * ((degree + 1) / 2 + 1);
    return 2 * sum_count;
}

// Points go through in blocks of fixed length, so that the compiler can use vector instructions.
// Each place in a block, or lane, has running sums of its own until the shape is finished.
template <class Real, int Channels>
class PowerSums {
  public:
    explicit PowerSums(int degree)
        : degree(degree), number_count(Channels * numbers_per_channel(degree)), lane_sums(number_count * LANES) {}

    void add(Real point_x, Real point_y, const std::array<Real, Channels> &point_weights) {
        x[block_size] = point_x;
        y[block_size] = point_y;
        for (int channel = 0; channel < Channels; channel++) weights[channel][block_size] = point_weights[channel];
        block_size++;
        if (block_size == LANES) add_block();
    }

    // Writes one shape's sums, and starts on the next shape.
    void finish(Real *sums) {
        if (block_size > 0) add_block();
        for (size_t i = 0; i < number_count; i++) {
            const Real *lanes = &lane_sums[i * LANES];
            sums[i] = std::accumulate(lanes, lanes + LANES, Real(0));
        }
        std::fill(lane_sums.begin(), lane_sums.end(), Real(0));
    }

  private:
    static constexpr int LANES = 8;  // fills a whole number of vector registers on any common processor

    int degree;
    size_t number_count;
    std::vector<Real> lane_sums;
    int block_size = 0;
    Real x[LANES] = {};
    Real y[LANES] = {};
    Real weights[Channels][LANES] = {};

    void add_block() {
        Real *sums = lane_sums.data();
        for (int channel = 0; channel < Channels; channel++) {
            Real real[LANES];  // weight * z^m
            Real imaginary[LANES];
            Real squared_radius[LANES];
            for (int lane = 0; lane < LANES; lane++) {
                real[lane] = lane < block_size ? weights[channel][lane] : 0;
                imaginary[lane] = 0;
                squared_radius[lane] = x[lane] * x[lane] + y[lane] * y[lane];
            }
            for (int repetition = 0; repetition <= degree; repetition++) {
                sums = add_radial_powers(repetition, real, imaginary, squared_radius, sums);
                multiply_by_z(real, imaginary);
            }
        }
        block_size = 0;
    }

    // Adds the terms of one repetition, and returns where the next repetition's sums begin.
    Real *add_radial_powers(int repetition, const Real *real, const Real *imaginary, const Real *squared_radius,
                            Real *sums) const {
        Real term_real[LANES];
        Real term_imaginary[LANES];
        std::copy(real, real + LANES, term_real);
        std::copy(imaginary, imaginary + LANES, term_imaginary);
        for (int order = repetition; order <= degree; order += 2) {
            for (int lane = 0; lane < LANES; lane++) {
                sums[lane] += term_real[lane];
                sums[LANES + lane] += term_imaginary[lane];
                term_real[lane] *= squared_radius[lane];
                term_imaginary[lane] *= squared_radius[lane];
            }
            sums += 2 * LANES;
        }
        return sums;
    }

    void multiply_by_z(Real *real, Real *imaginary) const {
        for (int lane = 0; lane < LANES; lane++) {
            Real next_real = real[lane] * x[lane] - imaginary[lane] * y[lane];
            imaginary[lane] = real[lane] * y[lane] + imaginary[lane] * x[lane];
            real[lane] = next_real;
        }
    }
};
using LineSums = PowerSums<float, LINE_CHANNELS>;

// Runs of points, already scaled to the unit disc. Those outside it are left out.
Result<double> point_sums(Matrix<double, 2> points, Vector<int32_t> offsets, int degree) {
    require_offsets(offsets, points.shape(0));
    size_t row_length = numbers_per_channel(degree);
    size_t shape_count = offsets.size() - 1;
    std::vector<double> rows(shape_count * row_length);
    interruptible([&](Ticker &ticker) {
        PowerSums<double, 1> sums(degree);
        for (size_t shape = 0; shape < shape_count; shape++) {
            for (int i = offsets(shape); i < offsets(shape + 1); i++) {
                ticker.tick();
                double x = points(i, 0);
                double y = points(i, 1);
                if (std::sqrt(x * x + y * y) <= 1) sums.add(x, y, {1});
            }
            sums.finish(&rows[shape * row_length]);
        }
    });
    return to_rows(std::move(rows), row_length);
}

// With a `fade` of 1 the weight falls to nothing at the rim of the disc. With 0 it is even.
// Without `inline`, GCC vectorises the sums less well.
inline void add_line_point(LineSums &sums, Point z, Point tangent, float fade) {
    float squared_radius = z.squared_length();
    if (squared_radius > 1) return;
    // The line's angle to the radius is doubled, as a line is the same whichever way it was traced.
    Point slant = tangent * z.conjugate();
    Point doubled_slant = slant * slant * (1 / (squared_radius + CENTRE_SOFTENING));
    float weight = 1 - fade * squared_radius * squared_radius;
    sums.add(z.x, z.y, {weight, weight * doubled_slant.x, weight * doubled_slant.y});
}

// The points of a drawing's lines, from which shapes are taken.
struct LinePoints {
    std::vector<Point> points;
    std::vector<Point> tangents;

    // All the points in the disc, faded toward its rim.
    void add_disc(LineSums &sums, Point centre, float radius, const PointGrid &grid, Ticker &ticker) const {
        int stride = 1;  // a power of two, so that a mask can stand for a division
        while (float(stride * POINTS_PER_RADIUS) < radius) stride *= 2;
        float scale = 1 / radius;
        grid.for_each_near(centre, radius, [&](int i) {
            if ((i & (stride - 1)) != 0) return;
            ticker.tick();
            add_line_point(sums, (points[i] - centre) * scale, tangents[i], 1);
        });
    }

    void add_run(LineSums &sums, Point centre, float radius, const int32_t *members, int count, Ticker &ticker) const {
        int stride = count / MAX_POINTS_IN_RUN + 1;
        float scale = 1 / radius;
        for (int slot = 0; slot < count; slot += stride) {
            ticker.tick();
            int i = members[slot];
            add_line_point(sums, (points[i] - centre) * scale, tangents[i], 0);
        }
    }
};

// Shape s is the points members[offsets[s]:offsets[s + 1]] where there are offsets, else all points in its disc.
Result<float> line_sums(PointRows point_rows, PointRows tangent_rows, PointRows centre_rows, Vector<float> radii,
                        Vector<int32_t> members, Vector<int32_t> offsets, int degree) {
    LinePoints lines{to_points(point_rows), to_points(tangent_rows)};
    std::vector<Point> centres = to_points(centre_rows);
    require(lines.points.size() == lines.tangents.size() && centres.size() == radii.size(),
            "one tangent a point, and one radius a centre");
    bool has_runs = offsets.size() > 0;
    if (has_runs) {
        require_offsets(offsets, members.size());
        require(offsets.size() == centres.size() + 1, "one run a centre");
    }
    require_indices(members, lines.points.size(), "no such point");
    for (size_t i = 0; i < radii.size(); i++) {
        require(radii(i) > 0 && radii(i) < MAX_RADIUS, "a radius must be above 0");
    }

    size_t row_length = LINE_CHANNELS * numbers_per_channel(degree);
    std::vector<float> rows(centres.size() * row_length);
    interruptible([&](Ticker &ticker) {
        LineSums sums(degree);
        PointGrid grid = has_runs ? PointGrid() : PointGrid(lines.points, GRID_CELL);
        for (size_t shape = 0; shape < centres.size(); shape++) {
            if (has_runs) {
                int count = offsets(shape + 1) - offsets(shape);
                lines.add_run(sums, centres[shape], radii(shape), members.data() + offsets(shape), count, ticker);
            } else {
                lines.add_disc(sums, centres[shape], radii(shape), grid, ticker);
            }
            sums.finish(&rows[shape * row_length]);
        }
    });
    return to_rows(std::move(rows), row_length);
}

}  // namespace

void bind_zernike(nb::module_ &module) {
    module.def("point_sums", &point_sums);
    module.def("line_sums", &line_sums);
}
