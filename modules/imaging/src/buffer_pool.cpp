#include "buffer_pool.hpp"

#include <sys/mman.h>

#include <list>
#include <mutex>
#include <opencv2/core/utility.hpp>
#include <stdexcept>

namespace affmatch::detail {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;  // bytes
constexpr std::size_t kMaxKeptBytes = std::size_t{96} << 20;
constexpr int kRowSamples = 1024;  // planes start on whole rows of the buffer

class PoolAllocator : public cv::MatAllocator {
 public:
  cv::UMatData* allocate(int /*dims*/, const int* sizes, int type, void* /*data*/, std::size_t* steps,
                         cv::AccessFlag /*flags*/, cv::UMatUsageFlags /*usage*/) const override {
    steps[1] = CV_ELEM_SIZE(type);
    steps[0] = steps[1] * sizes[1];
    const std::size_t bytes = cv::alignSize(steps[0] * sizes[0], kHugePage);
    if (cv::UMatData* kept = takeKept(bytes)) return kept;
    void* const memory = mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    auto* const block = new cv::UMatData(this);
    block->origdata = static_cast<uchar*>(memory);
    block->data = cv::alignPtr(block->origdata, kHugePage);
    block->size = bytes;
#ifdef MADV_HUGEPAGE
    madvise(block->data, bytes, MADV_HUGEPAGE);
#endif
    return block;
  }

  bool allocate(cv::UMatData* block, cv::AccessFlag /*flags*/, cv::UMatUsageFlags /*usage*/) const override {
    return block != nullptr;
  }

  void deallocate(cv::UMatData* block) const override {
    const std::lock_guard lock(mutex_);
    kept_.push_front(block);
    for (keptBytes_ += block->size; keptBytes_ > kMaxKeptBytes; kept_.pop_back()) {
      keptBytes_ -= kept_.back()->size;
      munmap(kept_.back()->origdata, kept_.back()->size + kHugePage);
      delete kept_.back();
    }
  }

 private:
  cv::UMatData* takeKept(std::size_t bytes) const {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(kept_.begin(), kept_.end(), [&](const cv::UMatData* block) {
      return block->size >= bytes && block->size < 2 * bytes;
    });
    if (found == kept_.end()) return nullptr;
    cv::UMatData* const block = *found;
    kept_.erase(found);
    keptBytes_ -= block->size;
    return block;
  }

  mutable std::mutex mutex_;
  mutable std::list<cv::UMatData*> kept_;  // the latest first
  mutable std::size_t keptBytes_ = 0;
};

/// With a row to spare, since the samplers read a little past a plane's end.
int rowsFor(cv::Size plane) {
  return static_cast<int>(static_cast<std::size_t>(plane.width) * plane.height / kRowSamples) + 2;
}

}  // namespace

PlaneBuffer::PlaneBuffer(const std::vector<cv::Size>& planes) {
  static auto* const kAllocator = new PoolAllocator;  // never destroyed: a static image may outlive it
  int rows = 0;
  for (const cv::Size plane : planes) rows += rowsFor(plane);
  if (static_cast<std::size_t>(rows) * kRowSamples * sizeof(ushort) >= kHugePage / 2) buffer_.allocator = kAllocator;
  buffer_.create(rows, kRowSamples);
}

cv::Mat1w PlaneBuffer::next(cv::Size size) {
  cv::Mat1w plane(size.height, size.width, buffer_[usedRows_]);
  usedRows_ += rowsFor(size);
  if (usedRows_ > buffer_.rows) throw std::logic_error("the planes exceed their buffer");
  plane.u = buffer_.u;
  plane.addref();
  return plane;
}

}  // namespace affmatch::detail
