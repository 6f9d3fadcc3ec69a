#pragma once

#include <opencv2/core/mat.hpp>
#include <string>

#include "affmatch/features/features.hpp"
#include "affmatch/geometry/ellipse.hpp"
#include "affmatch/io/collection_summary.hpp"
#include "affmatch/io/image.hpp"
#include "affmatch/matching/result.hpp"
#include "affmatch/registration/registration.hpp"

// Programs written against release 0.3 may rely on this.
#if __has_include("affmatch/collections/collection.hpp")
#include "affmatch/collections/collection.hpp"
#endif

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

/// The same, with the cameras that an essential model was fitted for, so that the page can show the scene.
std::string matchReport(const cv::Mat& imageA, const cv::Mat& imageB, const MatchResult& result,
                        const std::string& nameA, const std::string& nameB, const MatchOptions& options);

/// The triangulated matches as a PLY file, with their normals and A's colours. It has no points without a pose.
std::string pointCloud(const cv::Mat& imageA, const MatchResult& result);

/// A page on which to compare the fixed image with the moving one warped onto it. The field must not be empty.
std::string registrationReport(const cv::Mat& fixed, const cv::Mat& moving, const Registration& registration,
                               const std::string& fixedName = "fixed", const std::string& movingName = "moving");

/// A page with the graph of a collection's images. It reads them again for its thumbnails, unless they are very many.
std::string collectionReport(const std::filesystem::path& folder, const CollectionSummary& summary);

}  // namespace affmatch
