#include "codecs/stack_layout.hpp"

#include <tiff.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>
#include <stdexcept>

namespace affmatch::detail {
namespace {

constexpr auto kAbsent = std::string::npos;
constexpr std::string_view kShapeKey = "\"shape\": [";

/// The whole number that follows the key, or 1.
std::size_t countAfter(std::string_view text, std::string_view key) {
  std::size_t count = 1;
  if (const std::size_t at = text.find(key); at != kAbsent)
    std::from_chars(text.data() + at + key.size(), text.data() + text.size(), count);
  return std::max<std::size_t>(count, 1);
}

std::string quotedAfter(const std::string& text, const std::string& key) {
  const std::size_t at = text.find(key);
  return at == kAbsent ? "" : text.substr(at + key.size(), text.find('"', at + key.size()) - at - key.size());
}

/// tifffile's: the sides of the whole array.
std::vector<std::size_t> shapeOf(const std::string& description) {
  std::vector<std::size_t> shape;
  const std::size_t start = description.find(kShapeKey), end = description.find(']', start);
  for (std::size_t at = start; at < end && end != kAbsent; at = description.find(',', at + 1))
    shape.push_back(countAfter(std::string_view(description).substr(at), at == start ? kShapeKey : ", "));
  return shape;
}

/// tifffile's array, without the axes that lie within a page. Unnamed axes are taken for time and slices.
std::vector<StackLayout::Axis> axesOfArray(const std::string& description, std::size_t pages) {
  const std::vector<std::size_t> shape = shapeOf(description);
  const std::string names = quotedAfter(description, "\"axes\": \"");
  std::vector<StackLayout::Axis> axes;
  for (std::size_t i = 0, covered = 1; i < shape.size() && covered < pages; covered *= shape[i++])
    axes.insert(axes.begin(), {names.size() == shape.size() ? names[i] : covered == 1 ? 'T' : 'Z', shape[i]});
  return axes;
}

/// 0 for a unit that is no length.
double metresIn(const std::string& unit) {
  static const std::map<std::string, double> kMetres{
      {"nm", 1e-9},      {"um", 1e-6},       {"micron", 1e-6}, {"microns", 1e-6}, {"\u00B5m", 1e-6},
      {"\u03BCm", 1e-6}, {"\\u00B5m", 1e-6}, {"\xB5m", 1e-6},  {"&#181;m", 1e-6}, {"mm", 1e-3},
      {"cm", 1e-2},      {"inch", 0.0254},   {"in", 0.0254},   {"m", 1},          {"meter", 1}};
  return kMetres.count(unit) > 0 ? kMetres.at(unit) : 0;
}

constexpr std::array kOmeSizeKeys{" PhysicalSizeX", " PhysicalSizeY"};

std::string imageJUnitOf(const StackLayout& layout) {
  const std::size_t at = layout.isImageJ() ? layout.description.find("\nunit=") : kAbsent;
  const std::string rest = at == kAbsent ? "" : layout.description.substr(at + std::string_view("\nunit=").size());
  return rest.substr(0, rest.find('\n'));
}

double numberIn(const std::string& text) {
  double value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

/// In metres; 0 where it is not stated. The resolution of a screen is what programs write when they know none.
double pixelSizeOf(const StackLayout& layout, int axis) {
  const std::string key = kOmeSizeKeys.at(axis);
  if (const double size = numberIn(quotedAfter(layout.description, key + "=\"")); size > 0) {
    const std::string unit = quotedAfter(layout.description, key + "Unit=\"");
    return size * metresIn(unit.empty() ? "um" : unit);
  }
  const float resolution = layout.resolution.at(axis);
  if (!(resolution > 0)) return 0;
  if (const std::string unit = imageJUnitOf(layout); !unit.empty()) return metresIn(unit) / resolution;
  if (layout.resolutionUnit == RESUNIT_CENTIMETER) return metresIn("cm") / resolution;
  return layout.resolutionUnit == RESUNIT_INCH && resolution != 72 && resolution != 96 ? metresIn("inch") / resolution
                                                                                       : 0;
}

std::string textOfNumber(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), static_cast<float>(value)).ptr};
}

