#include "affmatch/io/stacks.hpp"

#include <Eigen/LU>
#include <map>
#include <set>

#include "affmatch/matching/match.hpp"
#include "codecs/gdal.hpp"
#include "codecs/tiff_stack.hpp"
#include "features/report_progress.hpp"
#include "files/read_file.hpp"
#include "io/text.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

using detail::StackReader;

/// The images by which a time point may be matched: the mean of its pages, and then that of each channel.
std::vector<cv::Mat> viewsOf(const StackReader& stack, std::size_t page) {
  const auto add = [](const cv::Mat& values, cv::Mat& sum) {
    sum = sum.empty() || sum.type() != values.type() ? values.clone() : cv::Mat(sum + values);
  };
  const std::vector<std::size_t>& pages = stack.timePointOf(page);
  if (pages.size() == 1) return {stack.picture(page)};
  std::map<std::size_t, cv::Mat> channels;
  std::vector<cv::Mat> views(1);
  for (const std::size_t one : pages) {
    cv::Mat values;
    stack.picture(one).convertTo(values, CV_32F);
    add(values, views[0]);
    add(values, channels[stack.channelOf(one)]);
  }
  for (auto channel = channels.begin(); channels.size() > 1 && channel != channels.end(); ++channel)
    views.push_back(channel->second);
  return views;
}

/// A time point's views, the first of which is prepared for matching.
struct TimePoint {
  std::vector<cv::Mat> views;
  Features first;
};

/// tifffile calls an unnamed axis of ImageJ's the channels, to be displayed in grey.
bool mayBeMistakenForChannels(const StackReader& stack, const std::filesystem::path& file,
                              const std::filesystem::path& fixed) {
  if (stack.pageCount() == 1 || stack.timePointOf(0).size() < stack.pageCount()) return false;
  std::error_code ignored;
  return std::filesystem::equivalent(file, fixed, ignored) ||
         stack.layout().description.find("\nmode=grayscale") != std::string::npos;
}

class StackAligner {
 public:
  StackAligner(const std::filesystem::path& fixed, const StackOptions& options)
      : options_(options), matching_(options.matching) {
    matching_.progress = nullptr;
    const StackReader stack(fixed, options.reading);
    const cv::Mat image = viewsOf(stack, 0)[0];
    fixed_ = detectFeatures(image, detectionOptions(matching_, image.size()), options.fixedMask);
    const detail::StoredImage first = stack.read(0).image;
    place_ = first.geo;
    layout_ = stack.layout();
    const bool elsewhere = detail::mayHaveOtherPlace(fixed);
    if (place_.numbers.empty() && (elsewhere || first.exif.orientation > 1))
      place_ = detail::geoTagsOf({fixed, first.exif.orientation});
    if (place_.numbers.empty() && (elsewhere || stack.hasRpcModel())) noteLoss(fixed, detail::kPlacePart);
    reportLosses();
  }

  cv::Size size() const { return fixed_.imageSize; }

  /// From now on, pages are written to `path`. Only a single file has axes that can be kept.
  void writeTo(const std::filesystem::path& path, const std::filesystem::path& name, bool single) {
    output_ = {path, name, single};
  }

