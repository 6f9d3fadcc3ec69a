#include "warnings.hpp"

#include "models/residuals.hpp"
#include "worth.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kFewFeatures = 12;
constexpr double kMaxPoseUncertainty = 5;      // degrees
constexpr double kMaxPlaneUncertainty = 4;     // shared pixels
constexpr double kMaxEpipolarUncertainty = 4;  // shared pixels

Warning reasonForNoAnswer(const PairState& pair) {
  if (pair.isTied()) {
    return {WarningKind::Ambiguous,
            "A pattern repeats, and several answers fit equally well. Show more of its surroundings, or give a guess."};
  }
  if (std::min(pair.a.frames.size(), pair.b.frames.size()) < kFewFeatures) {
    return {WarningKind::LittleTexture,
            "An image has too little texture to match. Check its focus, exposure and mask."};
  }
  return {WarningKind::NothingInCommon, "The images seem to show nothing in common."};
}

std::optional<Warning> doubtAbout(const FittedModel& model) {
  if (model.configuration == Configuration::Panoramic) {
    return Warning{
        WarningKind::Panoramic,
        "The camera turned on the spot, so there is a rotation but no baseline. Move the camera, or fit a homography."};
  }
  const bool planar = model.configuration == Configuration::Planar;
  if (model.pose) {
    const double degrees = std::max(model.pose->rotationUncertainty, model.pose->translationUncertainty);
    if (degrees <= kMaxPoseUncertainty) return std::nullopt;
    if (planar)
      return Warning{WarningKind::Planar, cv::format("The matches lie on one plane, and the pose may be %.0f degrees "
                                                     "off. Include something before or behind it.",
                                                     degrees)};
    return Warning{
        WarningKind::UncertainModel,
        cv::format("The pose may be %.0f degrees off. Take views that share more, or have a longer baseline.",
                   degrees)};
  }
  if (planar && model.kind == Model::Fundamental) {
    return Warning{WarningKind::Planar,
                   "The matches lie on one plane, or the camera only turned, so the fundamental matrix is arbitrary. "
                   "Fit a homography, or give the intrinsics."};
  }
  if (model.uncertainty <= (model.kind == Model::Fundamental ? kMaxEpipolarUncertainty : kMaxPlaneUncertainty))
    return std::nullopt;
  return Warning{WarningKind::UncertainModel, cv::format("The matches lie in too small a part, or are too loose, to "
                                                         "fix the model: away from them it may be %.0f pixels off.",
                                                         model.uncertainty)};
}

}  // namespace

void refuseLookAlike(PairState& pair) {
  const double lead = pair.hasStructureMatches() || isEpipolar(pair.options.model) ? kLeastLeadOfSparse : kLeastLead;
  if (pair.matches.empty() || pair.worth() >= lead * pair.lookAlikeWorth) return;
  pair.refuse(
      {WarningKind::Ambiguous,
       "Many parts look alike, and no answer stands out. Use views that have more in common, or give a guess."});
}

std::vector<Warning> warningsFor(const PairState& pair, const MatchResult& result) {
  std::vector<Warning> warnings = pair.warnings;
  if (result.matches.empty()) return warnings.empty() ? std::vector{reasonForNoAnswer(pair)} : warnings;
  if (pair.isTied()) {
    warnings.push_back({WarningKind::Ambiguous,
                        "A pattern repeats, and another answer fits about as well. Check this one, or give a guess."});
  }
  if (!pair.isTrusted()) {
    warnings.push_back(
        {WarningKind::WeakEvidence,
         "Little agrees, and things that merely look alike can agree as much. Check the matches by eye."});
  }
  if (const auto doubt = result.model ? doubtAbout(*result.model) : std::nullopt) warnings.push_back(*doubt);
  return warnings;
}

}  // namespace affmatch::detail
