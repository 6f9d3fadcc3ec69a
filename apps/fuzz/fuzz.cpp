// A parser may refuse its input with a standard exception. Anything else, an OpenCV assertion included, is a fault.
#include <cstdint>
#include <stdexcept>

#include "benchmark/posed_views.hpp"
#include "codecs/codecs.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"

#ifndef AFFMATCH_FUZZ_TARGET
#define AFFMATCH_FUZZ_TARGET Target::Matrix
#endif

namespace {

using namespace affmatch::detail;

enum class Target { Matrix, EllipsePairs, Features, PairList, Camera, PoseList, Image, Matches, Points };

constexpr double kMaxMegapixels = 1;

void parse(Target target, std::string_view bytes) {
  if (target == Target::Matrix) parseGuess(decodeText(bytes));
  if (target == Target::Matches) parseMatches(bytes);
  if (target == Target::Points) parsePointFile(bytes);
  if (target == Target::EllipsePairs) parseEllipsePairs(decodeText(bytes));
  if (target == Target::Features) affmatch::regionEllipses(parseFeatures(decodeText(bytes)));
  if (target == Target::PairList) parsePairList(decodeText(bytes), {"a.jpg", "b c.png", "d,e.jpg"});
  if (target == Target::Camera) parseCamera(decodeText(bytes), {640, 480}, 1);
  if (target == Target::PoseList && bytes.find("PINHOLE") != std::string_view::npos) parsePosedViews(decodeText(bytes));
  if (target == Target::PoseList) parsePoseList(decodeText(bytes), "images");
  // BMP and PNM are the image formats that we decode ourselves.
  if (target == Target::Image && (bytes.rfind('B', 0) == 0 || bytes.rfind('P', 0) == 0))
    decodeImage(bytes, {kMaxMegapixels});
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    parse(AFFMATCH_FUZZ_TARGET, {reinterpret_cast<const char*>(data), size});
  } catch (const std::runtime_error&) {
  } catch (const std::invalid_argument&) {
  }
  return 0;
}
