#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace affmatch::detail {

/// Sorted paths from a folder, with "/" between parts.
struct ImageListing {
  std::vector<std::string> images;
  std::vector<std::string> passedOver;  ///< Images of formats that we do not read.
};

/// The files in and below a folder, known by their extensions. Hidden files and folders are left out.
ImageListing listImages(const std::filesystem::path& folder);

/// Images of one scene, and the homographies from the first to each other.
struct Sequence {
  struct View {
    int number;  ///< From 2.
    std::filesystem::path image;
    std::filesystem::path homography;
  };

  std::string name;
  std::filesystem::path first;
  std::vector<View> others;
};

/// The one sequence in `folder`, or those of a whole set, in the Oxford, HPatches or EVD layout. Throws FileError.
std::vector<Sequence> findSequences(const std::filesystem::path& folder);

/// Someone's region file for an image of the data set in `root`: under `regions`, in the image's subfolder, and with
/// a name that continues the image's stem with a dot. Throws FileError unless there is exactly one.
std::filesystem::path findRegionFile(const std::filesystem::path& regions, const std::filesystem::path& root,
                                     const std::filesystem::path& image);

}  // namespace affmatch::detail
