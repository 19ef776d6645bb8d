// Fitting a pose to the sheet's strokes, by iterated closest points (ICP) from points to lines.
#pragma once
#include "drawing/spot/lines.hpp"
#include "drawing/spot/pose.hpp"
#include "span.hpp"

namespace spotting {

constexpr float MIN_FIT_AGREEMENT = 0.5f;  // a squared cosine: a line at over 45 degrees to a sample is another line
constexpr float STROKE_END_GAP = 3;        // pixels: a sample further from the nearest is taken to be past its end
constexpr float DAMPING = 0.004f;          // for each sample: keeps the pose still where the strokes leave it free

// Weighted least squares for a change of pose.
class NormalEquations {
  public:
    // Each of the three is two unknowns, x and then y. Rotation and stretch are in pixels at the symbol's rim.
    enum Unknown { ROTATION = 0, STRETCH = 2, SHIFT = 4, UNKNOWNS = 6 };

    // The point, in radii from the symbol's centre, should move by `distance` along the unit vector `normal`.
    void add_point(Point point, Point normal, float distance, float weight) {
        Point conjugate = point.conjugate();
        float equation[COLUMNS];
        equation[ROTATION] = normal.dot(point);
        equation[ROTATION + 1] = point.cross(normal);
        equation[STRETCH] = normal.dot(conjugate);
        equation[STRETCH + 1] = conjugate.cross(normal);
        equation[SHIFT] = normal.x;
        equation[SHIFT + 1] = normal.y;
        equation[RIGHT_SIDE] = distance;
        for (int row = 0; row < UNKNOWNS; row++) {
            for (int column = 0; column < COLUMNS; column++) {
                matrix[row][column] += weight * equation[row] * equation[column];
            }
        }
    }

    // Pulls every unknown toward no change.
    void damp(float weight) {
        for (int row = 0; row < UNKNOWNS; row++) matrix[row][row] += weight;
    }

    // Pulls toward the change that would undo the present stretch.
    void resist_stretch(Point stretch, float radius, float weight) {
        matrix[STRETCH][STRETCH] += weight;
        matrix[STRETCH + 1][STRETCH + 1] += weight;
        matrix[STRETCH][RIGHT_SIDE] -= weight * stretch.x * radius;
        matrix[STRETCH + 1][RIGHT_SIDE] -= weight * stretch.y * radius;
    }

    // Gauss-Jordan elimination. The damped matrix is positive definite, so it needs no exchange of rows.
    void eliminate() {
        for (int pivot = 0; pivot < UNKNOWNS; pivot++) {
            for (int row = 0; row < UNKNOWNS; row++) {
                float factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
                for (int column = pivot; column < COLUMNS; column++) {
                    matrix[row][column] -= factor * matrix[pivot][column];
                }
            }
        }
    }

    // Call after eliminate().
    Point solution(Unknown unknown) const { return {value_of(unknown), value_of(unknown + 1)}; }

  private:
    static constexpr int RIGHT_SIDE = UNKNOWNS;
    static constexpr int COLUMNS = UNKNOWNS + 1;

    float matrix[UNKNOWNS][COLUMNS] = {};

    float value_of(int row) const { return matrix[row][RIGHT_SIDE] / matrix[row][row]; }
};

// One step. `radius` is the symbol's size, `reach` the largest error to heed, and `stiffness` the pull against
// stretching.
inline void refine_pose(Pose &pose, Span<Sample> samples, const Lines &sheet, float radius, float reach,
                        float stiffness) {
    NormalEquations equations;
    for (const Sample &sample : samples) {
        Point place = pose.to_sheet(sample.position);
        const Sample &closest = sheet.nearest_sample(place);
        Point gap = closest.position - place;
        float nearness = 1 - gap.squared_length() / (reach * reach);

        Point direction = pose.vector_to_sheet(sample.tangent);
        float along = direction.dot(closest.tangent);
        float agreement = along * (along / direction.squared_length());
        if (nearness <= 0 || agreement < MIN_FIT_AGREEMENT) continue;

        // Past a stroke's end the pull is along it too.
        bool is_past_end = gap.squared_length() > STROKE_END_GAP * STROKE_END_GAP;
        Point normal = is_past_end ? gap.unit() : Point{-closest.tangent.y, closest.tangent.x};
        Point in_radii = pose.mirror(sample.position) * (1 / radius);
        equations.add_point(in_radii, normal, normal.dot(gap), nearness * agreement);
    }
    equations.damp(DAMPING * samples.size());
    equations.resist_stretch(pose.stretch, radius, stiffness * samples.size());
    equations.eliminate();
    pose.rotation += equations.solution(NormalEquations::ROTATION) * (1 / radius);
    pose.stretch += equations.solution(NormalEquations::STRETCH) * (1 / radius);
    pose.shift += equations.solution(NormalEquations::SHIFT);
}

}  // namespace spotting
