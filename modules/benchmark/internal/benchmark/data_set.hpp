#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <map>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "affmatch/models/model.hpp"
#include "io/text.hpp"

namespace affmatch::detail {

/// X_b = rotation * X_a + translation.
struct TruePose {
  Eigen::Matrix3d cameraA, cameraB, rotation;
  Eigen::Vector3d translation;
};

struct TestImage {
  std::filesystem::path path;
  /// By so many right angles anticlockwise, as in SuperGlue's code, the image as it is stored becomes upright. Its
  /// ground
  /// truth is for the stored pixels. With 0, EXIF's rotation applies.
  int quarterTurns = 0;
};

/// What is known of a pair.
enum class Truth {
  Homography,
  Pose,
  PerPixel,   ///< Where each pixel of B lies in A. It is read from `truthFile` when the pair is scored.
  Labelled,   ///< Landmarks on several structures that move apart.
  Unrelated,  ///< The images share nothing.
};

/// Two points that are known to correspond.
struct Landmark {
  Eigen::Vector2d a, b;
  int structure = 1;
};

struct TestPair {
  std::string name;  ///< Of the file in which someone else's matches are looked for.
  std::string scene;
  int number = 0;
  TestImage a, b;
  std::filesystem::path truthFile = {};
  Eigen::Matrix3d homography = Eigen::Matrix3d::Identity();  ///< Where there is no pose.
  std::optional<TruePose> pose = std::nullopt;
  Truth truth = Truth::Homography;
  Model model = Model::Homography;  ///< That a matcher is asked for.
  double tolerance = 0;             ///< Pixels; 0 where the data set names none.
  /// Where there are some, a model is judged by these and not by the true one.
  std::vector<Landmark> landmarks = {};
};

/// The map between the pixels of an image and of its resized copy.
Eigen::Matrix3d resizing(cv::Size from, cv::Size to);

/// Rotates the image clockwise in place. Returns the map from the old pixels to the new.
Eigen::Matrix3d rotateClockwise(cv::Mat& image, int quarterTurns);

/// The pair with the ground truth that holds after its images' pixels have been mapped. A camera turns with its image.
TestPair mappedBy(const Eigen::Matrix3d& toA, const Eigen::Matrix3d& toB, TestPair pair);

/// Throws FileError.
std::vector<TestPair> readDataSet(const std::filesystem::path& dataSet, const std::filesystem::path& imageFolder);

/// SuperGlue's format, or glue-factory's. Throws std::runtime_error with the line and the cause.
std::vector<TestPair> parsePoseList(std::string_view text, const std::filesystem::path& imageFolder);

/// Whether the text is a table of pairs with the columns name, a, b, model, ground truth and tolerance.
bool isPairTable(std::string_view text);
/// Reads the truths' files too, from `folder`. Throws as parsePoseList does, or FileError.
std::vector<TestPair> parsePairTable(std::string_view text, const std::filesystem::path& folder,
                                     const std::filesystem::path& imageFolder);

/// Checks a pose that was read. Throws std::runtime_error with the cause.
void requirePose(const TruePose& pose);
/// The same, with the line's number.
void requirePose(const Line& line, const TruePose& pose);

/// Collects the pairs of a list, and names each by its images' stems.
class PosedPairs {
 public:
  void add(const Line& line, const TestImage& a, const TestImage& b, const TruePose& pose);
  /// Throws std::runtime_error if there are none.
  const std::vector<TestPair>& all() const;

 private:
  std::vector<TestPair> pairs_;
  std::map<std::string, int> uses_;  // of each name
};

}  // namespace affmatch::detail
