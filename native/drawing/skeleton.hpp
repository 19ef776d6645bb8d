// Ink thinned to lines one pixel wide, and those lines as chains of pixels between junctions and ends.
#pragma once
#include <array>

#include "drawing/plane.hpp"
#include "interrupt.hpp"

namespace tracing {

using Pixel = int64_t;             // an index into the image, which has a blank border of one pixel
using Chain = std::vector<Pixel>;  // a closed one ends where it began

// A pixel's eight neighbours, clockwise from north. A set of them is a byte with a bit for each.
enum Compass { NORTH, NORTH_EAST, EAST, SOUTH_EAST, SOUTH, SOUTH_WEST, WEST, NORTH_WEST, COMPASS_POINTS };
constexpr int NEIGHBOUR_SETS = 1 << COMPASS_POINTS;
constexpr int STRAIGHT_NEIGHBOURS = 1 << NORTH | 1 << EAST | 1 << SOUTH | 1 << WEST;

// The direction wraps round.
inline bool has_neighbour(int neighbours, int direction) { return (neighbours >> (direction % COMPASS_POINTS)) & 1; }

// Guo and Hall's rule: may pass 0 or 1 remove a pixel that has these neighbours?
inline bool is_removable(int neighbours, int pass) {
    auto ink = [&](int direction) { return has_neighbour(neighbours, direction); };
    int components = 0;    // the paper's C: the connected pieces of ink round the pixel
    int pairs_before = 0;  // its N1 and N2: the pairs of adjacent neighbours that hold ink, paired either way
    int pairs_after = 0;
    for (int side : {NORTH, EAST, SOUTH, WEST}) {
        if (!ink(side) && (ink(side + 1) || ink(side + 2))) components++;
        if (ink(side + COMPASS_POINTS - 1) || ink(side)) pairs_before++;
        if (ink(side) || ink(side + 1)) pairs_after++;
    }
    if (components != 1) return false;  // its removal would cut a line, or make a hole
    int pairs = std::min(pairs_before, pairs_after);
    if (pairs < 2 || pairs > 3) return false;  // it is the end of a line, or lies inside the ink

    // The passes peel opposite sides, so that the skeleton stays in the middle.
    if (pass == 0) return !(ink(WEST) && (ink(SOUTH) || ink(SOUTH_WEST) || !ink(NORTH_WEST)));
    return !(ink(EAST) && (ink(NORTH) || ink(NORTH_EAST) || !ink(SOUTH_EAST)));
}

class Skeleton {
  public:
    Skeleton(const Matrix<uint8_t> &ink, Ticker &ticker)
        : width(int64_t(ink.shape(1)) + 2), image(width * (ink.shape(0) + 2), BLANK), ticker(ticker) {
        step_to = {-width, 1 - width, 1, width + 1, width, width - 1, -1, -1 - width};
        size_t row_length = ink.shape(1);
        for (size_t y = 0; y < ink.shape(0); y++) {
            const uint8_t *row = ink.data() + y * row_length;
            for (size_t x = 0; x < row_length; x++) {
                if (row[x] == 0) continue;
                Pixel pixel = (y + 1) * width + x + 1;
                ink_pixels.push_back(pixel);
                image[pixel] = INK;
            }
        }
    }

    // Guo and Hall's two alternating passes, until neither removes anything.
    void thin() {
        static const std::array<RemovalTable, 2> tables{removal_table(0), removal_table(1)};
        int idle_passes = 0;
        for (int pass = 0; idle_passes < 2; pass = 1 - pass) {
            bool has_removed = peel(tables[pass]);
            idle_passes = has_removed ? 0 : idle_passes + 1;
        }
    }

    // Removes the chains of at most `max_length` pixels that lead from a junction to an end.
    void prune_spurs(size_t max_length) {
        removed.clear();
        for (const Chain &chain : chains()) {
            if (chain.size() > max_length) continue;
            if (is_junction(chain.front()) && is_end(chain.back())) {
                removed.insert(removed.end(), chain.begin() + 1, chain.end());
            } else if (is_end(chain.front()) && is_junction(chain.back())) {
                removed.insert(removed.end(), chain.begin(), chain.end() - 1);
            }
        }
        for (Pixel pixel : removed) image[pixel] = BLANK;
        auto is_blank = [&](Pixel pixel) { return image[pixel] == BLANK; };
        ink_pixels.erase(std::remove_if(ink_pixels.begin(), ink_pixels.end(), is_blank), ink_pixels.end());
    }