void scalePixelSize(int axis, double factor, StackLayout& layout) {
  layout.resolution.at(axis) /= static_cast<float>(factor);
  std::string& text = layout.description;
  const std::string key = std::string(kOmeSizeKeys.at(axis)) + "=\"";
  for (std::size_t at = 0; (at = text.find(key, at)) != kAbsent; at += key.size()) {
    const std::string old = quotedAfter(text.substr(at), key);
    text.replace(at + key.size(), old.size(), textOfNumber(factor * numberIn(old)));
  }
}

/// For a layout that has none.
void statePixelSize(const std::array<double, 2>& metres, StackLayout& layout) {
  std::string& text = layout.description;
  const bool inMicrons = layout.isImageJ();
  if (const std::size_t at = text.find("\nunit="); inMicrons && at != kAbsent)
    text.erase(at, text.find('\n', at + 1) - at);
  if (inMicrons) text.insert(std::min(text.find('\n'), text.size()), "\nunit=micron");
  layout.resolutionUnit = inMicrons ? RESUNIT_NONE : RESUNIT_CENTIMETER;
  for (const int axis : {0, 1}) {
    layout.resolution.at(axis) = static_cast<float>(metresIn(inMicrons ? "um" : "cm") / metres.at(axis));
    if (layout.isOme() && text.find(kOmeSizeKeys.at(axis)) == kAbsent)
      text.insert(text.rfind(' ', text.find("DimensionOrder=\"")),
                  kOmeSizeKeys.at(axis) + ("=\"" + textOfNumber(metres.at(axis) / metresIn("um")) + "\""));
  }
}

/// Without a UUID element, a plane is looked for in the file that has the XML. Returns the files that were named.
std::set<std::string> removeFileReferences(std::string& xml) {
  std::set<std::string> files;
  for (std::size_t at = 0; (at = xml.find("UUID", at)) != kAbsent;) {
    const std::size_t open = xml.rfind('<', at), close = xml.find('>', at);
    const bool isElement = open != kAbsent && close != kAbsent && xml.find_first_of(" />", open) == at + 4;
    const std::size_t end = !isElement || xml[close - 1] == '/' ? close : xml.find('>', close + 1);
    if (!isElement || end == kAbsent) {
      ++at;
      continue;
    }
    files.insert(quotedAfter(xml.substr(open, close - open), "FileName=\""));
    xml.erase(at = open, end + 1 - open);
  }
  if (const std::string own = quotedAfter(xml, " UUID=\""); !own.empty())  // it was the input's identity
    xml.erase(xml.find(" UUID=\""), own.size() + std::string_view(" UUID=\"\"").size());
  return files;
}

bool hasImageJShapes(const StackLayout& layout) {
  if (layout.imageJCounts.empty()) return false;
  const std::string header(layout.imageJBytes.begin(),
                           layout.imageJBytes.begin() + static_cast<std::ptrdiff_t>(std::min<std::size_t>(
                                                            layout.imageJCounts[0], layout.imageJBytes.size())));
  return header.find(layout.bigEndian ? "roi " : " ior") != kAbsent ||
         header.find(layout.bigEndian ? "over" : "revo") != kAbsent;
}

}  // namespace

bool StackLayout::describesAxes() const { return isImageJ() || isOme() || description.find(kShapeKey) != kAbsent; }

