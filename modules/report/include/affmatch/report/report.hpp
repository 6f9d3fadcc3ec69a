#pragma once

#include <opencv2/core/mat.hpp>
#include <string>

#include "affmatch/features/features.hpp"
#include "affmatch/geometry/ellipse.hpp"
#include "affmatch/matching/result.hpp"

/// Pictures and pages. Images may have any depth; large ones are reduced.
namespace affmatch {

/// Both images, with the matches coloured by region, as 8-bit BGR. Every match is a dot; as many as stay readable are
/// also drawn as ellipses, and a few are joined by lines.
cv::Mat drawMatches(const cv::Mat& imageA, const cv::Mat& imageB, const MatchResult& result);

/// The image with each region's ellipse at its detection scale, as 8-bit BGR.
cv::Mat drawFeatures(const cv::Mat& image, const Features& features);

/// An SVG of two ellipses, their crossings and their shaded intersection.
std::string drawOverlap(const Ellipse& first, const Ellipse& second);

/// A self-contained HTML page on which to explore a result. The names are only shown.
std::string matchReport(const cv::Mat& imageA, const cv::Mat& imageB, const MatchResult& result,
                        const std::string& nameA = "A", const std::string& nameB = "B");

}  // namespace affmatch
