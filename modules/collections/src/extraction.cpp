#include "extraction.hpp"

#include "features/report_progress.hpp"
#include "files/read_file.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"
#include "io/upright_camera.hpp"

namespace affmatch::detail {
namespace {

constexpr double kShareOfWork = 0.1;
constexpr std::size_t kImagesPerTransaction = 16;  // fixed, since they are also the evidence for a shared camera
constexpr std::size_t kMinFrames = 3;              // of one size and without EXIF, to be taken for one camera's

constexpr double kMaxOffCentre = 0.2;  // of a side

bool sameSize(const ImageFacts& p, const ImageFacts& q) { return p.width == q.width && p.height == q.height; }

class ImageTable {
 public:
  explicit ImageTable(CollectionState& state)
      : state_(state), ids_(state.colmap.imageIds()), facts_(state.journal.images()) {
    for (const auto& [id, facts] : facts_) sizes_[state.colmap.cameraOf(id)] = {facts.width, facts.height};
  }

  std::optional<CollectionImage> find(const std::string& name) const {
    const auto id = ids_.find(name);
    if (id == ids_.end() || facts_.count(id->second) == 0) return std::nullopt;
    return CollectionImage{id->second, name, facts_.at(id->second)};
  }

  void add(const std::map<std::string, Extraction>& batch) {
    ids_ = state_.colmap.imageIds();  // another run may have added some
    std::vector<ImageFacts> all;
    for (const auto& [id, facts] : facts_) all.push_back(facts);
    for (const auto& [name, extraction] : batch) all.push_back(extraction.facts);
    const bool uniform = all.size() >= kMinFrames &&
                         std::all_of(all.begin(), all.end(), [&](const ImageFacts& f) { return sameSize(f, all[0]); });
    for (const auto& [name, extraction] : batch) {
      const ImageFacts& facts = extraction.facts;
      const bool isNew = ids_.count(name) == 0;
      if (isNew)
        ids_[name] = state_.colmap.addImage(
            name, facts,
            state_.options.intrinsics.empty() ? sharedCamera(facts, uniform) : calibratedCamera(name, extraction));
      const ImageId id = ids_[name];
      if (state_.colmap.sizeOf(id) != std::array<std::int64_t, 2>{facts.width, facts.height}) {
        state_.reports(state_.fileOf(name).path + ": the database has it with another size");
        continue;
      }
      const bool bare = !state_.colmap.keypoints(id);
      state_.journal.addImage(id, extraction, bare);
      facts_[id] = facts;
      state_.summary.images += bare ? 1 : 0;
    }
  }

 private:
  /// For the pixels as they are stored.
  std::int64_t calibratedCamera(const std::string& name, const Extraction& image) {
    const cv::Size stored(image.facts.width, image.facts.height);
    const cv::Size size = swapsSides(image.orientation) ? cv::Size(stored.height, stored.width) : stored;
    const Camera camera = namingFile(state_.options.intrinsics, [&] {
      try {
        return uprightCamera(
            parseCamera(readText(state_.options.intrinsics), size, 0, [&] { return image.orientation; }), size,
            undoing(image.orientation));
      } catch (const std::exception& error) {
        throw std::runtime_error(std::string(error.what()) + " (for " + name + ")");
      }
    });
    const Eigen::Array2d centre =
        camera.matrix.topRightCorner<2, 1>().array() / Eigen::Array2d(stored.width, stored.height);
    if (camera.matrix(0, 1) != 0) throw FileError(state_.options.intrinsics, "COLMAP has no camera with a skew");
    for (const auto& [id, known] : state_.journal.cameras()) {
      if (known.matrix == toStored(camera.matrix) && known.distortion.coefficients == camera.distortion.coefficients &&
          sizes_[id] == stored)
        return id;
    }
    if ((centre - 0.5).abs().maxCoeff() > kMaxOffCentre)
      state_.summary.notes.push_back("the principal point is far from the middle of " + name +
                                     "; are the intrinsics for this size?");
    const std::int64_t id = state_.colmap.addCamera(image.facts, camera);
    state_.journal.addCamera(id, {true, toStored(camera.matrix), camera.distortion});
    sizes_[id] = stored;
    return id;
  }

  std::optional<std::int64_t> sharedCamera(const ImageFacts& image, bool uniform) const {
    for (const auto& [id, other] : facts_) {
      const bool sameExif = other.focalLength == image.focalLength && other.camera == image.camera;
      if (sameSize(other, image) && (state_.options.singleCamera || (sameExif && (image.focalLength > 0 || uniform))))
        return state_.colmap.cameraOf(id);
    }
    return std::nullopt;
  }

  CollectionState& state_;
  std::map<std::string, ImageId> ids_;
  std::map<ImageId, ImageFacts> facts_;
  std::map<std::int64_t, cv::Size> sizes_;  // by camera
};

}  // namespace

void extractImages(const std::vector<std::string>& names, CollectionState& state) {
  ImageTable table(state);
  std::vector<std::string> pending;
  std::copy_if(names.begin(), names.end(), std::back_inserter(pending),
               [&](const std::string& name) { return !table.find(name); });
  const std::size_t step = kImagesPerTransaction * std::max<std::size_t>(1, state.batchSize / kImagesPerTransaction);
  for (std::size_t first = 0; first < pending.size(); first += step) {
    reportProgress(state.options.progress, "images",
                   kShareOfWork * static_cast<double>(first) / static_cast<double>(pending.size()));
    std::vector<ExtractTask> tasks;
    for (std::size_t i = first; i < std::min(first + step, pending.size()); ++i)
      tasks.push_back({state.fileOf(pending[i]), state.options.preset, state.options.maxRegions});
    auto outcomes = runTasks(state.executor, tasks);
    std::map<std::string, Extraction> batch;
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      if (!state.reports(outcomes[i].problem)) batch[pending[first + i]] = std::move(outcomes[i].result);
      if ((i + 1) % kImagesPerTransaction != 0 && i + 1 < outcomes.size()) continue;
      state.sqlite.transaction([&] { table.add(batch); });
      batch.clear();
    }
  }
  for (const std::string& name : names) {
    if (const auto image = table.find(name)) state.images.push_back(*image);
  }
  std::map<std::int64_t, CalibratedCamera> cameras = state.journal.cameras();
  for (CollectionImage& image : state.images) image.camera = cameras[state.colmap.cameraOf(image.id)];
  std::sort(state.images.begin(), state.images.end(),
            [](const CollectionImage& p, const CollectionImage& q) { return p.id < q.id; });
}

}  // namespace affmatch::detail
