#include "visibility.hpp"

#include <Eigen/LU>
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"
#include "imaging/no_data.hpp"

namespace affmatch::detail {
namespace {

// Lengths are in nodes.
constexpr int kLightCell = 12;         // brightness and contrast are measured over so many
constexpr int kMatchReach = 2;         // around a match, both images surely show the same
constexpr int kSpeck = 7;              // a smaller patch of either verdict is noise
constexpr double kSamples = 2000;      // for a median
constexpr float kMinNoise = 0.004F;    // of the grey range
constexpr float kNoiseFactor = 8;      // over the median squared difference at the matches
constexpr float kTextureShare = 0.35;  // of the local variance may stay unexplained, as by a slight shift
constexpr float kLightSlack = 0.04F;   // of the grey range: how far the light may differ from the estimate
constexpr float kHiddenCost = 0.3F;    // a node that loses its place to another is hidden from this cost on
constexpr double kBlockShare = 0.1;    // of the image's side: about the block that a match on structure rests on

cv::Mat1b aroundMatches(const AffineLattice& lattice, const std::vector<Match>& matches) {
  cv::Mat1b marks(lattice.size(), 0);
  for (const Match& m : matches)
    marks(cvRound(m.a.centre.y() / lattice.spacing()), cvRound(m.a.centre.x() / lattice.spacing())) = 255;
  return marks;
}

/// A smooth estimate everywhere from the values at the sure nodes.
cv::Mat1f spreadFrom(const cv::Mat1f& values, const cv::Mat1f& sure) {
  const cv::Size coarse(values.cols / kLightCell + 1, values.rows / kLightCell + 1);
  cv::Mat1f sum, weight;
  cv::resize(values.mul(sure), sum, coarse, 0, 0, cv::INTER_AREA);
  cv::resize(sure, weight, coarse, 0, 0, cv::INTER_AREA);
  cv::blur(sum, sum, {3, 3});
  cv::blur(weight, weight, {3, 3});
  cv::divide(sum, weight, sum);
  fillHoles(sum, weight > 1e-3);
  cv::resize(sum, sum, values.size());
  return sum;
}

float medianAt(const cv::Mat1f& values, const cv::Mat1b& where) {
  std::vector<float> some{0};
  const auto stride = static_cast<int>(cv::countNonZero(where) / kSamples) + 1;
  for (int i = 0, seen = 0; i < static_cast<int>(values.total()); ++i) {
    if (where(i) != 0 && seen++ % stride == 0) some.push_back(values(i));
  }
  return medianOf(std::move(some));
}

/// How much the two images differ around each node, over what noise, resampling and the light explain.
cv::Mat1f mismatch(const cv::Mat1f& fixed, const cv::Mat1f& moving, const cv::Mat1b& marks) {
  const cv::Mat1f meanF = meanAtNodes(fixed, 1), meanM = meanAtNodes(moving, 1);
  const cv::Mat1f varianceF = meanAtNodes(fixed.mul(fixed), 1) - meanF.mul(meanF);
  const cv::Mat1f varianceM = meanAtNodes(moving.mul(moving), 1) - meanM.mul(meanM);
  const cv::Mat1f covariance = meanAtNodes(fixed.mul(moving), 1) - meanF.mul(meanM);
  cv::Mat1f sure;
  marks.convertTo(sure, CV_32F, 1.0 / 255);
  cv::dilate(sure, sure, cv::Mat(), {-1, -1}, kMatchReach);
  cv::Mat1f gain;
  cv::sqrt((spreadFrom(varianceF, sure) + square(kMinNoise)) / (spreadFrom(varianceM, sure) + square(kMinNoise)), gain);
  cv::Mat1f light = meanF - gain.mul(meanM);
  light -= spreadFrom(light, sure);
  const cv::Mat1f variance = varianceF + gain.mul(gain).mul(varianceM);
  const cv::Mat1f unexplained = variance - 2 * gain.mul(covariance);
  const float noise = square(kMinNoise) + kNoiseFactor * medianAt(unexplained, marks);
  light = light.mul(light);
  const float lightNoise = square(kLightSlack) + square(kNoiseFactor) * medianAt(light, marks);
  return unexplained / (noise + kTextureShare * variance) + light / (lightNoise + variance);
}

/// Two surfaces cannot both be seen at one place of the moving image.
void hideCovered(const AffineLattice& lattice, const cv::Mat1f& cost, cv::Size movingSize, cv::Mat1b& visible) {
  const float cell = kSamplesPerNode * lattice.edge();
  cv::Mat1i owners(cvCeil(static_cast<float>(movingSize.height) / cell),
                   cvCeil(static_cast<float>(movingSize.width) / cell), -1);
  const auto forEachVisible = [&](const auto& visit) {
    for (int y = 0; y < cost.rows; ++y) {
      for (int x = 0; x < cost.cols; ++x) {
        const Eigen::Vector2f place = lattice(y, x).point / cell;
        if (visible(y, x) == 0 || !cv::Rect2f({}, owners.size()).contains(cv::Point2f(place.x(), place.y()))) continue;
        visit(y, x, owners(cvFloor(place.y()), cvFloor(place.x())));
      }
    }
  };
  forEachVisible([&](int y, int x, int& owner) {
    if (owner < 0 || cost(y, x) < cost(owner)) owner = y * cost.cols + x;
  });
  forEachVisible([&](int y, int x, int owner) {
    const Eigen::Vector2f apart = lattice.spacing() * Eigen::Vector2f(owner % cost.cols - x, owner / cost.cols - y);
    if ((lattice(y, x).linear * apart).norm() > 2 * cell && cost(y, x) > std::max(kHiddenCost, cost(owner)))
      visible(y, x) = 0;
  });
}

cv::Mat1b joinedTo(const cv::Mat1b& marks, const cv::Mat1b& visible) {
  cv::Mat1i labels;
  std::vector<uchar> reached(cv::connectedComponents(visible, labels, 4));
  for (int i = 0; i < static_cast<int>(labels.total()); ++i) reached[labels(i)] |= marks(i);
  cv::Mat1b joined(visible.size());
  for (int i = 0; i < static_cast<int>(labels.total()); ++i) joined(i) = reached[labels(i)] & visible(i);
  return joined;
}

}  // namespace

cv::Mat1b visibleNodes(const GreyPair& pair, const AffineLattice& lattice, const std::vector<Match>& matches) {
  auto [moving, inside] = pair.warped(lattice);
  const cv::Mat1b marks = aroundMatches(lattice, matches);
  const cv::Mat1f cost = mismatch(pair.fixed, moving, marks);
  cv::Mat1b visible = cost < 1;
  hideCovered(lattice, cost, pair.movingSize, visible);
  // What lies outside the moving image is decided for each pixel, and must not vote against its neighbours.
  cv::resize(inside, inside, visible.size(), 0, 0, cv::INTER_NEAREST);
  cv::erode(inside, inside, cv::Mat());
  cv::Mat1b votes, voters;
  cv::blur(visible & inside, votes, {kSpeck, kSpeck});
  cv::blur(inside, voters, {kSpeck, kSpeck});
  return joinedTo(marks, votes > voters / 2);
}

cv::Mat1b nodesAmongMatches(const AffineLattice& lattice, const std::vector<Match>& matches) {
  cv::Mat1f distance;
  cv::distanceTransform(aroundMatches(lattice, matches) == 0, distance, cv::DIST_L2, cv::DIST_MASK_3);
  // This closes the gaps of up to two blocks, and reaches half a block past the outermost matches.
  const double block = kBlockShare * std::sqrt(static_cast<double>(distance.total()));
  const cv::Mat1b near = distance < block;
  cv::distanceTransform(near, distance, cv::DIST_L2, cv::DIST_MASK_3);
  return distance > block / 2;
}

}  // namespace affmatch::detail
