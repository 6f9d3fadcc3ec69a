// Hessian-Affine detection with description on one thread, against VLFeat's for as many regions.
#include <vl/covdet.h>
#include <vl/imopv.h>
#include <vl/sift.h>

#include <cstdio>
#include <memory>
#include <opencv2/imgproc.hpp>

#include "affmatch/features/detect.hpp"
#include "affmatch/io/image.hpp"
#include "base/instruction_sets.hpp"
#include "best_times.hpp"
#include "scenes.hpp"

namespace {

// VLFeat's usual SIFT patch.
constexpr int kPatchRadius = 15;
constexpr int kPatchSide = 2 * kPatchRadius + 1;
constexpr double kPatchExtent = 7.5;
constexpr double kPeakThreshold = 0.0004;

/// Returns the number of regions, before they get their orientations.
int runVlfeat(const cv::Mat& grey) {
  cv::Mat1f values;
  grey.convertTo(values, CV_32F, 1.0 / 255);
  const std::unique_ptr<VlCovDet, void (*)(VlCovDet*)> owner(vl_covdet_new(VL_COVDET_METHOD_HESSIAN), vl_covdet_delete);
  VlCovDet* const detector = owner.get();
  vl_covdet_set_first_octave(detector, 0);
  vl_covdet_set_peak_threshold(detector, kPeakThreshold);
  vl_covdet_put_image(detector, values[0], values.cols, values.rows);
  vl_covdet_detect(detector);
  vl_covdet_drop_features_outside(detector, 2);
  vl_covdet_extract_affine_shape(detector);
  const auto regions = static_cast<int>(vl_covdet_get_num_features(detector));
  vl_covdet_extract_orientations(detector);

  const std::unique_ptr<VlSiftFilt, void (*)(VlSiftFilt*)> sift(vl_sift_new(kPatchSide, kPatchSide, 1, 3, 0),
                                                                vl_sift_delete);
  cv::Mat1f patch(kPatchSide, kPatchSide);
  cv::Mat1f polar(kPatchSide, 2 * kPatchSide);
  std::array<float, 128> descriptor{};
  for (vl_size i = 0; i < vl_covdet_get_num_features(detector); ++i) {
    const VlFrameOrientedEllipse frame = static_cast<VlCovDetFeature*>(vl_covdet_get_features(detector))[i].frame;
    vl_covdet_extract_patch_for_frame(detector, patch[0], kPatchRadius, kPatchExtent, 1, frame);
    vl_imgradient_polar_f(polar[0], polar[0] + 1, 2, polar.cols, patch[0], kPatchSide, kPatchSide, kPatchSide);
    vl_sift_calc_raw_descriptor(sift.get(), polar[0], descriptor.data(), kPatchSide, kPatchSide, kPatchRadius,
                                kPatchRadius, kPatchRadius / kPatchExtent, 0);
  }
  return regions;
}

}  // namespace

int main(int argc, char** argv) {
  affmatch::detail::followOpenCvInstructionSets();
  cv::setNumThreads(1);
  vl_set_num_threads(1);
  cv::Mat image = argc > 1 ? affmatch::readImage(argv[1]) : cv::Mat(affmatch::scenes::poster({800, 640}, 1));
  if (image.channels() > 1) cv::cvtColor(image, image, cv::COLOR_BGR2GRAY);
  affmatch::DetectOptions options;
  options.maxRegions = runVlfeat(image);
  std::printf("regions: VLFeat %d, affmatch %zu\n", options.maxRegions,
              regionEllipses(detectFeatures(image, options)).size());

  benchmark::RegisterBenchmark("vlfeat", [&](benchmark::State& state) {
    while (state.KeepRunning()) runVlfeat(image);
  })->Unit(benchmark::kMillisecond);
  benchmark::RegisterBenchmark("affmatch", [&](benchmark::State& state) {
    while (state.KeepRunning()) detectFeatures(image, options);
  })->Unit(benchmark::kMillisecond);
  affmatch::bench::BestTimes times;
  times.runAll(argv[0]);
  std::printf("detector_speedup=%.1f\n", times.ratio("vlfeat", "affmatch"));
}
