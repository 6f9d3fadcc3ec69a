#include "ome_xml.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <set>
#include <sstream>
#include <stdexcept>

namespace affmatch::detail {
namespace {

std::string pixelSizeKey(int axis) { return axis == 0 ? "PhysicalSizeX" : "PhysicalSizeY"; }

pugi::xml_node fileOf(const pugi::xml_node& tiffData) { return tiffData.select_node("*[local-name()='UUID']").node(); }

void setAttribute(pugi::xml_node node, const std::string& key, const std::string& value) {
  pugi::xml_attribute known = node.attribute(key.c_str());
  (known.empty() ? node.append_attribute(key.c_str()) : known).set_value(value.c_str());
}

}  // namespace

OmeXml::OmeXml(const std::string& text) {
  if (!document_.load_string(text.c_str(), pugi::parse_full)) document_.reset();
}

pugi::xpath_node_set OmeXml::all(const std::string& name) const {
  return document_.select_nodes(
      ("/*[local-name()='OME']/*[local-name()='Image']//*[local-name()='" + name + "']").c_str());
}

std::size_t OmeXml::lengthOf(char axis, std::size_t samples) const {
  const std::size_t length = pixels().attribute((std::string("Size") + axis).c_str()).as_uint();
  return std::max<std::size_t>(1, axis == 'C' ? length / samples : length);
}

double OmeXml::planeCount(std::size_t samples) const {
  double count = 1;
  for (const char axis : {'Z', 'C', 'T'}) count *= static_cast<double>(lengthOf(axis, samples));
  return count;
}

bool OmeXml::spansFiles() const {
  std::set<std::string> files;
  for (const pugi::xpath_node& data : all("TiffData")) files.insert(fileOf(data.node()).attribute("FileName").value());
  return files.size() > 1;
}

std::vector<Plane> OmeXml::planesOf(std::size_t pages, std::size_t samples, const std::string& fileName) const {
  std::string order = pixels().attribute("DimensionOrder").value();
  order.erase(0, 2);
  if (order.size() != 3 || !std::is_permutation(order.begin(), order.end(), "ZCT"))
    throw std::runtime_error("its OME metadata have no valid DimensionOrder");
  std::map<std::size_t, Plane> planes;
  // From the plane that an element names, on in the order of the dimensions.
  const auto place = [&](const pugi::xml_node& data) {
    std::map<char, std::size_t> at;
    for (const char axis : order) at[axis] = data.attribute((std::string("First") + axis).c_str()).as_uint();
    const std::size_t first = data.attribute("IFD").as_uint();
    const std::size_t count = data.attribute("PlaneCount").as_ullong(data.attribute("IFD").empty() ? pages : 1);
    for (std::size_t page = first; page < first + std::min(count, pages + 1); ++page) {
      planes[page] = {at['T'], at['Z'], at['C']};
      for (const char axis : order) {
        if ((at[axis] = (at[axis] + 1) % lengthOf(axis, samples)) != 0) break;
      }
    }
  };
  const pugi::xpath_node_set elements = all("TiffData");
  const std::string ownId = document_.document_element().attribute("UUID").value();
  const bool alone = !spansFiles();
  if (elements.empty()) place({});
  for (const pugi::xpath_node& data : elements) {
    const pugi::xml_node file = fileOf(data.node());
    if (alone || file.empty() || file.child_value() == ownId || file.attribute("FileName").value() == fileName)
      place(data.node());
  }
  if (planes.size() != pages || planes.rbegin()->first >= pages)
    throw std::runtime_error("the TiffData of its OME metadata do not name each of its " + std::to_string(pages) +
                             " pages");
  std::vector<Plane> byPage;
  byPage.reserve(pages);
  for (const auto& [page, plane] : planes) byPage.push_back(plane);
  return byPage;
}

std::pair<double, std::string> OmeXml::pixelSize(int axis) const {
  const std::string_view text = pixels().attribute(pixelSizeKey(axis).c_str()).value();
  double size = 0;
  std::from_chars(text.data(), text.data() + text.size(), size);  // pugixml's would follow the locale
  return {size, pixels().attribute((pixelSizeKey(axis) + "Unit").c_str()).as_string("\u00B5m")};
}

void OmeXml::setPixelSize(int axis, double size, const std::string& unit) {
  std::array<char, 32> text{};
  setAttribute(pixels(), pixelSizeKey(axis),
               {text.data(), std::to_chars(text.data(), text.data() + text.size(), static_cast<float>(size)).ptr});
  if (unit != pixelSize(axis).second) setAttribute(pixels(), pixelSizeKey(axis) + "Unit", unit);
}

void OmeXml::setSize(cv::Size size) {
  setAttribute(pixels(), "SizeX", std::to_string(size.width));
  setAttribute(pixels(), "SizeY", std::to_string(size.height));
}

void OmeXml::removeFileReferences() {
  for (const pugi::xpath_node& data : all("TiffData")) data.node().remove_child(fileOf(data.node()));
  document_.document_element().remove_attribute("UUID");
}

std::string OmeXml::text() const {
  std::ostringstream out;
  document_.save(out, "", pugi::format_raw);
  return out.str();
}

}  // namespace affmatch::detail
