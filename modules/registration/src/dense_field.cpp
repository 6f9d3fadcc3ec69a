#include "dense_field.hpp"

#include <opencv2/imgproc.hpp>

#include "base/opencv_versions.hpp"
#include "depth_edges.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/no_data.hpp"
#include "interpolation.hpp"
#include "refinement.hpp"
#include "rigid_field.hpp"
#include "threads/parallel.hpp"
#include "visibility.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxSamples = 1e6;     // a larger image's field is measured at a coarser step
constexpr double kMinSharedStep = 0.7;  // samples no closer than this many of the coarser image's pixels
constexpr float kCoarseNodes = 4;       // between those at which the matches are interpolated
constexpr double kReachShare = 0.15;    // of the image's side: how far from a match the field is looked for
constexpr double kMinGreyShare = 0.7;   // of the matches, for grey values to be comparable everywhere
constexpr int kWideWindow = 10;         // nodes
constexpr int kNarrowWindow = 7;
// For the deadline: a stage's time on all samples, over that of interpolating the matches between them.
constexpr double kRefinementCost = 12;
constexpr double kRigidFieldCost = 1.5;  // over that of the refinement

double medianZoom(const std::vector<Match>& matches) {
  std::vector<double> areas;
  areas.reserve(matches.size());
  for (const Match& match : matches) areas.push_back(std::abs(match.local.determinant()));
  return std::sqrt(medianOf(std::move(areas)));
}

cv::Mat1b setNodes(const AffineLattice& lattice) {
  cv::Mat1b set(lattice.size());
  for (int y = 0; y < set.rows; ++y) {
    for (int x = 0; x < set.cols; ++x) set(y, x) = lattice(y, x).isSet() ? 255 : 0;
  }
  return set;
}

/// Continues the known nodes smoothly over the others, as departures from the largest region's affine transform.
void continueOverGaps(const cv::Mat1b& known, const Affinity& overall, AffineLattice& lattice) {
  const auto expected = [&](int y, int x) {
    return overall(lattice.spacing() * Eigen::Vector2d(x, y)).cast<float>().eval();
  };
  std::array departures{cv::Mat1f(known.size()), cv::Mat1f(known.size())};
  for (int y = 0; y < known.rows; ++y) {
    for (int x = 0; x < known.cols; ++x) {
      const Eigen::Vector2f departure = lattice(y, x).point - expected(y, x);
      std::tie(departures[0](y, x), departures[1](y, x)) = std::pair(departure.x(), departure.y());
    }
  }
  parallelFor(departures.size(), 1, [&](std::size_t axis) { fillHoles(departures[axis], known); });
  for (int y = 0; y < known.rows; ++y) {
    for (int x = 0; x < known.cols; ++x) {
      if (known(y, x) == 0)
        lattice(y, x) = {expected(y, x) + Eigen::Vector2f(departures[0](y, x), departures[1](y, x)),
                         overall.linear.cast<float>()};
    }
  }
}

/// With its holes and bays filled.
cv::Mat1b withinOutline(const cv::Mat1b& nodes) {
  std::vector<std::vector<cv::Point>> contours;
  cv::findContours(nodes, contours, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_SIMPLE);
  cv::Mat1b inside(nodes.size(), 0);
  for (const std::vector<cv::Point>& contour : contours) {
    std::vector<cv::Point> hull;
    cv::convexHull(contour, hull);
    cv::fillConvexPoly(inside, hull, 255);
  }
  return inside;
}

}  // namespace

void computeDenseField(const PreparedImage& fixed, const PreparedImage& moving,
                       const std::optional<RigidMotion>& motion, Deadline& deadline, Registration& registration) {
  const std::vector<Match>& matches = registration.matches.matches;
  const double zoom = medianZoom(matches);
  const double step = std::max({1.0, std::sqrt(fixed.area() / kMaxSamples), kMinSharedStep / zoom});
  const auto spacing = static_cast<float>(kSamplesPerNode * step);
  AffineLattice lattice(fixed.size(), kCoarseNodes * spacing, static_cast<float>(std::max(1.0, step * zoom)));
  const double start = deadline.elapsed();
  interpolateMatches(matches, kReachShare * std::sqrt(fixed.area()), lattice);
  lattice = lattice.resampled(fixed.size(), spacing);

  const double interpolated = deadline.elapsed();
  const auto grey =
      std::count_if(matches.begin(), matches.end(), [](const Match& m) { return m.witness == Witness::Grey; });
  cv::Mat1b known;
  const bool comparable = static_cast<double>(grey) > kMinGreyShare * static_cast<double>(matches.size()) &&
                          deadline.allows(kRefinementCost * (interpolated - start));
  if (comparable) {
    const GreyPair pair(fixed.pyramid(), moving.pyramid(), lattice, zoom);
    const cv::Mat1b reached = setNodes(lattice);
    // A smooth area far from any match starts as the surface around it continues.
    continueOverGaps(reached, registration.matches.regions[0].affinity, lattice);
    alignNodes(pair, kWideWindow, lattice);
    moveDepthEdges(pair, lattice);
    alignNodes(pair, kNarrowWindow, lattice);
    known = visibleNodes(pair, lattice, matches) & withinOutline(reached);
  } else {
    known = nodesAmongMatches(lattice, matches);
  }
  known &= setNodes(lattice);
  continueOverGaps(known, registration.matches.regions[0].affinity, lattice);

  parallelFor(fixed.size().height, 16, [&](int y) {
    for (int x = 0; x < fixed.size().width; ++x) {
      const Eigen::Vector2f pixel(x, y);
      const Eigen::Vector2f offset = lattice.at(pixel).point - pixel;
      registration.field(y, x) = {offset.x(), offset.y()};
      const Eigen::Vector2f node = pixel / spacing;
      registration.known(y, x) = known(cvCeil(node.y() - 0.5F), cvCeil(node.x() - 0.5F));
    }
  });
  if (!comparable || registration.matches.mirrored || !motion) return;
  const std::optional<ParallaxFrame> frame = parallaxFrameOf(*motion, std::sqrt(fixed.area()));
  if (frame && deadline.allows(kRigidFieldCost * (deadline.elapsed() - interpolated)))
    addRigidField(fixed, moving, *frame, registration);
}

}  // namespace affmatch::detail
