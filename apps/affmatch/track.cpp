#include <fstream>

#include "affmatch/io/files.hpp"
#include "affmatch/report/trails.hpp"
#include "codecs/tiff_stack.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "inputs.hpp"
#include "io/match_file.hpp"
#include "io/text.hpp"

namespace affmatch::cli {
namespace {

std::string rowsOfFrame(std::size_t frame, const std::vector<TrackedPoint>& points) {
  std::string text;
  for (const auto& [id, position, local, spread] : points) {
    text += std::to_string(frame) + "," + std::to_string(id);
    for (const double value : {position.x(), position.y(), local(0, 0), local(0, 1), local(1, 0), local(1, 1),
                               spread(0, 0), spread(0, 1), spread(1, 1)})
      text += "," + detail::formatNumber(static_cast<float>(value));
    text += '\n';
  }
  return text;
}

/// Calls visit(file, image) for each frame. Of a stack, it takes the first page of each time point.
void forEachFrame(const TrackArguments& a, const std::function<void(const std::string&, const cv::Mat&)>& visit) {
  ProgressBar progress;
  for (std::size_t file = 0; file < a.frames.size(); ++file) {
    const detail::StackReader stack(a.frames[file], a.reading);
    if (stack.hasOtherSizes()) throw FileError(a.frames[file], "its pages have different sizes");
    for (std::size_t page = 0; page < stack.pageCount(); ++page) {
      if (stack.timePointOf(page).front() != page) continue;
      const double within = static_cast<double>(page) / static_cast<double>(stack.pageCount());
      progress.show("frames", (static_cast<double>(file) + within) / static_cast<double>(a.frames.size()));
      visit(a.frames[file], stack.picture(page));
    }
  }
}

/// Gives `write` the CSV in pieces, so that no more than a frame's rows are ever in memory. Returns a summary.
std::string trackFrames(const TrackArguments& a, const std::function<void(const std::string&)>& write) {
  const auto start = a.points.empty() ? std::vector<Eigen::Vector2d>() : detail::readPointFile(a.points)[0];
  Tracker tracker({a.points.empty() ? a.maxTracks : a.maxTracks.value_or(0)});
  Trails trails;
  cv::Mat mask, last;
  std::size_t frames = 0, alive = 0, fewest = 0, fewestAt = 0;
  std::int64_t started = 0;
  write("frame,track,x,y,a11,a12,a21,a22,cov_xx,cov_xy,cov_yy\n");
  forEachFrame(a, [&](const std::string& file, const cv::Mat& image) {
    if (frames == 0) mask = readMaskIfAny(a.mask, image, a.reading);
    const std::vector<TrackedPoint> points = detail::namingFile(
        file, [&] { return tracker.track(image, frames == 0 ? start : std::vector<Eigen::Vector2d>(), mask); });
    write(rowsOfFrame(frames, points));
    if (!a.drawing.empty()) trails.add(points);
    last = image;
    alive = points.size();
    if (frames == 0 || alive < fewest) std::tie(fewest, fewestAt) = std::pair(alive, frames);
    if (!points.empty()) started = std::max(started, points.back().id + 1);
    ++frames;
  });
  if (!a.drawing.empty()) writeImage(a.drawing, trails.draw(last));
  return cv::format(
      "frames    %zu\ntracks    %s started, %zu alive in the last frame; the fewest were %zu, in frame %zu\n", frames,
      std::to_string(started).c_str(), alive, fewest, fewestAt);
}

}  // namespace

void runTrack(const TrackArguments& a) {
  std::vector<std::filesystem::path> inputs(a.frames.begin(), a.frames.end());
  inputs.insert(inputs.end(), {a.points, a.mask});
  checkOutputs({outputPath(a.output), a.drawing}, inputs);
  checkOutputName(a.output, "CSV", {".csv"});
  checkOutputName(a.drawing, "a picture", {".png", ".jpg", ".jpeg"});
  if (outputPath(a.output).empty()) {
    const std::string summary = trackFrames(a, [&](const std::string& rows) {
      if (!a.output.empty()) writeToStandardOutput(rows);
    });
    if (!isQuiet()) std::fputs(summary.c_str(), a.output.empty() ? stdout : stderr);
    return;
  }
  std::string summary;
  detail::writeThrough(a.output, [&](const std::filesystem::path& path) {
    std::ofstream file(path, std::ios::binary);
    summary = trackFrames(a, [&](const std::string& rows) {
      if (!file.write(rows.data(), static_cast<std::streamsize>(rows.size())).flush())
        throw FileError(a.output, "cannot write; is the disk full?");
    });
  });
  std::fputs(summary.c_str(), stdout);
}

}  // namespace affmatch::cli
