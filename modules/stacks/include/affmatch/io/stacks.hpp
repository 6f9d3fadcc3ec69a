#pragma once

#include <filesystem>

#include "affmatch/io/image.hpp"
#include "affmatch/registration/registration.hpp"

namespace affmatch {

struct StackOptions {
  MatchOptions matching;  ///< Its guess is for the first page, and its progress counts the pages.
  WarpOptions warping;
  ReadImageOptions reading;
  cv::Mat fixedMask;
  cv::Mat movingMask;
  bool despiteWarnings =
      false;  ///< Otherwise a page whose result is in doubt is left empty, and a file with further images refused.
              /// Told, in a sentence, of each thing that an input holds and the output cannot; and of axes that seem
              /// mistaken.
  std::function<void(const std::string&)> onLoss = {};
};

/// How one page lies on the fixed image.
struct PageMotion {
  std::filesystem::path file;
  int page = 0;  ///< In that file, from 0.
  /// From the fixed image to the page: the model, or the affine transform that fits a dense field best. Empty if it
  /// failed.
  std::optional<Eigen::Matrix3d> matrix;
  double confidence = 0;
  std::string warning;  ///< Why it failed, or what is in doubt.
};

/// Warps every page of the moving files on the fixed image, and writes them to `output`, a TIFF, if that is named.
/// A single file keeps its axes and its metadata, with the fixed image's pixel size. The channels and slices of one
/// time point move together, and of a fixed stack the first time point counts. A page that fails is left empty. Three
/// pages at a time are in memory. Throws FileError, also if every page fails.
std::vector<PageMotion> registerStack(const std::filesystem::path& fixed,
                                      const std::vector<std::filesystem::path>& moving,
                                      const std::filesystem::path& output, const StackOptions& options = {});

/// A row for each page, under a header.
std::string toCsv(const std::vector<PageMotion>& motions);

}  // namespace affmatch
