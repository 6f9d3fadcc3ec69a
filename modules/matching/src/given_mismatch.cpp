#include "given_mismatch.hpp"

#include <opencv2/core.hpp>

#include "matching/usual_sizes.hpp"
#include "pipeline.hpp"
#include "propagation/point_propagation.hpp"

namespace affmatch::detail {
namespace {

using Given = std::vector<GivenMatch>;

constexpr double kMaxOutsideShare = 0.1;   // of the matches
constexpr double kBorderSlack = 2;         // pixels
constexpr double kMinVerifiedShare = 0.1;  // of the matches; with fewer, the coordinates are checked
constexpr double kFilledShare = 0.6;       // of an image's width or height, that matches reach as a rule
constexpr double kVariantLead = 3;         // in matches, by which other coordinates must agree better with the images
constexpr double kUnconfirmedConfidence = 0.5;  // at most; matches of other images agree just as well with each other
bool liesIn(const Eigen::Vector2d& point, cv::Size size) {
  return point.minCoeff() >= -kBorderSlack && point.x() <= size.width + kBorderSlack &&
         point.y() <= size.height + kBorderSlack;
}

bool fitsSizes(const Given& given, cv::Size sizeA, cv::Size sizeB) {
  const auto outside = std::count_if(given.begin(), given.end(),
                                     [&](const GivenMatch& m) { return !liesIn(m.a, sizeA) || !liesIn(m.b, sizeB); });
  return static_cast<double>(outside) <= kMaxOutsideShare * static_cast<double>(given.size());
}

/// The greatest share of an image's width or height that a point reaches.
double reachOf(const Given& given, cv::Size sizeA, cv::Size sizeB) {
  double reach = 0;
  for (const GivenMatch& m : given)
    reach =
        std::max({reach, m.a.x() / sizeA.width, m.a.y() / sizeA.height, m.b.x() / sizeB.width, m.b.y() / sizeB.height});
  return reach;
}

double countAgreeing(const Pair& pair, const Given& given, const std::vector<Match>& found) {
  const std::vector<const Match*> agreeing = agreeingMatches(given, found, extentOf(pair.a));
  return static_cast<double>(given.size() - std::count(agreeing.begin(), agreeing.end(), nullptr));
}

/// The matches as they would be without one of the usual mistakes.
struct Variant {
  Given given;
  cv::Size resizedA;       ///< Empty unless that is the mistake.
  const char* cause = "";  ///< Of any other.
  double agreeing = 0;     ///< How many the images confirm.
};

/// Where a point lands when its image is rotated clockwise by right angles, and then has this size.
Eigen::Vector2d turnedInto(cv::Size size, int quarters, const Eigen::Vector2d& point) {
  if (quarters == 0) return point;
  const Eigen::Vector2d before = turnedInto({size.height, size.width}, quarters - 1, point);
  return {size.width - 1 - before.y(), before.x()};
}

std::vector<Variant> variantsOf(const Given& given, cv::Size sizeA, cv::Size sizeB) {
  std::vector<Variant> variants{{given, {}, "A and B seem to be swapped."}};
  for (GivenMatch& match : variants[0].given) std::swap(match.a, match.b);
  const auto scaled = [](const Eigen::Vector2d& point, cv::Size from, cv::Size to) -> Eigen::Vector2d {
    return (point.array() + 0.5) * Eigen::Array2d(to.width, to.height) / Eigen::Array2d(from.width, from.height) - 0.5;
  };
  for (const auto& [inA, inB] : usualResizings(sizeA, sizeB)) {
    if (!fitsSizes(given, inA, inB) || reachOf(given, inA, inB) < kFilledShare) continue;
    variants.push_back({given, inA});
    for (GivenMatch& match : variants.back().given)
      match = {scaled(match.a, inA, sizeA), scaled(match.b, inB, sizeB), match.score};
  }
  constexpr int kQuarters = 4;
  for (int turns = 1; turns < kQuarters * kQuarters; ++turns) {
    variants.push_back(
        {given,
         {},
         "They seem to belong to the images as they are stored, before EXIF's rotation. Read the images without it."});
    for (GivenMatch& match : variants.back().given)
      match = {turnedInto(sizeA, turns % kQuarters, match.a), turnedInto(sizeB, turns / kQuarters, match.b),
               match.score};
  }
  return variants;
}

/// Empty if no variant has that many. Similar sizes agree alike, so all that come near the best are named.
std::string describeBest(const std::vector<Variant>& variants, double least) {
  const Variant& best = *std::max_element(variants.begin(), variants.end(),
                                          [](const Variant& x, const Variant& y) { return x.agreeing < y.agreeing; });
  if (best.agreeing <= least) return {};
  if (best.resizedA.empty()) return best.cause;
  std::string sizes;
  for (const Variant& variant : variants) {
    if (!variant.resizedA.empty() && kVariantLead * variant.agreeing > best.agreeing)
      sizes += cv::format("%s%dx%d", sizes.empty() ? "" : " or ", variant.resizedA.width, variant.resizedA.height);
  }
  return "They seem to belong to images that were resized, A to " + sizes + ". Scale them back.";
}

/// Empty if none is evident. `found` are verified matches, with which the variants are compared.
std::string causeOfMismatch(const Pair& pair, const std::vector<Match>& found) {
  const Given& given = pair.options.given;
  const cv::Size sizeA = pair.a.imageSize, sizeB = pair.b.imageSize;
  const auto isNormalised = [](const GivenMatch& m) {
    return std::max(m.a.cwiseAbs().maxCoeff(), m.b.cwiseAbs().maxCoeff()) < 1.5;
  };
  if (std::all_of(given.begin(), given.end(), isNormalised))
    return "They seem to be normalised. Convert them to pixels.";
  const double least = kVariantLead * std::max(kVariantLead, countAgreeing(pair, given, found));
  std::vector<Variant> variants = variantsOf(given, sizeA, sizeB);
  for (Variant& variant : variants) variant.agreeing = countAgreeing(pair, variant.given, found);
  std::string cause = describeBest(variants, least);
  if (!cause.empty() || fitsSizes(given, sizeA, sizeB)) return cause;
  return fitsSizes(given, sizeB, sizeA)
             ? "Many lie outside the images, but would not if A and B, or x and y, were swapped."
             : "Many lie outside the images. They may belong to images of another size.";
}

}  // namespace

MatchResult runCheckingGiven(const Pair& pair, Context& context) {
  MatchResult result = runPipeline(pair, context);
  const Given& given = pair.options.given;
  // Matches that the options rule out are no mistake in the coordinates.
  const bool mayBeRuledOut =
      pair.options.motion != Motion::Any || pair.options.guessError > 0 || context.deadline.wasCutShort();
  const bool hasOwnReason =
      result.matches.empty() && !result.warnings.empty() && result.warnings[0].kind != WarningKind::NothingInCommon;
  if (given.empty() || !pair.alignsPixels() || mayBeRuledOut || hasOwnReason) return result;
  const auto verified =
      static_cast<double>(std::count_if(result.matches.begin(), result.matches.end(), [&](const Match& m) {
        return m.given >= 0 && m.witness != Witness::None && result.inliers[m.given];
      }));
  if (fitsSizes(given, pair.a.imageSize, pair.b.imageSize) &&
      verified > kMinVerifiedShare * static_cast<double>(given.size()))
    return result;

  const bool restsOnPoints = std::any_of(result.matches.begin(), result.matches.end(),
                                         [](const Match& m) { return m.witness == Witness::None; });
  Pair alone = pair;
  alone.options.given.clear();
  alone.options.guidedMatches = true;
  const MatchResult own = restsOnPoints || pair.givenOnly() ? runPipeline(alone, context) : result;
  std::string cause = causeOfMismatch(pair, own.matches);
  if (cause.empty() && verified > 0) return result;
  const bool contradicted = own.warnings.empty() && countAgreeing(pair, given, own.matches) < kVariantLead;
  if (cause.empty() && restsOnPoints && !contradicted) {
    result.confidence = std::min(result.confidence, kUnconfirmedConfidence);
    result.warnings.push_back({WarningKind::GivenMismatch,
                               "The given matches agree with each other, but no patch confirms any. Check that they "
                               "belong to these images, at this size."});
    return result;
  }
  if (restsOnPoints || pair.givenOnly()) {
    result = pair.givenOnly() ? MatchResult() : own;
    result.inliers.assign(given.size(), false);
  }
  if (cause.empty()) cause = "They may be false, or belong to other images, to resized ones, or to A and B swapped.";
  result.warnings.insert(result.warnings.begin(),
                         {WarningKind::GivenMismatch, "The given matches do not fit the images. " + cause});
  return result;
}

}  // namespace affmatch::detail
