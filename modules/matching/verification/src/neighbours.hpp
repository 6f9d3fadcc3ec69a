#pragma once

#include "affmatch/matching/result.hpp"
#include "geometry/point_grid.hpp"

namespace affmatch::detail {

/// Finds the nearest matches in A that share a match's region.
class NeighboursInRegion {
 public:
  explicit NeighboursInRegion(const std::vector<Match>& matches)
      : matches_(matches), layout_(boxInA(matches), static_cast<double>(matches.size())), grid_(layout_) {
    for (const Match& match : matches) grid_.add(match.a.centre);
  }

  /// Those in a circle that widens until it holds `enough`, or has reached ten times the matches' mean spacing.
  std::vector<const Match*> around(const Match& own, std::size_t enough) const {
    constexpr double kFirstReach = 2.5;  // times the mean spacing
    constexpr double kWidening = 1.4;
    constexpr int kMaxWidenings = 4;
    std::vector<const Match*> found;
    found.reserve(2 * enough);
    double reach = kFirstReach * layout_.cellSize();
    for (int turn = 0; turn <= kMaxWidenings && found.size() < enough; ++turn, reach *= kWidening) {
      found.clear();
      grid_.forEachNear({own.a.centre, reach * Eigen::Matrix2d::Identity()}, [&](int index) {
        const Match& other = matches_[index];
        if (&other != &own && other.region == own.region &&
            (other.a.centre - own.a.centre).squaredNorm() < reach * reach)
          found.push_back(&other);
      });
    }
    return found;
  }

 private:
  static Box boxInA(const std::vector<Match>& matches) {
    std::vector<Frame> frames;
    frames.reserve(matches.size());
    for (const Match& match : matches) frames.push_back(match.a);
    return boxAround(frames);
  }

  const std::vector<Match>& matches_;
  GridLayout layout_;
  PointGrid grid_;
};

}  // namespace affmatch::detail