    // First the chains between junctions and ends, and then the rings, which have neither.
    std::vector<Chain> chains() {
        std::vector<Chain> found;
        for (Pixel pixel : ink_pixels) {
            ticker.tick();
            if (!is_mid_line(pixel)) add_chains_from(pixel, found);
        }
        for (Pixel pixel : ink_pixels) {
            ticker.tick();
            if (image[pixel] != WALKED && is_mid_line(pixel)) add_ring_from(pixel, found);
        }
        for (Pixel pixel : ink_pixels) image[pixel] = INK;
        return found;
    }

    bool is_end(Pixel pixel) const { return degree(pixel) == 1; }
    bool is_mid_line(Pixel pixel) const { return degree(pixel) == 2; }
    bool is_junction(Pixel pixel) const { return degree(pixel) > 2; }

    // In the caller's image, which has no border.
    Point centre_of(Pixel pixel) const { return {float(pixel % width) - 0.5f, float(pixel / width) - 0.5f}; }

  private:
    // A walked pixel is still ink: it has the same lowest bit.
    static constexpr uint8_t BLANK = 0;
    static constexpr uint8_t INK = 1;
    static constexpr uint8_t WALKED = 3;

    using RemovalTable = std::array<bool, NEIGHBOUR_SETS>;

    int64_t width;
    std::vector<uint8_t> image;
    std::vector<Pixel> ink_pixels;  // in rising order
    std::vector<Pixel> removed;
    std::array<int64_t, COMPASS_POINTS> step_to;
    Ticker &ticker;

    static RemovalTable removal_table(int pass) {
        RemovalTable table;
        for (int neighbours = 0; neighbours < NEIGHBOUR_SETS; neighbours++) {
            table[neighbours] = is_removable(neighbours, pass);
        }
        return table;
    }

    // One pass: all pixels are judged before any is removed. Returns whether any was.
    bool peel(const RemovalTable &can_remove) {
        removed.clear();
        size_t kept = 0;
        for (Pixel pixel : ink_pixels) {
            ticker.tick();
            if (can_remove[neighbours_of(pixel)]) {
                removed.push_back(pixel);
            } else {
                ink_pixels[kept++] = pixel;
            }
        }
        ink_pixels.resize(kept);
        for (Pixel pixel : removed) image[pixel] = BLANK;
        return !removed.empty();
    }

    int neighbours_of(Pixel pixel) const {
        int neighbours = 0;
        for (int direction = 0; direction < COMPASS_POINTS; direction++) {
            neighbours |= (image[pixel + step_to[direction]] & INK) << direction;
        }
        return neighbours;
    }

    // The neighbours that a line goes on to. A diagonal one counts only where no straight one leads to it, so a
    // staircase has no junctions.
    int links_of(Pixel pixel) const {
        int neighbours = neighbours_of(pixel);
        int straight = neighbours & STRAIGHT_NEIGHBOURS;
        int beside_straight = straight << 1 | straight >> 1 | straight << (NORTH_WEST - NORTH);
        return neighbours & ~beside_straight;
    }

    int degree(Pixel pixel) const {
        int count = 0;
        for (int links = links_of(pixel); links != 0; links &= links - 1) count++;  // clears the lowest bit
        return count;
    }

    void add_chains_from(Pixel start, std::vector<Chain> &found) {
        int links = links_of(start);
        for (int direction = 0; direction < COMPASS_POINTS; direction++) {
            if (!has_neighbour(links, direction)) continue;
            Pixel next = start + step_to[direction];
            if (image[next] == WALKED) continue;
            // A chain of two pixels has none between them to mark, so it is taken from its lower end only.
            if (!is_mid_line(next) && next < start) continue;
            found.push_back(walk(start, next));
        }
    }

    void add_ring_from(Pixel start, std::vector<Chain> &found) {
        found.push_back(walk(start, next_pixel(start, start)));
        image[start] = WALKED;
    }

    // Follows the line to a junction, to an end or back to the start, and marks the pixels on the way.
    Chain walk(Pixel start, Pixel second) {
        Chain chain{start, second};
        Pixel previous = start;
        Pixel pixel = second;
        while (pixel != start && is_mid_line(pixel)) {
            image[pixel] = WALKED;
            Pixel next = next_pixel(pixel, previous);
            chain.push_back(next);
            previous = pixel;
            pixel = next;
        }
        return chain;
    }

    // The first link, clockwise from north, that does not lead to `previous`. The pixel must be mid-line.
    Pixel next_pixel(Pixel pixel, Pixel previous) const {
        int links = links_of(pixel);
        int direction = NORTH;
        while (!has_neighbour(links, direction) || pixel + step_to[direction] == previous) direction++;
        return pixel + step_to[direction];
    }
};

}  // namespace tracing
