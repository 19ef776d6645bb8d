// A drawing made ready to be searched for any number of symbols.
#pragma once
#include <memory>

#include "drawing/spot/lines.hpp"
#include "drawing/spot/sectors.hpp"

namespace spotting {

class Sheet {
  public:
    std::shared_ptr<Lines> lines;
    std::vector<Point> face_centres;  // a face is an area that lines enclose
    std::vector<float> face_radii;
    std::vector<PairSectors> pair_arms;  // for each pair of joints, the sectors that a symbol's arms may fall in

    Sheet(std::shared_ptr<Lines> sheet_lines, PointRows centres, Vector<float> radii)
        : lines(std::move(sheet_lines)), face_centres(to_points(centres)), face_radii(to_vector(radii)) {
        require(face_centres.size() == face_radii.size(), "one radius a face");
        std::vector<Sectors> joint_arms;
        for (const std::vector<Point> &arms : lines->arms) joint_arms.push_back(sectors_near(arms));
        for (const JointPair &pair : lines->pairs) {
            int origin = sector_of(lines->joints[pair.second] - lines->joints[pair.first]);
            Sectors first = counted_from(joint_arms[pair.first], origin);
            Sectors second = counted_from(joint_arms[pair.second], origin);
            pair_arms.push_back(pair_sectors(first, second));
        }
    }

  private:
    // Sectors either way, or about 34 degrees: an arm is short, so its direction is rough.
    static constexpr int ARM_TOLERANCE = 3;

    static Sectors sectors_near(const std::vector<Point> &arms) {
        Sectors sectors = 0;
        for (Point arm : arms) {
            int middle = sector_of(arm);
            for (int offset = -ARM_TOLERANCE; offset <= ARM_TOLERANCE; offset++) {
                sectors |= only_sector(middle + offset);
            }
        }
        return sectors;
    }
};

}  // namespace spotting
