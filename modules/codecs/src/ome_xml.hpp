#pragma once

#include <pugixml.hpp>

#include "codecs/stack_layout.hpp"

namespace affmatch::detail {

/// The description of an OME-TIFF. Any other text gives one without images.
class OmeXml {
 public:
  explicit OmeXml(const std::string& text);

  std::size_t imageCount() const { return all("Pixels").size(); }
  /// Of the first image, in this file and in others. A plane has `samples` channels.
  double planeCount(std::size_t samples) const;
  bool spansFiles() const;
  /// The plane of each of the file's pages. Throws std::runtime_error unless each page has one.
  std::vector<Plane> planesOf(std::size_t pages, std::size_t samples, const std::string& fileName) const;

  /// The size of a pixel along x or y, with its unit; 0 where it is not stated.
  std::pair<double, std::string> pixelSize(int axis) const;
  void setPixelSize(int axis, double size, const std::string& unit);
  void setSize(cv::Size size);
  /// Makes it hold for a copy under any name.
  void removeFileReferences();
  std::string text() const;

 private:
  pugi::xpath_node_set all(const std::string& name) const;
  pugi::xml_node pixels() const { return all("Pixels").first().node(); }
  std::size_t lengthOf(char axis, std::size_t samples) const;

  pugi::xml_document document_;
};

}  // namespace affmatch::detail