void StackLayout::findAxes(std::size_t pages, std::size_t samples) {
  axes = axesOfArray(description, pages);
  if (isImageJ()) {
    if (countAfter(description, "\nimages=") > pages)
      throw std::runtime_error(
          "it describes more pages than it lists, as ImageJ's files of over 4 GB do; save it as OME-TIFF");
    axes = {{'C', countAfter(description, "\nchannels=")},
            {'Z', countAfter(description, "\nslices=")},
            {'T', countAfter(description, "\nframes=")}};
  }
  for (const char name : quotedAfter(description, "DimensionOrder=\"XY")) {
    const std::size_t length = countAfter(description, std::string(" Size") + name + "=\"");
    axes.push_back({name, name == 'C' ? std::max<std::size_t>(1, length / samples) : length});
  }
  std::size_t rest = pages;
  for (const Axis& axis : axes) rest = rest % axis.length == 0 ? rest / axis.length : 0;
  if (rest == 0) axes.clear();  // the other pages are in other files
}

std::vector<std::size_t> StackLayout::timePointOf(std::size_t page) const {
  const bool series =
      std::any_of(axes.begin(), axes.end(), [](const Axis& axis) { return axis.name == 'T' && axis.length > 1; });
  std::vector<std::size_t> pages{page};
  std::size_t stride = 1;
  for (const auto& [name, length] : axes) {
    if (name == 'C' || (name == 'Z' && series)) {
      std::vector<std::size_t> all;
      for (std::size_t i = 0; i < length; ++i) {
        for (const std::size_t known : pages) all.push_back(known + i * stride - page / stride % length * stride);
      }
      pages = all;
    }
    stride *= length;
  }
  return pages;
}

std::size_t StackLayout::channelOf(std::size_t page) const {
  for (const auto& [name, length] : axes) {
    if (name == 'C') return page % length;
    page /= length;
  }
  return 0;
}

StackLayout onGridOf(const StackLayout& fixed, StackLayout moving, double zoom, std::vector<std::string>& losses) {
  constexpr double kSameZoom = 0.02;  // a relative difference that may be the scene's and not the camera's
  if (moving.isOme() && (removeFileReferences(moving.description).size() > 1 || moving.axes.empty())) {
    moving.description.clear();
    losses.emplace_back("its OME metadata, which describe several files");
  }
  if (hasImageJShapes(moving))
    losses.emplace_back("the positions of its ImageJ selections and overlays, which are not moved");
  const std::array wanted{pixelSizeOf(fixed, 0), pixelSizeOf(fixed, 1)},
      own{pixelSizeOf(moving, 0), pixelSizeOf(moving, 1)};
  const bool stated = wanted[0] > 0 && wanted[1] > 0;
  if (own[0] > 0 && own[1] > 0) {
    for (const int axis : {0, 1})
      scalePixelSize(axis, stated ? wanted.at(axis) / own.at(axis) : std::abs(zoom - 1) < kSameZoom ? 1 : zoom, moving);
  } else if (stated) {
    statePixelSize(wanted, moving);
  }
  return moving;
}

std::string withSize(std::string description, cv::Size size, bool samplesLast, int samples) {
  std::string& text = description;
  for (const auto& [key, side] : {std::pair(std::string(" SizeX=\""), size.width), {" SizeY=\"", size.height}}) {
    for (std::size_t at = 0; (at = text.find(key, at)) != kAbsent; at += key.size())
      text.replace(at + key.size(), text.find('"', at + key.size()) - at - key.size(), std::to_string(side));
  }
  std::vector<std::size_t> shape = shapeOf(text);
  const std::size_t after =
      samplesLast && shape.size() > 2 && shape.back() == static_cast<std::size_t>(samples) ? 1 : 0;
  if (shape.size() < 2) return text;
  shape[shape.size() - 2 - after] = size.height;
  shape[shape.size() - 1 - after] = size.width;
  std::string list;
  for (const std::size_t side : shape) list += (list.empty() ? "" : ", ") + std::to_string(side);
  const std::size_t start = text.find(kShapeKey) + kShapeKey.size();
  return text.replace(start, text.find(']', start) - start, list);
}

}  // namespace affmatch::detail
