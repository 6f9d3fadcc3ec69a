#pragma once

#include <filesystem>

#include "affmatch/features/features.hpp"

namespace affmatch {

enum class FeatureFormat {
  Oxford,  ///< Ellipses at kRegionMagnification, with no orientation. Without descriptors, each appears once.
  Json,    ///< Oriented frames, responses and the image's size.
};

/// Reads either format, telling them apart by content. Throws FileError.
Features readFeatures(const std::filesystem::path& path);

/// Writes the descriptors too, if there are any.
void writeFeatures(const std::filesystem::path& path, const Features& features, FeatureFormat format);
/// The same, as text.
std::string formatFeatures(const Features& features, FeatureFormat format);

}  // namespace affmatch
