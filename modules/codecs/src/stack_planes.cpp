#include "stack_planes.hpp"

#include <charconv>

#include "ome_xml.hpp"

namespace affmatch::detail {
namespace {

/// Each with its name and length, the quickest first.
using Axes = std::vector<std::pair<char, std::size_t>>;

std::size_t imageJCount(const StackLayout& layout, const std::string& key) {
  const std::string text = imageJValue(layout, key);
  std::size_t count = 1;
  std::from_chars(text.data(), text.data() + text.size(), count);
  return std::max<std::size_t>(count, 1);
}

/// tifffile's array, without the axes that lie within a page. Unnamed axes are taken for time and slices.
Axes axesOfArray(const nlohmann::ordered_json& array, std::size_t pages) {
  const auto shape = array["shape"].get<std::vector<std::size_t>>();
  const std::string names = array.contains("axes") && array["axes"].is_string() ? array["axes"].get<std::string>() : "";
  Axes axes;
  for (std::size_t i = 0, covered = 1; i < shape.size() && covered < pages; covered *= shape[i++])
    axes.emplace(axes.begin(), names.size() == shape.size() ? names[i] : covered == 1 ? 'T' : 'Z', shape[i]);
  return axes;
}

/// Any axis but channels and slices counts towards the time.
Plane planeAt(std::size_t page, const Axes& axes) {
  Plane plane;
  std::size_t times = 1, slices = 1;
  for (const auto& [name, length] : axes) {
    const std::size_t index = page % length;
    page /= length;
    if (name == 'C') plane.channel = index;
    if (name == 'Z') plane.slice += index * std::exchange(slices, slices * length);
    if (name != 'C' && name != 'Z') plane.time += index * std::exchange(times, times * length);
  }
  plane.time += page * times;
  return plane;
}

}  // namespace

std::string imageJValue(const StackLayout& layout, const std::string& key) {
  const std::size_t at = layout.isImageJ() ? layout.description.find("\n" + key + "=") : std::string::npos;
  if (at == std::string::npos) return "";
  const std::size_t start = at + key.size() + 2;
  return layout.description.substr(start, layout.description.find('\n', start) - start);
}

nlohmann::ordered_json arrayDescription(const StackLayout& layout) {
  auto json = nlohmann::ordered_json::parse(layout.description, nullptr, false);
  const auto isSide = [](const nlohmann::ordered_json& side) { return side.is_number_unsigned() && side > 0; };
  if (!json.contains("shape") || !json["shape"].is_array() || json["shape"].size() < 2) return {};
  return std::all_of(json["shape"].begin(), json["shape"].end(), isSide) ? json : nlohmann::ordered_json();
}

double statedPlaneCount(const StackLayout& layout, const PageShape& page) {
  if (layout.isImageJ())
    return imageJValue(layout, "images").empty() ? 0 : static_cast<double>(imageJCount(layout, "images"));
  if (const OmeXml ome(layout.description); ome.imageCount() > 0) {
    if (ome.imageCount() > 1)
      throw std::runtime_error("it holds " + std::to_string(ome.imageCount()) +
                               " series; save each in a file of its own");
    return ome.spansFiles() ? 0 : ome.planeCount(page.samples);
  }
  const nlohmann::ordered_json array = arrayDescription(layout);
  if (array.is_null()) return 0;
  double values = 1;
  for (const auto& side : array["shape"]) values *= side.get<double>();
  const double planes = values / (page.size.area() * static_cast<double>(page.samples));
  return planes == std::floor(planes) ? planes : 0;  // another program has resized the image, and left the description
}

std::vector<Plane> planesOf(const StackLayout& layout, std::size_t pages, std::size_t samples,
                            const std::string& fileName) {
  if (pages == 1) return {Plane()};
  if (const OmeXml ome(layout.description); ome.imageCount() > 0) return ome.planesOf(pages, samples, fileName);
  Axes axes;
  if (const auto array = arrayDescription(layout); !array.is_null()) axes = axesOfArray(array, pages);
  if (layout.isImageJ()) {
    axes = {{'C', imageJCount(layout, "channels")},
            {'Z', imageJCount(layout, "slices")},
            {'T', imageJCount(layout, "frames")}};
    double stated = 1;
    for (const auto& [name, length] : axes) stated *= static_cast<double>(length);
    if (stated > 1 && stated != static_cast<double>(pages))
      throw std::runtime_error("its channels, slices and frames do not multiply to its " + std::to_string(pages) +
                               " pages");
  }
  std::vector<Plane> planes(pages);
  for (std::size_t page = 0; page < pages; ++page) planes[page] = planeAt(page, axes);
  return planes;
}

}  // namespace affmatch::detail
