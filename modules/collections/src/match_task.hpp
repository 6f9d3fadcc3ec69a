#pragma once

#include "image_cache.hpp"

namespace affmatch::detail {

MatchedPair perform(const MatchTask& task, ImageCache& images);

}  // namespace affmatch::detail
