#pragma once

#include <future>
#include <list>
#include <mutex>

#include "features/prepared_image.hpp"
#include "tasks.hpp"

namespace affmatch::detail {

/// Empty if it has none. Throws FileError.
cv::Mat maskOf(const ImageFile& file, cv::Size size);

/// The images that were last used, with their scale spaces, in about a gigabyte.
class ImageCache {
 public:
  using Image = std::shared_ptr<const PreparedImage>;

  /// Throws FileError.
  Image get(const ImageFile& file);

 private:
  struct Entry {
    std::string path;
    std::shared_future<Image> image;
    double pixels = 0;  // once it is read
  };

  std::mutex mutex_;
  std::list<Entry> entries_;  // the latest first
};

}  // namespace affmatch::detail
