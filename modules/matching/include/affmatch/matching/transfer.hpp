#pragma once

#include <opencv2/core/mat.hpp>

#include "affmatch/features/features.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch {

enum class TransferStatus {
  Verified,       ///< Its patch was aligned in B.
  NotVisible,     ///< It lies outside A, or the matches around it put it outside B.
  LittleTexture,  ///< Its patch is too plain, or too much of an edge, to be localised.
  NotFound,       ///< Nothing predicts it, or B shows something else there, as where it is occluded.
};

/// "verified", "not-visible", "little-texture" or "not-found".
const char* toString(TransferStatus status);

struct TransferredPoint {
  Eigen::Vector2d a;                                ///< As given.
  std::optional<Eigen::Vector2d> b = std::nullopt;  ///< Only if it is verified; so are the last three.
  TransferStatus status = TransferStatus::NotFound;
  Eigen::Matrix2d local = Eigen::Matrix2d::Zero();       ///< The affine transform from A to B around the point.
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();  ///< Of `b`, in B's pixels.
  double score = 0;                                      ///< The patches' correlation.
};

struct TransferOptions {
  /// For the matching that predicts where the points lie. With a model, they must be inliers to it.
  MatchOptions matching;
  /// Empty, or a position in B for each point, which may be a few pixels off. The point is looked for only there. One
  /// that is NaN is unknown.
  std::vector<Eigen::Vector2d> roughB;
  cv::Mat maskA;  ///< Used only with images; features carry their own.
  cv::Mat maskB;
};

struct TransferResult {
  std::vector<TransferredPoint> points;  ///< One for each that was given, in order.
  MatchResult matches;                   ///< Its warnings and its confidence hold for the points too.
};

/// Finds points of A in B, to a fraction of a pixel. The points of A never move.
TransferResult transferPoints(const cv::Mat& imageA, const cv::Mat& imageB, const std::vector<Eigen::Vector2d>& pointsA,
                              const TransferOptions& options = {});

/// The same for images that detectFeatures or withImage has prepared.
TransferResult transferPoints(const Features& a, const Features& b, const std::vector<Eigen::Vector2d>& pointsA,
                              const TransferOptions& options = {});

}  // namespace affmatch
