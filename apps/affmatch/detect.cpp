#include <iostream>

#include "affmatch/io/feature_files.hpp"
#include "affmatch/report/report.hpp"
#include "codecs/codecs.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "files/read_file.hpp"
#include "inputs.hpp"

namespace affmatch::cli {

void runDetect(const DetectArguments& arguments) {
  const DetectArguments& a = arguments;
  checkOutputs({outputPath(a.output), a.drawing}, {a.image, a.mask, a.regions});
  checkOutputName(a.output, "JSON or Oxford's text", {".json"});
  if (!a.drawing.empty()) detail::checkImageExtension(a.drawing);
  const cv::Mat image = readImage(a.image, a.reading);
  Features features;
  if (a.regions.empty()) {
    features = detectFeatures(image, a.options, readMaskIfAny(a.mask, image, a.reading));
  } else {
    features = readFeaturesOf(a.regions, image.size());
    features.descriptors.release();
    features = withImage(features, image);
  }

  const bool json = a.format.empty() ? detail::lowerCaseExtension(a.output) == ".json" : a.format == "json";
  if (!a.descriptors.value_or(json)) features.descriptors.release();
  if (!a.output.empty())
    writeOutput(a.output, formatFeatures(features, json ? FeatureFormat::Json : FeatureFormat::Oxford));
  if (!a.drawing.empty()) writeImage(a.drawing, drawFeatures(image, features));
  std::cout << counted(firstFrameOfEachRegion(features).size(), "region", "regions") << ", "
            << counted(features.frames.size(), "oriented frame", "oriented frames") << '\n';
}

}  // namespace affmatch::cli
