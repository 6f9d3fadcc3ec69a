#include "affmatch/models/model.hpp"

#include <array>

#include "base/names.hpp"

namespace affmatch {
namespace {

constexpr std::array kModelNames{"none", "affine", "homography", "fundamental", "essential"};

}  // namespace

const char* toString(Model model) { return kModelNames.at(static_cast<std::size_t>(model)); }

Model modelNamed(const std::string& name) { return detail::enumeratorNamed<Model>(name, kModelNames, "model"); }

}  // namespace affmatch
