#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace affmatch::detail {

/// A key of a calibration file, and its values.
struct KeyedValues {
  std::string key;  ///< In lower case, without underscores.
  std::vector<double> numbers = {};
  std::string word = {};           ///< The first value that is no number, in lower case.
  std::vector<double> sides = {};  ///< Of an OpenCV or ROS matrix, whose `data` are the numbers.
  std::string parent = {};         ///< The key that it lies under, in YAML and JSON.
};

/// YAML and JSON go to yaml-cpp. OpenCV's XML, on which cv::FileStorage can hang, ROS's ost.txt and printed
/// assignments are flat lists of keys and numbers, and are read as such. Empty for a text without keys.
std::vector<KeyedValues> parseKeyedValues(std::string_view text);

}  // namespace affmatch::detail
