#include "affmatch/evaluation/repeatability.hpp"

#include <Eigen/LU>
#include <numeric>
#include <stdexcept>

#include "affmatch/geometry/overlap.hpp"
#include "affmatch/geometry/transform.hpp"
#include "assignment.hpp"
#include "features/nearest_neighbours.hpp"
#include "geometry/box_tree.hpp"
#include "redundancy.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

using detail::kOffersPerRow;
using detail::Offer;
using detail::selectRows;
using Offers = std::vector<std::vector<Offer>>;

constexpr std::array kOverlapErrors{0.1, 0.2, 0.3, 0.4, 0.5, 0.6};
constexpr double kMatchingOverlapError = 0.4;
constexpr double kMaxCentreDistance = 4;  // in mean radii of A's region
constexpr std::size_t kRowsPerTask = 64;

/// The regions of one image that both images see.
struct CommonRegions {
  std::vector<Ellipse> own;
  std::vector<Ellipse> projected;
  std::vector<int> frames;
};

bool strictlyInside(const Ellipse& ellipse, cv::Size size) {
  const Box box = ellipse.boundingBox();
  return box.min.x() > 0 && box.min.y() > 0 && box.max.x() < size.width && box.max.y() < size.height;
}

CommonRegions commonRegions(const Features& features, const Eigen::Matrix3d& toOther, cv::Size otherSize) {
  std::vector<int> frames(features.frames.size());
  std::iota(frames.begin(), frames.end(), 0);
  CommonRegions common;
  for (const int i : features.oriented ? firstFrameOfEachRegion(features) : frames) {
    const Ellipse own = Ellipse::fromFrame(features.frames[i], kRegionMagnification);
    const std::optional<Ellipse> projected = projectedByJacobian(own, toOther);
    if (!projected || !strictlyInside(own, features.imageSize) || !strictlyInside(*projected, otherSize)) continue;
    common.own.push_back(own);
    common.projected.push_back(*projected);
    common.frames.push_back(i);
  }
  return common;
}

/// Finds the regions of B that overlap a region of A best. Both sets are in A's coordinates.
class OverlapOffers {
 public:
  OverlapOffers(const std::vector<Ellipse>& a, const std::vector<Ellipse>& b, const RepeatabilityOptions& options)
      : a_(a),
        b_(b),
        normalisedRadius_(options.normalisedRadius),
        normalisedReach_(options.normalisedReach),
        tree_(indexBoxes()) {}

  Offers operator()(const std::vector<int>& rows, const std::vector<bool>& taken) const {
    Offers offers(rows.size());
    detail::parallelFor(rows.size(), kRowsPerTask, [&](std::size_t i) { offers[i] = bestFor(rows[i], taken); });
    return offers;
  }

 private:
  bool normalises() const { return normalisedRadius_ > 0; }

  std::vector<Box> indexBoxes() const {
    std::vector<Box> boxes;
    for (const Ellipse& ellipse : b_)
      boxes.push_back(normalises() ? Box{ellipse.centre(), ellipse.centre()} : ellipse.boundingBox());
    return boxes;
  }

  std::vector<Offer> bestFor(int row, const std::vector<bool>& taken) const {
    const Ellipse& own = a_[row];
    const double reach = kMaxCentreDistance * (normalisedReach_ ? normalisedRadius_ : own.meanRadius());
    const double factor = normalises() ? normalisedRadius_ / own.meanRadius() : 1;
    std::vector<std::size_t> near;
    tree_.find(normalises() ? Box{own.centre().array() - reach, own.centre().array() + reach} : own.boundingBox(),
               near);

    const double area = own.a() * own.b();
    std::vector<Offer> offers;
    std::vector<Ellipse> others;
    for (const std::size_t j : near) {
      const Ellipse& other = b_[j];
      const double otherArea = other.a() * other.b();
      const bool tooUnequal = std::min(area, otherArea) < (1 - kOverlapErrors.back()) * std::max(area, otherArea);
      if (taken[j] || tooUnequal || (normalises() && (other.centre() - own.centre()).norm() >= reach)) continue;
      offers.push_back({0, row, static_cast<int>(j)});
      others.push_back(other.scaled(factor));
    }
    const std::vector<double> errors = overlapErrors(std::vector(others.size(), own.scaled(factor)), others);
    for (std::size_t i = 0; i < offers.size(); ++i) offers[i].cost = errors[i];
    const auto end =
        std::remove_if(offers.begin(), offers.end(), [](const Offer& o) { return o.cost >= kOverlapErrors.back(); });
    const auto last = offers.begin() + std::min<std::ptrdiff_t>(kOffersPerRow, end - offers.begin());
    std::partial_sort(offers.begin(), last, end,
                      [](const Offer& p, const Offer& q) { return std::tie(p.cost, p.b) < std::tie(q.cost, q.b); });
    return {offers.begin(), last};
  }

