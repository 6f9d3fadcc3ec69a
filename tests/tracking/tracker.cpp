#include "affmatch/tracking/tracker.hpp"

#include <opencv2/imgproc.hpp>

#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

using Points = std::vector<TrackedPoint>;

/// Noisy views of one poster.
struct Video {
  const cv::Size size{320, 240};
  cv::Mat scene = scenes::poster({560, 460}, 2);
  cv::RNG random{1};
  Tracker tracker{{150}};
  Points first = tracker.track(frameAt(view(0, 1)));

  Eigen::Matrix3d view(double radians, double zoom) const {
    return scenes::viewChange(scene.size(), size, radians, zoom);
  }

  cv::Mat frameAt(const Eigen::Matrix3d& homography) {
    cv::Mat frame = scenes::warped(scene, homography, size), noise(size, CV_16SC3);
    random.fill(noise, cv::RNG::NORMAL, 0, 2);
    cv::add(frame, noise, frame, cv::noArray(), CV_8U);
    return frame;
  }

  /// Of the tracks from the first frame that are among `points`.
  std::vector<double> errorsOf(const Points& points, const Eigen::Matrix3d& homography) const {
    std::vector<double> errors;
    for (const TrackedPoint& point : points) {
      if (point.id < static_cast<std::int64_t>(first.size()))
        errors.push_back(
            (projected(first[point.id].position, homography * view(0, 1).inverse()) - point.position).norm());
    }
    return errors;
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(tracking)

BOOST_FIXTURE_TEST_CASE(tracks_do_not_drift_under_zoom_and_rotation, Video) {
  BOOST_TEST(first.size() == 150);
  Points points;
  for (int i = 1; i <= 25; ++i) points = tracker.track(frameAt(view(0.02 * i, 1 + 0.01 * i)));
  checkErrors(errorsOf(points, view(0.5, 1.25)), 60, 0.12, 1);
  const Eigen::Matrix2d linear = (view(0.5, 1.25) * view(0, 1).inverse()).topLeftCorner<2, 2>();
  std::vector<double> shapeErrors;
  for (std::size_t i = 0; i < 60; ++i) shapeErrors.push_back((points.at(i).local - linear).norm());
  BOOST_TEST(median(shapeErrors) < 0.06);
  BOOST_TEST((points.size() > 135 && points.size() <= 150));  // new ones have replaced those that left
  BOOST_TEST(std::is_sorted(points.begin(), points.end(), [](const auto& p, const auto& q) { return p.id < q.id; }));
}

BOOST_FIXTURE_TEST_CASE(a_long_zoom_takes_new_references, Video) {
  Points points;
  for (int i = 1; i <= 22; ++i) points = tracker.track(frameAt(view(0, std::pow(1.05, i))));
  checkErrors(errorsOf(points, view(0, std::pow(1.05, 22))), 8, 0.5, 1);
  CHECK_NEAR(std::sqrt(points.at(0).local.determinant()), std::pow(1.05, 22), 0.3);
}

BOOST_FIXTURE_TEST_CASE(an_occluded_track_ends_and_is_not_dragged_along, Video) {
  const cv::Mat occluder = scenes::poster({60, 80}, 7);
  for (int left = 0; left <= 240; left += 6) {
    cv::Mat frame = frameAt(view(0, 1));
    occluder.copyTo(frame({left, 80, 60, 80}));
    checkErrors(errorsOf(tracker.track(frame), view(0, 1)), 80, 0.1, 1);
  }
  const Points after = tracker.track(frameAt(view(0, 1)));
  const cv::Rect2d swept(10, 90, 220, 60);
  BOOST_TEST(std::none_of(after.begin(), after.end(), [&](const TrackedPoint& point) {
    return point.id < 150 && swept.contains(cv::Point2d(point.position.x(), point.position.y()));
  }));
}

BOOST_FIXTURE_TEST_CASE(tracks_come_back_after_blur_and_a_jump, Video) {
  tracker.track(frameAt(view(0.01, 1)));
  cv::Mat blurred;
  cv::GaussianBlur(frameAt(view(0.02, 1)), blurred, {}, 9);
  BOOST_TEST(errorsOf(tracker.track(blurred), view(0.02, 1)).size() < 30);
  tracker.track(cv::Mat::zeros(size, CV_8UC3));
  checkErrors(errorsOf(tracker.track(frameAt(view(0.03, 1))), view(0.03, 1)), 135, 0.1, 1);
  const Eigen::Matrix3d far = moved(50, -30) * view(1.2, 0.9);
  checkErrors(errorsOf(tracker.track(frameAt(far)), far), 80, 0.15, 1);
  checkErrors(errorsOf(tracker.track(frameAt(moved(2, 1) * far)), moved(2, 1) * far), 80, 0.15, 1);
}

BOOST_FIXTURE_TEST_CASE(a_cut_to_another_scene_starts_new_tracks_at_once, Video) {
  scene = scenes::poster(scene.size(), 9);
  const Points points = tracker.track(frameAt(view(0, 1)));
  BOOST_TEST(points.size() == 150);
  BOOST_TEST(points.at(0).id == 150);
}

BOOST_FIXTURE_TEST_CASE(the_callers_points_keep_their_rows_as_ids, Video) {
  Tracker own;
  const Points start = own.track(frameAt(view(0, 1)), {first[3].position, {-4, 10}, first[0].position});
  BOOST_REQUIRE_EQUAL(start.size(), 2);
  const Points next = own.track(frameAt(moved(6.5, -4) * view(0, 1)));
  BOOST_REQUIRE_EQUAL(next.size(), 2);
  BOOST_TEST((next[0].id == 0 && next[1].id == 2));
  BOOST_TEST((next[1].position - first[0].position - Eigen::Vector2d(6.5, -4)).norm() < 0.2);
}

BOOST_FIXTURE_TEST_CASE(a_bad_frame_is_an_error_that_changes_nothing, Video) {
  BOOST_CHECK_THROW(tracker.track(scene), std::invalid_argument);
  BOOST_CHECK_THROW(tracker.track(cv::Mat()), std::invalid_argument);
  BOOST_CHECK_THROW(tracker.track(frameAt(view(0, 1)), {{NAN, 0}}), std::invalid_argument);
  BOOST_CHECK_THROW(Tracker({-1}), std::invalid_argument);
  checkErrors(errorsOf(tracker.track(frameAt(view(0.01, 1))), view(0.01, 1)), 140, 0.1, 1);
  Tracker tiny;
  for (int i = 0; i < 2; ++i) BOOST_TEST(tiny.track(scene({0, 0, 3, 2}), {{1, 1}}).empty());
}

BOOST_AUTO_TEST_SUITE_END()
