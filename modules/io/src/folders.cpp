#include "io/folders.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "files/read_file.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

constexpr int kMaxSequenceLength = 99;

bool isImage(const fs::path& path) {
  static const std::set<std::string> kExtensions{".jpg",  ".jpeg", ".jpe",  ".jfif", ".png", ".tif", ".tiff",
                                                 ".webp", ".bmp",  ".ppm",  ".pgm",  ".pbm", ".pnm", ".gif",
                                                 ".jp2",  ".j2k",  ".heic", ".heif", ".hif", ".avif"};
  return kExtensions.count(lowerCaseExtension(path)) > 0;
}

bool isForeignImage(const fs::path& path) {
  static const std::set<std::string> kExtensions{".arw", ".cr2", ".cr3", ".dng", ".nef", ".orf", ".raf",  ".raw",
                                                 ".rw2", ".exr", ".hdr", ".jxl", ".psd", ".tga", ".fits", ".dcm"};
  return kExtensions.count(lowerCaseExtension(path)) > 0;
}

/// Sorted, and without hidden ones.
std::vector<fs::path> entriesOf(const fs::path& folder) {
  std::error_code error;
  std::vector<fs::path> entries;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    if (entry->path().filename().string().front() != '.') entries.push_back(entry->path());
  }
  if (error) throw FileError(folder, "cannot list the folder: " + error.message());
  std::sort(entries.begin(), entries.end());
  return entries;
}

bool isFolder(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

/// A folder's images and other files, each by its stem in lower case.
struct Listing {
  std::map<std::string, fs::path> images;
  std::map<std::string, fs::path> others;

  explicit Listing(const fs::path& folder) {
    for (const fs::path& entry : entriesOf(folder)) {
      if (!isFolder(entry)) (isImage(entry) ? images : others).emplace(lowerCase(entry.stem().string()), entry);
    }
  }
};

/// Oxford's img1 and H1to2p, or HPatches's 1 and H_1_2.
void addNumberedSequence(const fs::path& folder, std::vector<Sequence>& sequences) {
  Listing files(folder);
  const bool oxford = files.images.count("img1") > 0;
  const std::string prefix = oxford ? "img" : "";
  if (files.images.count(prefix + "1") == 0) return;
  Sequence sequence{fs::canonical(folder).filename().string(), files.images[prefix + "1"], {}};
  for (int i = 2; i <= kMaxSequenceLength; ++i) {
    const std::string number = std::to_string(i);
    const auto image = files.images.find(prefix + number);
    if (image == files.images.end()) continue;
    const std::string name = oxford ? "H1to" + number + "p" : "H_1_" + number;
    const auto homography = files.others.find(lowerCase(name));
    if (homography == files.others.end())
      throw FileError(folder / name, "the homography for image " + number + " is missing");
    sequence.others.push_back({i, image->second, homography->second});
  }
  if (!sequence.others.empty()) sequences.push_back(sequence);
}

/// EVD's 1/NAME, 2/NAME and h/NAME.
std::vector<Sequence> findEvdPairs(const fs::path& folder) {
  Listing second(folder / "2");
  Listing truths(folder / "h");
  std::vector<Sequence> sequences;
  for (const auto& [name, first] : Listing(folder / "1").images) {
    if (second.images.count(name) == 0) throw FileError(folder / "2" / first.filename(), "the second image is missing");
    if (truths.others.count(name) == 0) throw FileError(folder / "h" / (name + ".txt"), "the homography is missing");
    sequences.push_back({first.stem().string(), first, {{2, second.images[name], truths.others[name]}}});
  }
  return sequences;
}

void addImages(const fs::path& folder, const std::string& prefix, std::set<fs::path>& visited, ImageListing& listing) {
  if (!visited.insert(fs::canonical(folder)).second) return;  // a link may lead back
  for (const fs::path& entry : entriesOf(folder)) {
    const std::string name = prefix + entry.filename().string();
    if (isFolder(entry)) {
      addImages(entry, name + "/", visited, listing);
    } else if (isImage(entry)) {
      listing.images.push_back(name);
    } else if (isForeignImage(entry)) {
      listing.passedOver.push_back(name);
    }
  }
}

}  // namespace

ImageListing listImages(const fs::path& folder) {
  if (!isFolder(folder)) throw FileError(folder, "there is no such folder");
  ImageListing listing;
  std::set<fs::path> visited;
  addImages(folder, "", visited, listing);
  return listing;
}

std::vector<Sequence> findSequences(const fs::path& folder) {
  std::vector<Sequence> sequences;
  if (isFolder(folder / "1") && isFolder(folder / "2") && isFolder(folder / "h")) sequences = findEvdPairs(folder);
  if (sequences.empty()) addNumberedSequence(folder, sequences);
  if (sequences.empty()) {
    for (const fs::path& entry : entriesOf(folder)) {
      if (isFolder(entry)) addNumberedSequence(entry, sequences);
    }
  }
  if (sequences.empty()) {
    throw FileError(folder, "no sequence in the Oxford (img1, H1to2p), HPatches (1, H_1_2) or EVD (1/, 2/, h/) layout");
  }
  return sequences;
}

fs::path findRegionFile(const fs::path& regions, const fs::path& root, const fs::path& image) {
  fs::path folder = (regions / image.parent_path().lexically_relative(root)).lexically_normal();
  // For a single sequence, the regions of the whole set may have been named.
  if (const fs::path scene = folder / fs::canonical(image.parent_path()).filename(); isFolder(scene)) folder = scene;
  const std::string start = lowerCase(image.stem().string()) + ".";
  std::vector<fs::path> found;
  for (const fs::path& entry : entriesOf(folder)) {
    if (!isImage(entry) && lowerCase(entry.filename().string()).rfind(start, 0) == 0) found.push_back(entry);
  }
  if (found.size() == 1) return found[0];
  throw FileError(folder / (start + "*"), found.empty()
                                              ? "there is no region file for this image"
                                              : "there are several region files; give each detector its own folder");
}

}  // namespace affmatch::detail
