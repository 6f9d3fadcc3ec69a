#include "image_cache.hpp"

#include "codecs/codecs.hpp"
#include "files/read_file.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxPixels = 48e6;
constexpr std::size_t kMinImages = 3;
constexpr std::size_t kMaxImages = 128;

ImageCache::Image load(const ImageFile& file) {
  return namingFile(file.path, [&] {
    const cv::Mat image = toImage(readStoredImage(file.path, {file.maxMegapixels}));
    return std::make_shared<const PreparedImage>(toGreyImage(image, maskOf(file, image.size())));
  });
}

}  // namespace

cv::Mat maskOf(const ImageFile& file, cv::Size size) {
  return file.mask.empty() ? cv::Mat() : readMask(file.mask, size, {file.maxMegapixels});
}

ImageCache::Image ImageCache::get(const ImageFile& file) {
  const auto find = [&] {
    return std::find_if(entries_.begin(), entries_.end(), [&](const Entry& e) { return e.path == file.path; });
  };
  std::unique_lock lock(mutex_);
  if (const auto entry = find(); entry != entries_.end()) {
    entries_.splice(entries_.begin(), entries_, entry);
  } else {
    entries_.push_front({file.path, std::async(std::launch::deferred, load, file)});
  }
  const std::shared_future<Image> future = entries_.front().image;
  lock.unlock();
  Image image = future.get();

  lock.lock();
  if (const auto entry = find(); entry != entries_.end()) entry->pixels = image->area();
  double pixels = 0;
  std::size_t count = 0;
  entries_.remove_if([&](const Entry& entry) {
    pixels += entry.pixels;
    return ++count > kMinImages && (pixels > kMaxPixels || count > kMaxImages);
  });
  return image;
}

}  // namespace affmatch::detail