  const std::vector<Ellipse>& a_;
  const std::vector<Ellipse>& b_;
  double normalisedRadius_;
  bool normalisedReach_;
  detail::BoxTree tree_;
};

std::vector<Offer> assignByDescriptor(const cv::Mat& descriptorsA, const cv::Mat& descriptorsB) {
  const auto quantised = detail::quantiseDescriptors(descriptorsA, descriptorsB);
  const auto findOffers = [&](const std::vector<int>& rows, const std::vector<bool>& taken) {
    std::vector<int> free;
    for (int j = 0; j < quantised.second.rows; ++j) {
      if (!taken[j]) free.push_back(j);
    }
    const detail::NeighbourTable nearest =
        detail::findNearestNeighbours(selectRows(quantised.first, rows), selectRows(quantised.second, free),
                                      kOffersPerRow)
            .ofA;
    Offers offers(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (int k = 0; k < kOffersPerRow && nearest[i][k].index >= 0; ++k) {
        offers[i].push_back({static_cast<double>(nearest[i][k].distance), rows[i], free[nearest[i][k].index]});
      }
    }
    return offers;
  };
  return detail::assignGreedily(quantised.first.rows, quantised.second.rows, findOffers);
}

}  // namespace

Repeatability measureRepeatability(const Features& a, const Features& b, const Eigen::Matrix3d& homography,
                                   const RepeatabilityOptions& options) {
  validate(a);
  validate(b);
  if (a.imageSize.empty() || b.imageSize.empty()) throw std::invalid_argument("repeatability needs both images' sizes");
  if (!(options.normalisedRadius >= 0) || !std::isfinite(options.normalisedRadius)) {
    throw std::invalid_argument("the normalised radius must be finite and not negative");
  }
  const Eigen::Matrix3d inverse = (homography / homography.norm()).inverse();
  if (!inverse.allFinite()) throw std::invalid_argument("the homography is singular or not finite");

  const CommonRegions inA = commonRegions(a, homography, b.imageSize);
  const CommonRegions inB = commonRegions(b, inverse, a.imageSize);
  Repeatability result;
  result.commonA = static_cast<int>(inA.own.size());
  result.commonB = static_cast<int>(inB.own.size());
  const double fewer = std::max(1, std::min(result.commonA, result.commonB));

  const OverlapOffers overlapOffers(inA.own, inB.projected, options);
  const std::vector<Offer> pairs = detail::assignGreedily(result.commonA, result.commonB, std::cref(overlapOffers));
  for (const double level : kOverlapErrors) {
    const auto count =
        static_cast<int>(std::count_if(pairs.begin(), pairs.end(), [&](const Offer& p) { return p.cost < level; }));
    result.levels.push_back({level, count, count / fewer});
  }

  std::vector<Ellipse> repeated;
  for (const Offer& pair : pairs) {
    if (pair.cost < kMatchingOverlapError) repeated.push_back(inA.own[pair.a]);
  }
  result.nonRedundant = detail::countDistinctRegions(repeated, a.imageSize) / fewer;
  const std::vector<Ellipse> all = regionEllipses(a);
  result.medianRadius = detail::medianRadius(all);
  result.coverage = detail::coveredShare(all, a.imageSize);

  if (!a.descriptors.empty() && !b.descriptors.empty()) {
    std::vector<int> partner(result.commonA, -1);
    for (const Offer& pair : pairs) partner[pair.a] = pair.cost < kMatchingOverlapError ? pair.b : -1;
    int correct = 0;
    for (const Offer& pair :
         assignByDescriptor(selectRows(a.descriptors, inA.frames), selectRows(b.descriptors, inB.frames))) {
      correct += static_cast<int>(partner[pair.a] == pair.b);
    }
    result.matching = MatchingScore{correct, correct / fewer};
  }
  return result;
}

std::string describeProtocol(const RepeatabilityOptions& options) {
  return "Mikolajczyk et al. 2005, exact areas, one-to-one, " +
         (options.normalisedRadius > 0
              ? cv::format("regions normalised to a radius of %g pixels", options.normalisedRadius)
              : "regions at their own size");
}

}  // namespace affmatch
