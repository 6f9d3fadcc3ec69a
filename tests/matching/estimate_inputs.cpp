// The kinds of input that people bring to a robust estimator: any units, reflections, degeneracies and noise.
#include "affmatch/matching/estimate.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

constexpr int kScenes = 3;

using Point = Eigen::Vector2d;

struct DrawnMatches {
  std::vector<Point> a, b;
  EstimateOptions options;
  Random random{7};
  Point middle{500, 400};
  Eigen::Matrix3d homography, rotation;
  Eigen::Matrix3d camera = (Eigen::Matrix3d() << 900, 0, 500, 0, 900, 400, 0, 0, 1).finished();

  /// Runs the check on several random scenes, each of which starts without matches.
  template <class Check>
  void forEachScene(Model model, const Check& check) {
    for (int scene = 0; scene < kScenes; ++scene) {
      a = b = {};
      options = {};
      options.model = model;
      if (model == Model::Essential) options.intrinsicsA = camera;
      homography = scenes::viewChange({1000, 800}, {1000, 800}, random.uniform(-3, 3), 0.9, 1.2);
      homography.bottomLeftCorner<1, 2>() = Eigen::Rotation2Dd(random.uniform(-3, 3)) * Point(2e-4, 0);
      rotation = Eigen::AngleAxisd(0.1, Eigen::Vector3d(random.uniform(-0.3, 0.3), 1, 0.1).normalized()).matrix();
      BOOST_TEST_CONTEXT(toString(model) << ", scene " << scene) { check(); }
    }
  }

  template <class Map>
  void add(int count, double noise, const Map& map) {
    for (int i = 0; i < count; ++i) {
      const Point image = map(a.emplace_back(middle + random.point(390)));
      b.emplace_back(image + random.point(noise));
    }
  }
  void addPlane(int count, const Eigen::Matrix3d& matrix, double noise = 0.7) {
    add(count, noise, [&](const Point& point) { return projected(point, matrix); });
  }
  void addDepth(int count, const Eigen::Vector3d& baseline, double depth = 10, double relief = 3) {
    add(count, 0.7, [&](const Point& point) -> Point {
      const Eigen::Vector3d inA = (depth + random.uniform(-relief, relief)) * camera.inverse() * point.homogeneous();
      return (camera * (rotation * inA + baseline)).hnormalized();
    });
  }
  void addOutliers(int count) {
    add(count, 390, [&](const Point& /*point*/) { return middle; });
  }

  static void transform(std::vector<Point>& points, const Eigen::Matrix3d& matrix) {
    for (Point& point : points) point = projected(point, matrix);
  }
  static Eigen::Matrix3d scaled(double x, double y) { return Eigen::Vector3d(x, y, 1).asDiagonal(); }

  MatchResult estimate() const { return estimateModel(a, b, options); }

