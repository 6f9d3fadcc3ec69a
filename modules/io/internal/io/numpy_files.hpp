#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

/// NumPy's .npy and .npz. The parsers throw std::runtime_error with the cause alone.
namespace affmatch::detail {

struct NumpyArray {
  std::vector<std::size_t> shape;
  std::vector<double> values;  ///< In C's order.
};

bool isNumpyFile(std::string_view bytes);

/// By name; a .npy's one array has none. Arrays of an .npz that hold no numbers are left out.
std::map<std::string, NumpyArray> parseNumpyFile(std::string_view bytes);

}  // namespace affmatch::detail