  /// Each time point starts from the motion of the one before, so they are registered in order. Meanwhile the next is
  /// read, and the last page is warped and written.
  void addPages(const std::filesystem::path& file, std::size_t total) {
    const StackReader stack(file, options_.reading), forOutput(file, options_.reading);
    const std::size_t count = stack.pageCount();
    const auto firstOf = [&](std::size_t page) { return stack.timePointOf(page)[0]; };
    const auto beginsTimePoint = [&](std::size_t page) {
      return page < count && (page == 0 || firstOf(page) != firstOf(page - 1));
    };
    std::map<std::size_t, std::optional<Eigen::Matrix3d>> guesses;  // so that channels far apart get one motion
    TimePoint current = timePointAt(file, stack, 0), next;
    std::shared_ptr<const Registration> found;
    for (std::size_t page = 0; page < count; ++page) {
      detail::reportProgress(options_.matching.progress, "pages",
                             static_cast<double>(motions.size()) / static_cast<double>(total));
      detail::parallelInvoke(
          [&, last = found] {
            if (page > 0) writePage(file, forOutput, page - 1, *last, total);
          },
          [&] {
            if (!beginsTimePoint(page)) return;
            matching_.guess = guesses.try_emplace(firstOf(page), matching_.guess).first->second;
            found = std::make_shared<const Registration>(detail::namingFile(file, [&] { return registered(current); }));
          },
          [&] {
            if (beginsTimePoint(page + 1)) next = timePointAt(file, stack, firstOf(page + 1));
          });
      current = std::exchange(next, {});
      const MatchResult& result = found->matches;
      motions.push_back({file, static_cast<int>(page), isUsable(result) ? guessFrom(result) : std::nullopt,
                         result.confidence, result.warnings.empty() ? "" : result.warnings[0].message});
      if (motions.back().matrix) matching_.guess = motions.back().matrix;
    }
    writePage(file, forOutput, count - 1, *found, total);
    reportLosses();
  }

  void closeOutput() { writer_.reset(); }

  std::vector<PageMotion> motions;

 private:
  TimePoint timePointAt(const std::filesystem::path& file, const StackReader& stack, std::size_t page) const {
    return detail::namingFile(file, [&] {
      const std::vector<cv::Mat> views = viewsOf(stack, page);
      return TimePoint{views, withImage({}, views[0], options_.movingMask)};
    });
  }

  void writePage(const std::filesystem::path& file, const StackReader& stack, std::size_t page,
                 const Registration& found, std::size_t total) {
    if (output_.path.empty()) return;
    const detail::Page stored = stack.read(page);
    if (!writer_) openOutput(file, stack, stored.image.bands.elemSize(), total);
    // ImageJ's palette only displays the values. Another one's values are labels, which must not be blended.
    const bool labels = !stored.format.palette.empty() && !stack.layout().isImageJ();
    writer_->add(warpedPage(file, stored.image, labels, isUsable(found.matches) ? &found : nullptr), stored.format);
    for (const std::string& part : stored.image.beyondBands) noteLoss(file, part);
    if (stack.hasMask()) noteLoss(file, "its mask");
    if (page > 0) return;
    if (!stack.unreadPart().empty()) noteLoss(file, stack.unreadPart());
    if (stack.unreadPart().empty() && stack.hasOtherSizes()) noteLoss(file, "its pages of other sizes");
    if (!output_.single && (stack.layout().isImageJ() || stack.layout().isOme() || stack.timePointOf(0).size() > 1))
      noteLoss(file, "its axes and its description");
  }

  void noteLoss(const std::filesystem::path& file, const std::string& part) {
    const std::string sentence = detail::printable("of " + file.string() + ", the output does not keep " + part);
    if (losses_.insert(sentence).second) unreported_.push_back(sentence);
  }

  /// On the caller's thread.
  void reportLosses() {
    for (const std::string& sentence : std::exchange(unreported_, {})) {
      if (options_.onLoss) options_.onLoss(sentence);
    }
  }

  void openOutput(const std::filesystem::path& file, const StackReader& stack, std::size_t bytesPerPixel,
                  std::size_t total) {
    detail::StackLayout own = stack.layout();
    if (!output_.single) own = {"", own.isImageJ() ? std::array<float, 2>() : own.resolution, own.resolutionUnit};
    const double zoom = std::sqrt(
        std::abs(motions.back().matrix.value_or(Eigen::Matrix3d::Identity()).topLeftCorner<2, 2>().determinant()));
    std::vector<std::string> lost;
    writer_ = std::make_unique<detail::StackWriter>(output_.path, output_.name, onGridOf(layout_, own, zoom, lost),
                                                    static_cast<double>(bytesPerPixel) * size().area(), total);
    for (const std::string& part : lost) noteLoss(file, part);
  }

  bool isUsable(const MatchResult& result) const {
    return !result.matches.empty() && (result.warnings.empty() || options_.despiteWarnings);
  }

