#include "affmatch/io/stacks.hpp"

#include <map>

#include "affmatch/matching/match.hpp"
#include "codecs/tiff_stack.hpp"
#include "features/report_progress.hpp"
#include "files/read_file.hpp"
#include "io/text.hpp"

namespace affmatch {
namespace {

using detail::StackReader;

/// The images by which a time point may be matched: the mean of its channels, and then each by itself.
std::vector<cv::Mat> viewsOf(const StackReader& stack, std::size_t firstPage) {
  const detail::StackLayout& layout = stack.layout();
  std::vector<cv::Mat> views;
  cv::Mat sum;
  for (std::size_t i = 0; i < layout.channels; ++i) {
    cv::Mat values;
    views.emplace_back(toImage(stack.read(firstPage + i * layout.channelStride))).convertTo(values, CV_32F);
    sum = i == 0 || values.type() != sum.type() ? values : sum + values;
  }
  if (views.size() > 1) views.insert(views.begin(), sum);
  return views;
}

class StackAligner {
 public:
  StackAligner(const std::filesystem::path& fixed, const StackOptions& options)
      : options_(options), matching_(options.matching) {
    matching_.progress = nullptr;
    const StackReader stack(fixed, options.reading);
    const cv::Mat image = viewsOf(stack, 0)[0];
    fixed_ = detectFeatures(image, detectionOptions(matching_, image.size()), options.fixedMask);
    place_ = stack.read(0).geo;
  }

  cv::Size size() const { return fixed_.imageSize; }

  void addPages(const std::filesystem::path& file, const StackReader& stack, std::size_t total,
                detail::StackWriter* writer) {
    std::map<std::size_t, std::optional<Eigen::Matrix3d>> guesses;  // so that channels far apart get one motion
    Registration found;
    for (std::size_t page = 0; page < stack.pageCount(); ++page) {
      detail::reportProgress(options_.matching.progress, "pages",
                             static_cast<double>(motions.size()) / static_cast<double>(total));
      const std::size_t first = stack.layout().firstChannelOf(page);
      if (page == 0 || first != stack.layout().firstChannelOf(page - 1)) {
        matching_.guess = guesses.try_emplace(first, matching_.guess).first->second;
        found = detail::namingFile(file, [&] { return registered(viewsOf(stack, first)); });
      }
      const MatchResult& result = found.matches;
      const bool good = isUsable(result);
      motions.push_back({file, static_cast<int>(page), good ? guessFrom(result) : std::nullopt, result.confidence,
                         result.warnings.empty() ? "" : result.warnings[0].message});
      if (good) matching_.guess = motions.back().matrix;
      if (writer != nullptr) writer->add(laid(file, stack.read(page), good ? &found : nullptr));
    }
  }

  std::vector<PageMotion> motions;

 private:
  bool isUsable(const MatchResult& result) const {
    return !result.matches.empty() && (result.warnings.empty() || options_.despiteWarnings);
  }

  Registration registered(const std::vector<cv::Mat>& views) const {
    Registration best;
    for (const cv::Mat& view : views) {
      Registration next = registerFeatures(fixed_, withImage({}, view, options_.movingMask), matching_);
      if (&view == views.data() || next.matches.confidence > best.matches.confidence) best = std::move(next);
      if (best.matches.warnings.empty()) break;
    }
    return best;
  }

  Raster laid(const std::filesystem::path& file, Raster page, const Registration* registration) {
    if (type_ >= 0 && page.bands.type() != type_)
      throw FileError(file, "its bands or its depth differ from the first page's");
    type_ = page.bands.type();
    WarpOptions warping = options_.warping;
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
  int type_ = -1;
};

std::string quotedCell(const std::string& text) {
  std::string cell = text.find_first_of("=+-@") == 0 ? "\"'" : "\"";  // a spreadsheet would run it
  for (const char c : detail::printable(text)) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace

std::vector<PageMotion> registerStack(const std::filesystem::path& fixed,
                                      const std::vector<std::filesystem::path>& moving,
                                      const std::filesystem::path& output, const StackOptions& options) {
  validate(options.matching);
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
    total += StackReader(file, options.reading).pageCount();
  }
  StackAligner aligner(fixed, options);
  const auto work = [&](const std::filesystem::path& temporary) {
    std::unique_ptr<detail::StackWriter> writer;
    for (const auto& file : moving) {
      const StackReader stack(file, options.reading);
      if (!writer && !temporary.empty()) {
        const double bytes = static_cast<double>(total * stack.read(0).bands.elemSize()) * aligner.size().area();
        writer = std::make_unique<detail::StackWriter>(
            temporary, output, moving.size() == 1 ? stack.layout() : detail::StackLayout(), bytes);
      }
      aligner.addPages(file, stack, total, writer.get());
    }
    if (std::none_of(aligner.motions.begin(), aligner.motions.end(),
                     [](const PageMotion& m) { return m.matrix.has_value(); }))
      throw FileError(moving[0],
                      "no page can be laid on the fixed image, and nothing is written. " + aligner.motions[0].warning);
  };
  output.empty() ? work({}) : detail::writeThrough(output, work);
  return aligner.motions;
}

std::string toCsv(const std::vector<PageMotion>& motions) {
  std::string text = "file,page,m11,m12,m13,m21,m22,m23,m31,m32,m33,confidence,warning\n";
  for (const PageMotion& motion : motions) {
    text += quotedCell(motion.file.string()) + "," + std::to_string(motion.page) + ",";
    for (int i = 0; i < 9; ++i)
      text += (motion.matrix ? detail::formatNumber((*motion.matrix)(i / 3, i % 3)) : "") + ",";
    text += detail::formatNumber(motion.confidence) + "," + quotedCell(motion.warning) + "\n";
  }
  return text;
}

}  // namespace affmatch