  /// The largest at four points near A's corners.
  double errorOf(const std::optional<FittedModel>& model, const Eigen::Matrix3d& truth) const {
    double error = 0;
    for (const Point& side : {Point(-1, -1), Point(-1, 1), Point(1, -1), Point(1, 1)}) {
      const Point point = middle + 300 * side;
      error = std::max(error, (projected(point, model.value().matrix) - projected(point, truth)).norm());
    }
    return error;
  }
  void checkSolved(const Eigen::Matrix3d& truth, double tolerance) const {
    const MatchResult result = estimate();
    BOOST_TEST(errorOf(result.model, truth) < tolerance);
    BOOST_TEST(warningsOf(result) == "");
  }
  static double degreesOff(const MatchResult& result, const Eigen::Vector3d& baseline) {
    return 180 / kPi * std::acos(result.model.value().pose.value().translation.dot(baseline.normalized()));
  }
  void checkPose(const Eigen::Vector3d& baseline) const {
    const MatchResult result = estimate();
    BOOST_TEST(degreesOff(result, baseline) < 2);
    BOOST_TEST(warningsOf(result) == "");
  }
  MatchResult checkWarns(const std::string& kind) const {
    MatchResult result = estimate();
    BOOST_TEST(warningsOf(result).find(kind) != std::string::npos, "'" << warningsOf(result) << "' lacks " << kind);
    return result;
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(a_homography_survives_nine_outliers_in_ten, DrawnMatches) {
  forEachScene(Model::Homography, [&] {
    addOutliers(900);
    addPlane(100, homography);
    checkSolved(homography, 1);
  });
}

BOOST_FIXTURE_TEST_CASE(sideways_and_forward_motion_give_their_poses, DrawnMatches) {
  for (const Eigen::Vector3d& baseline : {Eigen::Vector3d(-1.5, 0.1, 0), Eigen::Vector3d(0.05, 0, -1.5)}) {
    forEachScene(Model::Essential, [&] {
      addOutliers(200);
      addDepth(300, baseline);
      checkPose(baseline);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(normalised_coordinates_give_the_pose, DrawnMatches) {
  forEachScene(Model::Essential, [&] {
    addOutliers(150);
    addDepth(300, {-1.5, 0, 0.3});
    for (std::vector<Point>* side : {&a, &b}) transform(*side, camera.inverse());
    options.intrinsicsA = Eigen::Matrix3d::Identity();
    checkPose({-1.5, 0, 0.3});
  });
}

BOOST_FIXTURE_TEST_CASE(a_dozen_clicked_points_all_fit_with_an_honest_uncertainty, DrawnMatches) {
  forEachScene(Model::Homography, [&] {
    addPlane(12, homography, 3);
    const MatchResult result = estimate();
    BOOST_TEST(result.matches.size() >= 11);
    BOOST_TEST(errorOf(result.model, homography) < 3 * result.model.value().uncertainty);
  });
}

BOOST_FIXTURE_TEST_CASE(eight_points_give_a_fundamental_matrix_with_a_warning, DrawnMatches) {
  forEachScene(Model::Fundamental, [&] {
    addDepth(8, {-1.5, 0, 0.3});
    BOOST_TEST(checkWarns("weak-evidence").model.has_value());
  });
}

BOOST_FIXTURE_TEST_CASE(a_telephoto_pose_is_right_or_has_a_warning, DrawnMatches) {
  camera.diagonal().head<2>().setConstant(30000);
  forEachScene(Model::Essential, [&] {
    const Eigen::Vector3d target(0, 0, 300), baseline = target - rotation * target;
    addOutliers(60);
    addDepth(200, baseline, target.z(), 1);
    const MatchResult result = estimate();
    BOOST_TEST((degreesOff(result, baseline) < 5 || !result.warnings.empty()));
  });
}

BOOST_FIXTURE_TEST_CASE(noise_is_never_significant, DrawnMatches) {
  for (const Model model : {Model::Similarity, Model::Homography, Model::Fundamental, Model::Essential}) {
    int rows = 2;
    forEachScene(model, [&] {
      addOutliers(rows *= 20);
      BOOST_TEST(!checkWarns("nothing-in-common").model.has_value());
    });
  }
}

BOOST_FIXTURE_TEST_CASE(outliers_that_happen_to_fit_do_not_make_a_plane_general, DrawnMatches) {
  forEachScene(Model::Fundamental, [&] {
    addOutliers(400);
    addPlane(300, homography);
    checkWarns("planar");
  });
}

BOOST_FIXTURE_TEST_CASE(a_pure_rotation_is_panoramic, DrawnMatches) {
  forEachScene(Model::Essential, [&] {
    addOutliers(150);
    addDepth(300, Eigen::Vector3d::Zero());
    BOOST_TEST((checkWarns("panoramic").model.value().pose.value().rotation - rotation).norm() < 1e-3);
  });
}

BOOST_FIXTURE_TEST_CASE(points_on_a_line_are_collinear_also_among_outliers, DrawnMatches) {
  for (const Model model : {Model::Affine, Model::Homography, Model::Fundamental}) {
    forEachScene(model, [&] {
      add(100, 0.7, [&](Point& point) -> Point {
        point.y() = 0.5 * point.x() + 100;
        return point + Point(30, 10);
      });
      addOutliers(30);
      checkWarns("collinear");
    });
  }
}

BOOST_FIXTURE_TEST_CASE(an_affine_model_is_too_simple_for_points_in_perspective, DrawnMatches) {
  forEachScene(Model::Affine, [&] {
    addOutliers(100);
    addPlane(300, homography);
    BOOST_CHECK(checkWarns("model-too-simple").model.value().needed == Model::Homography);
  });
}

BOOST_FIXTURE_TEST_CASE(a_second_motion_among_points_is_the_alternative, DrawnMatches) {
  forEachScene(Model::Homography, [&] {
    addOutliers(100);
    addPlane(200, homography);
    addPlane(160, moved(60, -40));
    const MatchResult result = checkWarns("other-motion");
    BOOST_TEST(errorOf(result.model, homography) < 1);
    BOOST_TEST(errorOf(result.alternatives.at(0).model, moved(60, -40)) < 1);
  });
}

BOOST_FIXTURE_TEST_CASE(degrees_metres_and_utm_give_a_model_and_lengths_in_those_units, DrawnMatches) {
  for (const auto& units : {std::pair(1e-6, Point(11.5, 48.1)), {1e-3, {0, 0}}, {30, {691000, 5334000}}}) {
    const double scale = units.first, unit = std::min(1.0, scale);  // a pixel of A, in the coarser units
    forEachScene(Model::Homography, [&] {
      const Eigen::Matrix3d toMap = moved(units.second.x(), units.second.y()) * scaled(scale, -scale);
      addOutliers(100);
      addPlane(200, homography);
      transform(b, toMap);
      checkSolved(toMap * homography, scale);
      const FittedModel model = estimate().model.value();
      CHECK_NEAR(model.medianError / unit, 0.55, 0.2);
      BOOST_TEST((model.inlierThreshold > unit && model.inlierThreshold < 8 * unit));
      BOOST_TEST((model.uncertainty > 0.02 * unit && model.uncertainty < unit));
      options.maxModelError = 0.55 * unit;
      CHECK_NEAR(static_cast<double>(estimate().matches.size()), 100, 45);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(one_far_row_is_just_an_outlier, DrawnMatches) {
  for (const auto& far : {std::pair(Point(0, 0), Point(691000, 5334000)), {{65535, 65535}, {0, 0}}}) {
    forEachScene(Model::Homography, [&] {
      const Eigen::Matrix3d truth = moved(far.second.x(), far.second.y()) * homography;
      addPlane(60, truth);
      b[0] = far.first;
      checkSolved(truth, 1);
      BOOST_TEST(!estimate().inliers.at(0));
    });
  }
}

BOOST_FIXTURE_TEST_CASE(an_affine_model_may_reflect_and_a_rigid_one_warns, DrawnMatches) {
  const Eigen::Matrix3d reflection =
      moved(0, 800) * scaled(1, -1) * scenes::viewChange({1000, 800}, {1000, 800}, 0.5, 1);
  for (const Model model : {Model::Homography, Model::Affine, Model::Similarity, Model::Rigid}) {
    forEachScene(model, [&] {
      addOutliers(100);
      addPlane(100, reflection);
      if (model == Model::Homography || model == Model::Affine) return checkSolved(reflection, 1);
      BOOST_TEST(errorOf(checkWarns("mirrored").alternatives.at(0).model, reflection) < 1);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(bad_points_get_their_cause, DrawnMatches) {
  a = b = {{1, 2}, {30, 40}};
  BOOST_TEST(checkWarns("too-few-matches").warnings.at(0).message.find("needs 4") != std::string::npos);
  a = b = std::vector<Point>(50, middle);
  BOOST_TEST(checkWarns("too-few-matches").warnings.at(0).message.find("distinct") != std::string::npos);
  b[7].x() = NAN;
  checkFails([&] { return estimate(); }, "finite");
}

BOOST_AUTO_TEST_SUITE_END()