  Registration registered(const TimePoint& point) const {
    Registration best = registerFeatures(fixed_, point.first, matching_);
    for (std::size_t i = 1; i < point.views.size() && !best.matches.warnings.empty(); ++i) {
      Registration next = registerFeatures(fixed_, withImage({}, point.views[i], options_.movingMask), matching_);
      if (next.matches.confidence > best.matches.confidence) best = std::move(next);
    }
    return best;
  }

  Raster warpedPage(const std::filesystem::path& file, Raster page, bool labels, const Registration* registration) {
    if (type_ >= 0 && page.bands.type() != type_)
      throw FileError(file, "its bands or its depth differ from the first page's");
    type_ = page.bands.type();
    WarpOptions warping = options_.warping;
    warping.nearest |= labels;
    if (page.noData) warping.noData = page.noData;
    if (registration != nullptr) {
      const WarpedImage warped = warpImage(*registration, page.bands, warping);
      std::tie(page.bands, page.noData) = std::tie(warped.pixels, warped.noData);
    } else {
      page.bands = cv::Mat(size(), type_);
      page.bands.reshape(1).setTo(warping.noData.value_or(0));
    }
    page.geo = place_;
    return page;
  }

  const StackOptions& options_;
  MatchOptions matching_;
  Features fixed_;
  GeoTags place_;
  detail::StackLayout layout_;  // the fixed image's
  struct {
    std::filesystem::path path, name;
    bool single = false;
  } output_;
  std::unique_ptr<detail::StackWriter> writer_;
  std::set<std::string> losses_;
  std::vector<std::string> unreported_;
  int type_ = -1;
};

}  // namespace

std::vector<PageMotion> registerStack(const std::filesystem::path& fixed,
                                      const std::vector<std::filesystem::path>& moving,
                                      const std::filesystem::path& output, const StackOptions& options) {
  validate(options.matching);
  const detail::ThreadLimit threads(options.matching.threads);
  if (moving.empty()) throw std::invalid_argument("a stack needs a moving file");
  const std::string extension = detail::lowerCaseExtension(output);
  if (!output.empty() && extension != ".tif" && extension != ".tiff")
    throw FileError(output, "a stack's name must end in .tif");
  std::vector<std::filesystem::path> inputs = moving;
  inputs.push_back(fixed);
  checkOutputs({output}, inputs);
  std::size_t total = 0;
  for (const auto& file : moving) {
    if (std::error_code ignored; !std::filesystem::exists(file, ignored))
      throw FileError(file, "there is no such file");
    const StackReader stack(file, options.reading);
    total += stack.pageCount();
    if (!output.empty() && !options.despiteWarnings) stack.requireAllRead();
    if (options.onLoss && mayBeMistakenForChannels(stack, file, fixed))
      options.onLoss(detail::printable(file.string() + ": its description makes its " +
                                       std::to_string(stack.pageCount()) +
                                       " pages the channels of one image, so they all get one motion. If they are "
                                       "times or slices, save it with those axes"));
  }
  StackAligner aligner(fixed, options);
  const auto work = [&](const std::filesystem::path& temporary) {
    aligner.writeTo(temporary, output, moving.size() == 1);
    for (const auto& file : moving) aligner.addPages(file, total);
    aligner.closeOutput();
    if (std::none_of(aligner.motions.begin(), aligner.motions.end(),
                     [](const PageMotion& m) { return m.matrix.has_value(); }))
      throw FileError(moving[0], "no page can be registered to the fixed image, and nothing is written. " +
                                     aligner.motions[0].warning);
  };
  output.empty() ? work({}) : detail::writeThrough(output, work);
  return aligner.motions;
}

std::string toCsv(const std::vector<PageMotion>& motions) {
  std::string text = "file,page,m11,m12,m13,m21,m22,m23,m31,m32,m33,confidence,warning\n";
  for (const PageMotion& motion : motions) {
    text += detail::csvCell(motion.file.string()) + "," + std::to_string(motion.page) + ",";
    for (int i = 0; i < 9; ++i)
      text += (motion.matrix ? detail::formatNumber((*motion.matrix)(i / 3, i % 3)) : "") + ",";
    text += detail::formatNumber(motion.confidence) + "," + detail::csvCell(motion.warning) + "\n";
  }
  return text;
}

}  // namespace affmatch
