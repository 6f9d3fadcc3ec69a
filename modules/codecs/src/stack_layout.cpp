#include "codecs/stack_layout.hpp"

#include <tiff.h>

#include "ome_xml.hpp"
#include "stack_planes.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <set>
#include <stdexcept>

namespace affmatch::detail {
namespace {

constexpr auto kAbsent = std::string::npos;

/// 0 for a unit that is no length.
double metresIn(const std::string& unit) {
  static const std::map<std::string, double> kMetres{
      {"nm", 1e-9},      {"um", 1e-6},       {"micron", 1e-6}, {"microns", 1e-6}, {"\u00B5m", 1e-6},
      {"\u03BCm", 1e-6}, {"\\u00B5m", 1e-6}, {"\xB5m", 1e-6},  {"mm", 1e-3},      {"cm", 1e-2},
      {"inch", 0.0254},  {"in", 0.0254},     {"m", 1},         {"meter", 1}};
  return kMetres.count(unit) > 0 ? kMetres.at(unit) : 0;
}

/// In metres; 0 where it is not stated. The resolution of a screen is what programs write when they know none.
double pixelSizeOf(const StackLayout& layout, int axis) {
  if (const auto [size, unit] = OmeXml(layout.description).pixelSize(axis); size > 0) return size * metresIn(unit);
  const float resolution = layout.resolution.at(axis);
  if (!(resolution > 0)) return 0;
  if (const std::string unit = imageJValue(layout, "unit"); !unit.empty()) return metresIn(unit) / resolution;
  if (layout.resolutionUnit == RESUNIT_CENTIMETER) return metresIn("cm") / resolution;
  return layout.resolutionUnit == RESUNIT_INCH && resolution != 72 && resolution != 96 ? metresIn("inch") / resolution
                                                                                       : 0;
}

void scalePixelSize(int axis, double factor, StackLayout& layout) {
  layout.resolution.at(axis) /= static_cast<float>(factor);
  OmeXml ome(layout.description);
  const auto [size, unit] = ome.pixelSize(axis);
  if (!(size > 0)) return;
  ome.setPixelSize(axis, factor * size, unit);
  layout.description = ome.text();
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
    OmeXml ome(text);
    if (ome.imageCount() == 0) continue;
    ome.setPixelSize(axis, metres.at(axis) / metresIn("um"), "\u00B5m");
    text = ome.text();
  }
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

bool StackLayout::isOme() const { return OmeXml(description).imageCount() > 0; }

bool StackLayout::describesAxes() const { return isImageJ() || isOme() || !arrayDescription(*this).is_null(); }

StackLayout onGridOf(const StackLayout& fixed, StackLayout moving, double zoom, std::vector<std::string>& losses) {
  constexpr double kSameZoom = 0.02;  // a relative difference that may be the scene's and not the camera's
  if (OmeXml ome(moving.description); ome.spansFiles()) {
    moving.description.clear();
    losses.emplace_back("its OME metadata, which describe several files");
  } else if (ome.imageCount() > 0) {
    ome.removeFileReferences();
    moving.description = ome.text();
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

StackLayout withSize(StackLayout layout, cv::Size size, bool samplesLast, int samples) {
  if (OmeXml ome(layout.description); ome.imageCount() > 0) {
    ome.setSize(size);
    layout.description = ome.text();
  }
  nlohmann::ordered_json array = arrayDescription(layout);
  if (array.is_null()) return layout;
  nlohmann::ordered_json& shape = array["shape"];
  const std::size_t after = samplesLast && shape.size() > 2 && shape.back() == samples ? 1 : 0;
  shape[shape.size() - 2 - after] = size.height;
  shape[shape.size() - 1 - after] = size.width;
  array.erase("truncated");  // each page gets a directory
  layout.description = array.dump(-1, ' ', true);
  return layout;
}

}  // namespace affmatch::detail
