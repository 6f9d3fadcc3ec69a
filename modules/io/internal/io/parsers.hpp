#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "affmatch/features/features.hpp"
#include "affmatch/io/text_files.hpp"
#include "io/match_file.hpp"

/// The readers' parsers. They take decoded text, and throw std::runtime_error with the line and the cause.
namespace affmatch::detail {

/// With `orAffinity`, two rows will do.
Eigen::Matrix3d parseMatrix(std::string_view text, bool orAffinity = false);
/// Whether the text is the JSON of a result with the model of a plane.
bool hasPlaneModel(std::string_view text);
Eigen::Matrix3d parseGuess(std::string_view text);
/// This one takes a file's bytes.
MatchFile parseMatchFile(std::string_view bytes);
inline std::vector<GivenMatch> parseMatches(std::string_view bytes) { return parseMatchFile(bytes).matches; }
std::array<std::vector<Eigen::Vector2d>, 2> parsePointFile(std::string_view bytes);
/// As readCamera. `orientation` is asked for the image's EXIF orientation, if that matters.
Camera parseCamera(std::string_view text, cv::Size imageSize, int which = 0,
                   const std::function<int()>& orientation = {});
EllipsePairs parseEllipsePairs(std::string_view text);
Features parseFeatures(std::string_view text);

/// Two image names a line, as indices in `names`, which are the images in `folder`.
std::vector<std::pair<int, int>> parsePairList(std::string_view text, const std::vector<std::string>& names,
                                               const std::filesystem::path& folder = {});

}  // namespace affmatch::detail
