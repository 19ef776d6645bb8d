// The directions in which strokes leave a joint, as 32 sectors of the circle with a bit for each.
//
// With these, one instruction tells whether two joints of a sheet have the arms that two joints of a symbol need.
#pragma once
#include "drawing/plane.hpp"

namespace spotting {

constexpr int SECTOR_COUNT = 32;
using Sectors = uint32_t;
// The sectors of two joints, each counted from the line that leads from the first to the second.
using PairSectors = uint64_t;

inline int wrapped_sector(int sector) { return sector & (SECTOR_COUNT - 1); }

inline int sector_of(Point direction) {
    constexpr float SECTORS_PER_RADIAN = SECTOR_COUNT / 2 / PI;
    return wrapped_sector(int(std::lround(direction.angle() * SECTORS_PER_RADIAN)));
}

inline Sectors only_sector(int sector) { return Sectors(1) << wrapped_sector(sector); }

// The same directions, counted from the sector `origin`.
inline Sectors counted_from(Sectors sectors, int origin) {
    if (origin == 0) return sectors;
    return sectors >> origin | sectors << (SECTOR_COUNT - origin);
}

inline PairSectors pair_sectors(Sectors first, Sectors second) { return PairSectors(first) << SECTOR_COUNT | second; }

inline bool has_all(PairSectors offered, PairSectors needed) { return (needed & ~offered) == 0; }

}  // namespace spotting
