// Responses are made and searched in strips of rows, so they stay in the cache and never fill an image-sized buffer.
#include "features/peaks.hpp"

#include <Eigen/LU>
#include <optional>

#include "base/numeric.hpp"
#include "imaging/row_kernels.hpp"
#include "responses.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kStripRows = 32;
constexpr double kHarrisScale = 1.4;  // a corner's region over its derivative scale
constexpr double kScaleSlack = 1.18;  // a neighbouring level may have this much more contrast: peaks in scale are flat
constexpr std::size_t kPeaksPerRegion = 4;  // some have no stable shape, or repeat another
constexpr std::size_t kSparePeaks = 200;
constexpr double kMinContrast = 0.006;  // of a blob, as a share of the grey range; ranking does the real selection
constexpr double kSaddleWeight = 0.55;  // saddles crowd between blobs, and add little to them
constexpr double kShoulderWeight =
    0.75;                             // of a place beside a peak in scale; it counts only where the peak has moved off
constexpr double kMaxOffset = 1;      // samples or levels; a fit that peaks farther away is not trusted
constexpr double kMinLogShare = 0.2;  // of a peak; near zero, logarithms are no guide
constexpr double kMaxEdgeRatio = 10;  // of the principal curvatures of a DoG peak
constexpr double kMinSpreadSigma = 1.26;  // pixels
constexpr double kSpreadCellsPerSigma = 6;
constexpr double kMinSpreadContrast = 0.001;

/// What tells the three detectors apart.
struct PeakRule {
  ResponseFunction response;
  int contrastPower;   // the response grows with this power of the contrast
  double scaleFactor;  // a Gaussian blob's sigma over the sigma of the level at which it peaks
  bool rejectEdges;
  bool hasSaddles = false;  // where the response is negative
  double scaleSlack = std::pow(kScaleSlack, contrastPower);
};

PeakRule ruleFor(Detector detector) {
  if (detector == Detector::HarrisAffine) return {harrisResponse, 4, kHarrisScale, false};
  if (detector == Detector::DogAffine) return {dogResponse, 1, std::sqrt(kLevelRatio), true};
  return {hessianResponse, 2, 1, false, true};
}

/// The 3x3 responses about a sample, with the sign that makes its peak a maximum.
struct Neighbourhood {
  Eigen::Matrix3d values;  // (row, column)

  Neighbourhood(const cv::Mat1f& response, int x, int y, double sign) {
    for (int row = 0; row < 3; ++row) {
      for (int column = 0; column < 3; ++column) values(row, column) = sign * response(y + row - 1, x + column - 1);
    }
  }
  double centre() const { return values(1, 1); }
  Eigen::Vector2d slope() const { return {(values(1, 2) - values(1, 0)) / 2, (values(2, 1) - values(0, 1)) / 2}; }
  Eigen::Matrix2d curvature() const {
    const double mixed = (values(0, 0) + values(2, 2) - values(0, 2) - values(2, 0)) / 4;
    return (Eigen::Matrix2d() << values(1, 0) + values(1, 2) - 2 * centre(), mixed, mixed,
            values(0, 1) + values(2, 1) - 2 * centre())
        .finished();
  }
  double at(const Eigen::Vector2d& offset) const { return centre() + offset.dot(slope() + curvature() * offset / 2); }
  /// The offset to the top of the fitted paraboloid, or none where that is no top nearby.
  Eigen::Vector2d offset() const {
    Neighbourhood logs = *this;  // a peak is more like a Gaussian than a paraboloid
    if (values.minCoeff() > kMinLogShare * centre())
      logs.values = (values / centre()).cast<float>().array().log().cast<double>();
    const Eigen::Matrix2d bend = logs.curvature();
    if (!(bend.determinant() > 0 && bend.trace() < 0)) return Eigen::Vector2d::Zero();
    return (-bend.inverse() * logs.slope()).cwiseMax(-kMaxOffset).cwiseMin(kMaxOffset);
  }
};

/// Calls visit(x, y) for each spatial extremum in the inner rows of a strip.
template <class Visit>
void forEachExtremum(const cv::Mat1f& response, double threshold, const Visit& visit) {
  std::vector<int> columns;
  for (int y = 1; y + 1 < response.rows; ++y) {
    const float* const three[] = {response[y - 1], response[y], response[y + 1]};
    columns.clear();
    findRowExtrema(three, response.cols, static_cast<float>(threshold), columns);
    for (const int x : columns) visit(x, y);
  }
}

