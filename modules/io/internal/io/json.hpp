#pragma once

#include <Eigen/Core>
#include <nlohmann/json.hpp>
#include <string>

#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/geometry/frame.hpp"
#include "affmatch/matching/warning.hpp"
#include "affmatch/models/model.hpp"

namespace affmatch::detail {

using Json = nlohmann::ordered_json;

/// The "format" of every JSON file that we write. Raise it only together with a reader for the old one.
inline constexpr int kJsonFormat = 1;

/// An array of rows.
template <class Matrix>
Json rowsToJson(const Matrix& matrix) {
  Json rows = Json::array();
  for (Eigen::Index y = 0; y < matrix.rows(); ++y) {
    Json& row = rows.emplace_back(Json::array());
    for (Eigen::Index x = 0; x < matrix.cols(); ++x) row.push_back(matrix(y, x));
  }
  return rows;
}

/// [axes | centre], the layout of kornia's local affine frames.
inline Eigen::Matrix<double, 2, 3> toMatrix(const Frame& frame) {
  return (Eigen::Matrix<double, 2, 3>() << frame.axes, frame.centre).finished();
}

inline Json warningsToJson(const std::vector<Warning>& warnings) {
  Json json = Json::array();
  for (const Warning& warning : warnings)
    json.push_back({{"kind", toString(warning.kind)}, {"message", warning.message}});
  return json;
}

Json modelToJson(const FittedModel& model);
Json scoresToJson(const Repeatability& result);

/// File names need not be UTF-8; bytes that are not become the replacement character.
inline std::string toText(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace affmatch::detail
