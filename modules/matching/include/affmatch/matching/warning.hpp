#pragma once

#include <string>

namespace affmatch {

/// Why a result should not be taken on trust, or why there is none.
enum class WarningKind {
  LittleTexture,         ///< No result: an image shows too little to match.
  NothingInCommon,       ///< No result: nothing agrees more than it would by chance.
  Ambiguous,             ///< A pattern repeats, and another result fits about as well.
  Overlay,               ///< What agrees is fixed to the camera or the screen, and the rest differs.
  Mirrored,              ///< B matches better as a mirror image, which the options do not allow.
  WeakEvidence,          ///< The confidence is low.
  UncertainModel,        ///< The matches lie in too small a part, or are too loose, to fix the model.
  Planar,                ///< The matches lie on one plane, which leaves the epipolar geometry open.
  Panoramic,             ///< The camera only rotated, so there is no baseline.
  AssumedCamera,         ///< The intrinsics were not given, but taken from the image's EXIF.
  DoubtfulCamera,        ///< The intrinsics do not fit the image's size, or the matches.
  OtherMotion,           ///< Another part of the pair moves differently, and could be the one that is meant.
  CutShort,              ///< The time limit ended the search.
  GivenMismatch,         ///< The given matches do not fit the images.
  ModelTooSimple,        ///< The matched surface needs a more general model than the one that was asked for.
  TooFewMatches,         ///< No result: the model needs more matches than were given.
  Collinear,             ///< The matches lie on one line, which does not determine the model.
  UncertainFocalLength,  ///< No intrinsics were given, and the matches do not determine the focal length.
};

/// The enumerator's name in lower case, with hyphens: "little-texture".
const char* toString(WarningKind kind);

struct Warning {
  WarningKind kind;
  std::string message;  ///< A sentence for the user.
};

}  // namespace affmatch