/// Refines a spatial extremum of responses[1], if it is also one in scale. `y` counts from the strip's `firstRow`.
std::optional<Detection> scalePeak(const cv::Mat1f* responses, int x, int y, int firstRow, const Level& level,
                                   const PeakRule& rule) {
  const float value = responses[1](y, x);
  // Only the same pixel is compared across scales: asking all 26 neighbours loses peaks that drift as they blur.
  if (std::max(responses[0](y, x) / value, responses[2](y, x) / value) > rule.scaleSlack) return std::nullopt;
  const double sign = std::copysign(1.0, value);
  const Neighbourhood here(responses[1], x, y, sign);
  const Eigen::Matrix2d bend = here.curvature();
  if (rule.rejectEdges && square(bend.trace()) * kMaxEdgeRatio >= square(kMaxEdgeRatio + 1) * bend.determinant()) {
    return std::nullopt;
  }

  // First the position, then the scale at that position. A joint fit lets the scale's error leak into the position.
  const Eigen::Vector2d offset = here.offset();
  const double finer = Neighbourhood(responses[0], x, y, sign).at(offset);
  const double coarser = Neighbourhood(responses[2], x, y, sign).at(offset);
  const double sag = 2 * here.at(offset) - finer - coarser;
  const double levels = sag > 0 ? std::clamp((coarser - finer) / (2 * sag), -kMaxOffset, kMaxOffset) : 0;
  const double sigma = rule.scaleFactor * level.sigma * std::exp2(static_cast<float>(levels) / kLevelsPerDoubling);
  double contrast = std::max(here.centre(), here.at(offset) + levels * (coarser - finer) / 4);
  for (int power = rule.contrastPower; power > 1; power /= 2) contrast = std::sqrt(contrast);
  const Eigen::Vector2d centre = (Eigen::Vector2d(x, y + firstRow) + offset) * level.step;
  const bool onShoulder = !(sag > 0) || std::abs(levels) >= kMaxOffset;
  const double weight = (sign < 0 && rule.hasSaddles ? kSaddleWeight : 1) * (onShoulder ? kShoulderWeight : 1);
  const double strength = weight * contrast * std::pow(static_cast<float>(sigma), kScalePower);
  return Detection{{centre, sigma * Eigen::Matrix2d::Identity()}, static_cast<float>(strength)};
}

/// The rows of a level's inner strip [begin, end), with one more on each side.
cv::Range stripRows(std::size_t begin, std::size_t end) { return {static_cast<int>(begin), static_cast<int>(end) + 2}; }

/// 0 if there are too few.
double strengthAtRank(const std::vector<Detection>& peaks, std::size_t rank) {
  if (peaks.size() <= rank) return 0;
  std::vector<float> strengths;
  strengths.reserve(peaks.size());
  for (const Detection& peak : peaks) strengths.push_back(peak.strength);
  std::nth_element(strengths.begin(), strengths.begin() + static_cast<std::ptrdiff_t>(rank), strengths.end(),
                   std::greater<>());
  return strengths[rank];
}

}  // namespace

std::size_t peaksNeededFor(std::size_t regions) { return kPeaksPerRegion * regions + kSparePeaks; }

void addScalePeaks(const Octave& octave, Detector detector, std::size_t wanted, const RegionFilter& usable,
                   std::vector<Detection>& peaks) {
  const PeakRule rule = ruleFor(detector);
  const double weakest = strengthAtRank(peaks, peaksNeededFor(wanted));
  const auto searchStrip = [&](std::size_t begin, std::size_t end, std::vector<Detection>& found) {
    const cv::Range rows = stripRows(begin, end);
    std::array<cv::Mat1f, 3> responses;
    for (std::size_t i = 0; i < octave.size(); ++i) {
      std::rotate(responses.begin(), responses.begin() + 1, responses.end());
      rule.response(octave[i], rows, responses[2]);
      if (i < 2) continue;
      const double threshold =
          std::pow(std::max(kMinContrast, weakest / std::pow(octave[i].sigma * rule.scaleFactor, kScalePower)),
                   rule.contrastPower);
      forEachExtremum(responses[1], threshold, [&](int x, int y) {
        const auto peak = scalePeak(responses.data(), x, y, rows.start, octave[i - 1], rule);
        if (peak && usable(peak->frame)) found.push_back(*peak);
      });
    }
  };
  const auto found = parallelCollect<Detection>(octave[0].samples.rows - 2, kStripRows, searchStrip);
  peaks.insert(peaks.end(), found.begin(), found.end());
}

std::vector<Detection> findScalePeaks(const Pyramid& pyramid, Detector detector, std::size_t wanted,
                                      const RegionFilter& usable) {
  std::vector<Detection> peaks;
  // From coarse to fine: once enough peaks are known, the many weak ones of the large levels are passed over at once.
  for (auto octave = pyramid.octaves().rbegin(); octave != pyramid.octaves().rend(); ++octave)
    addScalePeaks(*octave, detector, wanted, usable, peaks);
  return peaks;
}

std::vector<Eigen::Vector2d> findSpreadPeaks(const Pyramid& pyramid, double cellSize) {
  if (pyramid.octaves().empty()) return {};
  const Level& level = pyramid.levelNear(std::max(kMinSpreadSigma, cellSize / kSpreadCellsPerSigma));
  struct Peak {
    int x, y;
    float strength;
  };
  const auto searchStrip = [&](std::size_t begin, std::size_t end, std::vector<Peak>& found) {
    const cv::Range rows = stripRows(begin, end);
    cv::Mat1f response;
    hessianResponse(level, rows, response);
    forEachExtremum(response, square(kMinSpreadContrast), [&](int x, int y) {
      found.push_back({x, y + rows.start, std::abs(response(y, x))});
    });
  };

  const double cellsPerSample = level.step / cellSize;
  const auto cellOf = [&](int coordinate) { return static_cast<std::size_t>(coordinate * cellsPerSample); };
  const std::size_t columns = cellOf(level.samples.cols) + 1;
  std::vector<Peak> best(columns * (cellOf(level.samples.rows) + 1), Peak{0, 0, 0});
  for (const Peak& peak : parallelCollect<Peak>(level.samples.rows - 2, kStripRows, searchStrip)) {
    Peak& holder = best[cellOf(peak.y) * columns + cellOf(peak.x)];
    if (peak.strength > holder.strength) holder = peak;
  }
  std::vector<Eigen::Vector2d> points;
  for (const Peak& peak : best) {
    if (peak.strength > 0) points.emplace_back(peak.x * level.step, peak.y * level.step);
  }
  return points;
}

}  // namespace affmatch::detail
