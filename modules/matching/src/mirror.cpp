#include "mirror.hpp"

#include "features/describe.hpp"
#include "features/descriptor_symmetries.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

constexpr int kHintFeatures = 800;  // the strongest of each image
constexpr float kDistinctRatio = 0.7F;
constexpr int kMinHints = 8;
constexpr double kLeadOfMirror = 1.15;  // a symmetric scene matches both ways, and is then taken as it is
constexpr double kClearLeadOfMirror = 4;

Eigen::Matrix3d flipOver(int width) { return (Eigen::Matrix3d() << -1, 0, width - 1, 0, 1, 0, 0, 0, 1).finished(); }

/// Keeps the first axis, which is the orientation, and the sign of the determinant.
Frame mirrored(Frame frame, int width) {
  frame.centre.x() = width - 1 - frame.centre.x();
  frame.axes.row(0) *= -1;
  frame.axes.col(1) *= -1;
  return frame;
}

int distinctMatches(const cv::Mat& a, const cv::Mat& b) {
  const NearestNeighbours nearest = findNearestNeighbours(a, b, 2);
  int count = 0;
  for (int i = 0; i < a.rows; ++i) {
    const Neighbour* const best = nearest.ofA[i];
    const bool distinct =
        static_cast<float>(best[0].distance) < kDistinctRatio * kDistinctRatio * static_cast<float>(best[1].distance);
    count += static_cast<int>(distinct && nearest.ofB[best[0].index][0].index == i);
  }
  return count;
}

bool hintsAtMirror(const Features& a, const Features& b) {
  if (!hasOurDescriptors(a) || !hasOurDescriptors(b)) return false;
  const auto strongest = [](const Features& f) {
    return f.descriptors.rowRange(0, std::min(kHintFeatures, f.descriptors.rows));
  };
  const int hints = distinctMatches(strongest(a), mirroredDescriptors(strongest(b)));
  return hints >= kMinHints && hints > distinctMatches(strongest(a), strongest(b));
}

/// Described anew, since the caller's descriptors may be of any kind.
Features described(Features features) {
  features.descriptors = describeFrames(features.pixels->pyramid(), features.frames);
  return features;
}

}  // namespace

std::unique_ptr<PairState> betterAsMirrorImage(const PairState& pair) {
  if (pair.selection.firstWitness() != Witness::Grey) return nullptr;
  MatchOptions options = pair.options;
  const int width = pair.b.imageSize.width;
  const Eigen::Vector2d middle(pair.a.imageSize.width / 2.0, pair.a.imageSize.height / 2.0);
  const bool guessed = options.guess && linearised(*options.guess, middle).linear.determinant() < 0;
  const bool asked = options.mirror && (guessed || !pair.isAmple());
  if (!asked && !pair.timer.run("candidates", 0, [&] { return hintsAtMirror(pair.a, pair.b); })) return nullptr;

  options.simulateViews &= options.mirror;
  options.guess = guessed ? std::optional<Eigen::Matrix3d>(flipOver(width) * *options.guess) : std::nullopt;
  if (options.intrinsicsA) {
    const Camera camera = camerasOf(options).b;
    options.intrinsicsB = flipOver(width) * camera.matrix * Eigen::Vector3d(-1, 1, 1).asDiagonal();
    options.distortionB = camera.distortion;
    if (!camera.distortion.fisheye) options.distortionB.coefficients[3] *= -1;  // p2, which is along x
  }
  Features flipped = pair.b;
  for (Frame& frame : flipped.frames) frame = mirrored(frame, width);
  flipped.pixels = std::make_shared<const PreparedImage>(mirrored(pair.b.pixels->image()));
  auto other = std::make_unique<PairState>(described(pair.a), described(flipped), options, pair.timer);
  search(*other);
  return other->worth() > kLeadOfMirror * pair.worth() ? std::move(other) : nullptr;
}

void warnOfMirrorImage(PairState& pair, const PairState& flipped) {
  if (!flipped.isTrusted()) return;
  if (flipped.worth() > kClearLeadOfMirror * pair.worth()) {
    pair.refuse({WarningKind::Mirrored,
                 "One image seems to be a mirror image of the other. Allow that with the mirror option."});
  } else {
    pair.warnings.push_back(
        {WarningKind::Mirrored,
         "One image matches better as a mirror image. Unless the scene is symmetric, use the mirror option."});
  }
}

MatchResult mirroredBack(MatchResult result, int width) {
  const Eigen::Matrix3d flip = flipOver(width);
  const Eigen::Matrix2d linear = flip.topLeftCorner<2, 2>();
  for (Match& match : result.matches) {
    match.b = mirrored(match.b, width);
    match.local = linear * match.local;
    match.covariance = linear * match.covariance * linear;
  }
  result.regions = summariseRegions(result.matches);
  for (Instance& instance : result.instances) {
    instance.homography = flip * instance.homography;
    for (Eigen::Vector2d& corner : instance.outline) corner = projected(corner, flip);
  }
  if (result.model)
    result.model->matrix =
        (isEpipolar(result.model->kind) ? Eigen::Matrix3d(flip.transpose()) : flip) * result.model->matrix;
  result.mirrored = true;
  return result;
}

}  // namespace affmatch::detail
