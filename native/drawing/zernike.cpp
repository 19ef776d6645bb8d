// The power sums behind Zernike moments, for many shapes in one call. Python combines them into the moments.
#include <nanobind/stl/tuple.h>

#include "interrupt.hpp"
#include "drawing/plane.hpp"

namespace {

// For each m up to the degree, and each k with m + 2k within it: the sum of weight * |z|^2k * z^m, as two numbers.
size_t sums_each(int degree) {
    require(degree >= 0 && degree <= 30, "the degree must be from 0 to 30");
    return 2 * size_t(degree / 2 + 1) * ((degree + 1) / 2 + 1);
}

// Points go through in blocks of fixed length, so that the compiler can use vector instructions.
template <class Real, int Channels>
class Sums {
  public:
    explicit Sums(int degree) : degree(degree), each(sums_each(degree)), lanes(Channels * each * LANES) {}

    void add(Real px, Real py, const Real (&own)[Channels]) {
        x[held] = px, y[held] = py;
        for (int c = 0; c < Channels; c++) weight[c][held] = own[c];
        if (++held == LANES) flush();
    }

    void finish(Real *out) {
        if (held) flush();
        for (size_t i = 0; i < Channels * each; i++) out[i] = std::accumulate(&lanes[i * LANES], &lanes[i * LANES] + LANES, Real(0));
        std::fill(lanes.begin(), lanes.end(), 0);
    }

  private:
    static constexpr int LANES = 8;
    int degree, held = 0;
    size_t each;
    std::vector<Real> lanes;
    Real x[LANES] = {}, y[LANES] = {}, weight[Channels][LANES] = {};

    void flush() {
        Real *sum = lanes.data();
        for (int c = 0; c < Channels; c++) {
            Real re[LANES], im[LANES], squared[LANES];
            for (int l = 0; l < LANES; l++) re[l] = l < held ? weight[c][l] : 0, im[l] = 0, squared[l] = x[l] * x[l] + y[l] * y[l];
            for (int m = 0; m <= degree; m++) {
                Real a[LANES], b[LANES];
                std::copy(re, re + LANES, a), std::copy(im, im + LANES, b);
                for (int n = m; n <= degree; n += 2, sum += 2 * LANES)
                    for (int l = 0; l < LANES; l++) sum[l] += a[l], sum[LANES + l] += b[l], a[l] *= squared[l], b[l] *= squared[l];
                for (int l = 0; l < LANES; l++) {
                    Real next = re[l] * x[l] - im[l] * y[l];
                    im[l] = re[l] * y[l] + im[l] * x[l], re[l] = next;
                }
            }
        }
        held = 0;
    }
};

// Runs of points, already scaled to the unit disc. Those outside it are left out.
Result<double> point_sums(Matrix<double, 2> points, Vector<int32_t> offsets, int degree) {
    require_offsets(offsets, points.shape(0));
    size_t each = sums_each(degree), count = offsets.size() - 1;
    std::vector<double> out(count * each);
    interruptible([&](Interrupt &interrupt) {
        Ticker tick{interrupt};
        Sums<double, 1> sums(degree);
        for (size_t s = 0; s < count; s++) {
            for (int i = offsets(s); i < offsets(s + 1); i++)
                if (tick(), std::sqrt(points(i, 0) * points(i, 0) + points(i, 1) * points(i, 1)) <= 1) sums.add(points(i, 0), points(i, 1), {1});
            sums.finish(&out[s * each]);
        }
    });
    return to_rows(std::move(out), each);
}

// Three channels for points on lines: all of them; how far each runs along the radius; how far across it, signed.
void add_line_point(Sums<float, 3> &sums, Point z, Point tangent, float fade) {
    float squared = z.squared();
    if (squared > 1) return;
    Point slant = tangent * z.conjugate();
    slant = slant * slant * (1 / (squared + 0.01f));
    float weight = 1 - fade * squared * squared;
    sums.add(z.x, z.y, {weight, weight * slant.x, weight * slant.y});
}

// Shape s is the points members[offsets[s]:offsets[s + 1]] where there are members, else all points in its disc.
Result<float> line_sums(Matrix<float, 2> point_rows, Matrix<float, 2> tangent_rows, Matrix<float, 2> centre_rows, Vector<float> radii,
                        Vector<int32_t> members, Vector<int32_t> offsets, int degree) {
    auto points = points_of(point_rows), tangents = points_of(tangent_rows), centres = points_of(centre_rows);
    require(points.size() == tangents.size() && centres.size() == radii.size(), "one tangent a point, and one radius a centre");
    bool by_disc = !offsets.size();
    if (!by_disc) require_offsets(offsets, members.size()), require(offsets.size() == centres.size() + 1, "one run a centre");
    for (size_t i = 0; i < members.size(); i++) require(size_t(members(i)) < points.size(), "no such point");
    for (size_t s = 0; s < radii.size(); s++) require(radii(s) > 0 && radii(s) < 1e7f, "a radius must be above 0");
    size_t each = 3 * sums_each(degree);
    std::vector<float> out(centres.size() * each);
    interruptible([&](Interrupt &interrupt) {
        Ticker tick{interrupt};
        Sums<float, 3> sums(degree);
        Cells cells = by_disc ? Cells(points, 16) : Cells();
        for (size_t s = 0; s < centres.size(); s++) {
            float per_unit = 1 / radii(s);
            auto add = [&](int i) { tick(), add_line_point(sums, (points[i] - centres[s]) * per_unit, tangents[i], by_disc); };
            if (by_disc) {
                int skipped = 0;  // points lie a pixel apart, which is finer than a large disc needs
                while ((skipped + 1) * 24 < radii(s)) skipped = 2 * skipped + 1;
                cells.around(centres[s], radii(s), [&](int i) { if (!(i & skipped)) add(i); });
            } else {
                for (int k = offsets(s), stride = (offsets(s + 1) - k) / 256 + 1; k < offsets(s + 1); k += stride) add(members(k));
            }
            sums.finish(&out[s * each]);
        }
    });
    return to_rows(std::move(out), each);
}

}  // namespace

void bind_zernike(nb::module_ &module) {
    module.def("point_sums", &point_sums);
    module.def("line_sums", &line_sums);
}
