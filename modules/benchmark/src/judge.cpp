#include "benchmark/judge.hpp"

#include <Eigen/Geometry>
#include <Eigen/SVD>
#include <map>
#include <set>

#include "base/numeric.hpp"
#include "files/read_file.hpp"
#include "io/numpy_files.hpp"

namespace affmatch::detail {
namespace {

constexpr double kSolvedDegrees = 5;
constexpr double kWrongFactor = 4;
constexpr double kMinPrecision = 0.5;
constexpr double kPlaceSide = 2;  // pixels
constexpr int kGridStep = 8;      // pixels
constexpr int kFoundMatches = 10;

/// When a pair with ground truth for every pixel is solved.
namespace per_pixel {
constexpr double kPrecision = 0.95;
constexpr int kCellSide = 32;       // pixels
constexpr double kSeenShare = 0.9;  // of a cell's pixels have a counterpart, for it to count
constexpr double kHitShare = 0.6;   // of those cells hold a correct match
}  // namespace per_pixel

/// How the file codes it.
constexpr double kFieldUnit = 1.0 / 16;  // pixels
constexpr double kNoCounterpart = -32768;
constexpr double kUnknownCounterpart = 32767;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Eigen::Matrix3d fundamentalOf(const TruePose& pose) {
  return pose.cameraB.inverse().transpose() * -pose.rotation.colwise().cross(pose.translation) * pose.cameraA.inverse();
}

/// The transfer error in B, or the mean distance to the two epipolar lines.
double errorUnder(const Eigen::Matrix3d& matrix, bool epipolar, const Eigen::Vector2d& a, const Eigen::Vector2d& b) {
  if (!epipolar) return (projected(a, matrix) - b).norm();
  const Eigen::Vector3d inB = matrix * a.homogeneous(), inA = matrix.transpose() * b.homogeneous();
  return std::abs(inB.dot(b.homogeneous())) * (1 / inA.head<2>().norm() + 1 / inB.head<2>().norm()) / 2;
}

/// A fundamental matrix gets the true cameras, and the best of its four poses.
double poseError(const FittedModel& model, const TruePose& truth) {
  const auto turnCosine = [&](const Eigen::Matrix3d& rotation) {
    return ((rotation * truth.rotation.transpose()).trace() - 1) / 2;
  };
  double cosine = 0;
  if (model.pose) {
    cosine = std::min(turnCosine(model.pose->rotation),
                      model.pose->translation.normalized().dot(truth.translation.normalized()));
  } else {
    const Eigen::JacobiSVD<Eigen::Matrix3d> svd(truth.cameraB.transpose() * model.matrix * truth.cameraA,
                                                Eigen::ComputeFullU | Eigen::ComputeFullV);
    const Eigen::Matrix3d &u = svd.matrixU(), &v = svd.matrixV();
    const Eigen::Matrix3d w = (Eigen::Matrix3d() << 0, -1, 0, 1, 0, 0, 0, 0, 1).finished() * (u * v).determinant();
    cosine = std::min(std::max(turnCosine(u * w * v.transpose()), turnCosine(u * w.transpose() * v.transpose())),
                      std::abs(u.col(2).dot(truth.translation.normalized())));
  }
  return std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / kPi;
}

/// The mean over the part that both images show.
double transferError(const Eigen::Matrix3d& found, const Eigen::Matrix3d& truth, cv::Size sizeA, cv::Size sizeB) {
  double sum = 0;
  int count = 0;
  for (int y = 0; y < sizeA.height; y += kGridStep) {
    for (int x = 0; x < sizeA.width; x += kGridStep) {
      const Eigen::Vector2d point = projected(Eigen::Vector2d(x, y), truth);
      if (!cv::Rect2d(0, 0, sizeB.width, sizeB.height).contains(cv::Point2d(point.x(), point.y()))) continue;
      sum += (projected(Eigen::Vector2d(x, y), found) - point).norm();
      ++count;
    }
  }
  return std::isfinite(sum) && count > 0 ? sum / count : kInfinity;
}

/// NaN where the ground truth is not known.
double errorInField(const cv::Mat2f& field, const Match& match) {
  const Eigen::Vector2d& b = match.b.centre;
  const int x = std::clamp(cvFloor(b.x()), 0, field.cols - 2), y = std::clamp(cvFloor(b.y()), 0, field.rows - 2);
  Eigen::Vector2d offset = Eigen::Vector2d::Zero();
  for (int i = 0; i < 4; ++i) {
    const cv::Vec2f& value = field(y + i / 2, x + i % 2);
    const double weight = (i % 2 == 0 ? x + 1 - b.x() : b.x() - x) * (i / 2 == 0 ? y + 1 - b.y() : b.y() - y);
    if (weight != 0 || std::isnan(value[0])) offset += std::abs(weight) * Eigen::Vector2d(value[0], value[1]);
  }
  return (b + offset - match.a.centre).norm();
}

bool coversField(const cv::Mat2f& field, const std::vector<Match>& matches, const std::vector<double>& errors,
                 double tolerance) {
  cv::Mat1i seen(field.size() / per_pixel::kCellSide, 0);
  const cv::Rect cells({}, seen.size());
  for (int y = 0; y < seen.rows * per_pixel::kCellSide; ++y) {
    for (int x = 0; x < seen.cols * per_pixel::kCellSide; ++x)
      seen(y / per_pixel::kCellSide, x / per_pixel::kCellSide) += std::isfinite(field(y, x)[0]) ? 1 : 0;
  }
  if (seen.empty()) return true;
  cv::Mat1b hit(seen.size(), 0);
  for (std::size_t i = 0; i < matches.size(); ++i) {
    const Eigen::Vector2d place = matches[i].b.centre / per_pixel::kCellSide;
    const cv::Point cell(cvFloor(place.x()), cvFloor(place.y()));
    if (errors[i] <= tolerance && cells.contains(cell)) hit(cell) = 255;
  }
  const cv::Mat1b counted = seen > per_pixel::kSeenShare * square(per_pixel::kCellSide);
  return cv::countNonZero(hit & counted) >= per_pixel::kHitShare * cv::countNonZero(counted);
}

/// Solved if half of every structure's landmarks have a match near them.
void judgeLabelled(const MatchResult& answer, const TestPair& pair, double tolerance, MatcherScores& scores) {
  std::map<int, int> surplus;
  for (const Landmark& landmark : pair.landmarks) {
    const bool found = std::any_of(answer.matches.begin(), answer.matches.end(), [&](const Match& m) {
      return std::max((m.a.centre - landmark.a).norm(), (m.b.centre - landmark.b).norm()) <= tolerance;
    });
    surplus[landmark.structure] += found ? 1 : -1;
    scores.correct += found ? 1 : 0;
  }
  scores.precision = scores.error = NAN;
  scores.solved = std::all_of(surplus.begin(), surplus.end(), [](const auto& entry) { return entry.second >= 0; });
}

/// Returns the errors that are known.
std::vector<double> countCorrect(const std::vector<Match>& matches, const std::vector<double>& errors, double tolerance,
                                 MatcherScores& scores) {
  std::array<std::set<std::pair<double, double>>, 2> places;
  const auto placeOf = [](const Frame& frame) {
    return std::pair(std::floor(frame.centre.x() / kPlaceSide), std::floor(frame.centre.y() / kPlaceSide));
  };
  std::vector<double> known;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (!std::isnan(errors[i])) known.push_back(errors[i]);
    if (!(errors[i] <= tolerance)) continue;
    places[0].insert(placeOf(matches[i].a));
    places[1].insert(placeOf(matches[i].b));
  }
  const auto shareWithin = [&](double limit) {
    const auto count = std::count_if(known.begin(), known.end(), [&](double error) { return error <= limit; });
    return static_cast<double>(count) / std::max(1.0, static_cast<double>(known.size()));
  };
  for (int t = 1; t <= kAccuracyThresholds; ++t) scores.accuracy.withinPixels[t - 1] = shareWithin(t);
  scores.precision = shareWithin(tolerance);
  scores.correct = static_cast<int>(std::min(places[0].size(), places[1].size()));
  scores.found = scores.correct >= kFoundMatches && scores.precision >= kMinPrecision;
  return known;
}

/// Returns whether the model is far off.
bool judgeModel(const FittedModel& model, const TestPair& pair, const std::array<cv::Size, 2>& sizes, double tolerance,
                MatcherScores& scores) {
  const bool inDegrees = pair.pose && pair.landmarks.empty();
  if (pair.landmarks.empty()) {
    scores.error =
        pair.pose ? poseError(model, *pair.pose) : transferError(model.matrix, pair.homography, sizes[0], sizes[1]);
  } else {
    scores.error = 0;
    for (const Landmark& landmark : pair.landmarks)
      scores.error += errorUnder(model.matrix, pair.pose.has_value(), landmark.a, landmark.b) /
                      static_cast<double>(pair.landmarks.size());
  }
  const double stated = !inDegrees   ? model.uncertainty
                        : model.pose ? std::max(model.pose->rotationUncertainty, model.pose->translationUncertainty)
                                     : 0;
  if (stated > 0) scores.uncertainty = stated;
  const double most = inDegrees ? kSolvedDegrees : tolerance;
  scores.solved = scores.error <= most;
  return scores.error > kWrongFactor * most;
}

}  // namespace

cv::Mat2f readTrueField(const std::filesystem::path& file, cv::Size sizeB) {
  return namingFile(file, [&] {
    const auto requireNumpy = [](std::string_view start) {
      if (!isNumpyFile(start)) throw std::runtime_error("not a file of NumPy's");
    };
    const NumpyArray coded = parseNumpyFile(readBytes(file, requireNumpy))["to_a"];
    if (coded.shape != std::vector<std::size_t>{static_cast<std::size_t>(sizeB.height),
                                                static_cast<std::size_t>(sizeB.width), 2} ||
        std::min(sizeB.width, sizeB.height) < 2)
      throw std::runtime_error(
          cv::format("it needs an array to_a of B's size: %d x %d x 2", sizeB.height, sizeB.width));
    cv::Mat2f field(sizeB);
    std::transform(coded.values.begin(), coded.values.end(), field.ptr<float>(), [](double value) {
      return value == kNoCounterpart        ? INFINITY
             : value == kUnknownCounterpart ? NAN
                                            : static_cast<float>(value * kFieldUnit);
    });
    return field;
  });
}

MatcherScores judge(const MatchResult& answer, const TestPair& pair, cv::Size sizeA, cv::Size sizeB, double tolerance,
                    const cv::Mat2f& trueField) {
  MatcherScores scores;
  const std::vector<Match>& matches = answer.matches;
  if (pair.truth == Truth::Homography) scores.accuracy = measureAccuracy(answer, pair.homography, sizeA);
  scores.accuracy.matches = static_cast<int>(matches.size());
  bool farOff = false;
  if (pair.truth == Truth::Unrelated) {
    scores.solved = matches.empty();
    scores.precision = scores.solved ? 1 : 0;
    scores.error = NAN;
  } else if (pair.truth == Truth::Labelled) {
    judgeLabelled(answer, pair, tolerance, scores);
  } else {
    const Eigen::Matrix3d truth = pair.pose ? fundamentalOf(*pair.pose) : pair.homography;
    std::vector<double> errors(matches.size());
    std::transform(matches.begin(), matches.end(), errors.begin(), [&](const Match& m) {
      return pair.truth == Truth::PerPixel ? errorInField(trueField, m)
                                           : errorUnder(truth, pair.pose.has_value(), m.a.centre, m.b.centre);
    });
    const std::vector<double> known = countCorrect(matches, errors, tolerance, scores);
    if (pair.truth != Truth::PerPixel && answer.model)
      farOff = judgeModel(*answer.model, pair, {sizeA, sizeB}, tolerance, scores);
    if (pair.truth == Truth::PerPixel && !known.empty()) {
      scores.error = medianOf(known);
      scores.solved = scores.precision >= per_pixel::kPrecision && coversField(trueField, matches, errors, tolerance);
    }
  }
  if (matches.empty()) return scores;
  const bool warned = !answer.warnings.empty();
  scores.isFalse = !scores.solved && (scores.precision < kMinPrecision || farOff);
  scores.wrong = scores.isFalse && !warned;
  scores.needless = scores.solved && warned;
  scores.confidence = answer.confidence > 0 ? answer.confidence : warned ? 0 : 1;
  scores.cues = answer.cues;
  return scores;
}

FieldScores judgeField(const Registration& registration, const cv::Mat2f& trueField) {
  std::vector<float> errors;
  double hidden = 0;
  double invented = 0;
  for (int i = 0; i < static_cast<int>(trueField.total()); ++i) {
    const bool given = !registration.known.empty() && registration.known(i) != 0;
    const cv::Vec2f& truth = trueField(i);
    if (std::isfinite(truth[0]))
      errors.push_back(given ? static_cast<float>(cv::norm(registration.field(i) - truth)) : INFINITY);
    hidden += std::isinf(truth[0]) ? 1 : 0;
    invented += std::isinf(truth[0]) && given ? 1 : 0;
  }
  if (errors.empty()) return {};
  const auto near = std::count_if(errors.begin(), errors.end(), [](float error) { return error <= 1; });
  return {static_cast<double>(near) / static_cast<double>(errors.size()), medianOf(errors),
          hidden > 0 ? invented / hidden : NAN};
}

}  // namespace affmatch::detail
