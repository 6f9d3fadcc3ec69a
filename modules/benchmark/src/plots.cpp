#include "plots.hpp"

#include <map>
#include <sstream>

#include "files/read_file.hpp"
#include "io/text.hpp"
#include "measures.hpp"

namespace affmatch::detail {
namespace {

constexpr std::array kColours{"#1f77d0", "#e8730c", "#23a559", "#d6337f", "#8659d9", "#0aa6b3", "#a88b00", "#7b8494"};
// Lines differ in these too, for print in grey. The markers are paths around their point.
constexpr std::array kDashes{"none", "6 3", "2 2", "7 2 2 2", "10 3"};
constexpr std::array kMarkers{"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0z", "m-3-3h6v6h-6z", "m0-4l4 7h-8z",
                              "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z"};

// The layout, in pixels.
constexpr int kWidth = 300;
constexpr int kLeft = 46;
constexpr int kRight = 286;
constexpr int kTop = 32;
constexpr int kBottom = 182;
constexpr int kLine = 15;
constexpr int kGridSteps = 4;

struct Chart {
  std::string name;
  std::string title;
  std::string xLabel;
  std::vector<int> xs;
  const std::vector<std::string>& methods;
  std::function<double(std::size_t method, int x)> value;
  bool isShare = true;
  std::map<int, double> positions = {};  ///< Of the xs on a continuous axis. Without any, they are evenly spaced.
};

/// The axis against which Mikolajczyk et al. plot one of Oxford's sequences. Others keep the images' numbers.
void setSequenceAxis(const Pairs& pairs, Chart& chart) {
  const std::string& scene = pairs[0]->scene;
  const auto isOxfords = [&](const PairScores* pair) {
    return pair->scene == scene && pair->image >= 2 && pair->image <= 6;
  };
  if (!std::all_of(pairs.begin(), pairs.end(), isOxfords)) return;
  const auto set = [&](const char* label, const auto& positionOf) {
    chart.xLabel = label;
    for (const PairScores* pair : pairs) chart.positions[pair->image] = positionOf(*pair);
  };
  if (scene == "graf" || scene == "wall")
    set("viewpoint angle, degrees", [](const PairScores& p) { return 10 * p.image; });
  if (scene == "bark" || scene == "boat") set("zoom", [](const PairScores& p) { return std::round(10 * p.zoom) / 10; });
  if (scene == "ubc")
    set("JPEG compression, %", [](const PairScores& p) { return std::array{60, 80, 90, 95, 98}.at(p.image - 2); });
  if (scene == "bikes" || scene == "trees") chart.xLabel = "increasing blur";
  if (scene == "leuven") chart.xLabel = "decreasing light";
}

/// From 0 at the left of the plot to 1 at its right.
double shareAcross(const Chart& chart, std::size_t i) {
  constexpr double kMargin = 0.06;
  const auto [least, most] = std::minmax_element(chart.positions.begin(), chart.positions.end(),
                                                 [](const auto& p, const auto& q) { return p.second < q.second; });
  if (chart.positions.empty() || least->second == most->second)
    return (static_cast<double>(i) + 0.5) / static_cast<double>(chart.xs.size());
  return kMargin +
         (1 - 2 * kMargin) * (chart.positions.at(chart.xs[i]) - least->second) / (most->second - least->second);
}

void drawLine(const std::vector<cv::Point2d>& points, const std::vector<cv::Point2d>& marked, std::size_t method,
              std::ostream& svg) {
  const char* colour = kColours[method % kColours.size()];
  svg << "<polyline fill='none' stroke-width='1.5' stroke='" << colour << "' stroke-dasharray='"
      << kDashes[method % kDashes.size()] << "' points='";
  for (const cv::Point2d& point : points) svg << point.x << ',' << point.y << ' ';
  const bool filled = (method + method / kMarkers.size()) % 2 == 0;
  svg << "'/>\n<path stroke='" << colour << "' fill='" << (filled ? colour : "#fff") << "' d='";
  for (const cv::Point2d& point : marked) svg << 'M' << point.x << ' ' << point.y << kMarkers[method % kMarkers.size()];
  svg << "'/>\n";
}

/// A round number at or above all values, which splits into round steps.
double axisTop(const Chart& chart) {
  double highest = kGridSteps;
  for (std::size_t method = 0; method < chart.methods.size(); ++method) {
    for (const int x : chart.xs) highest = std::max(highest, chart.value(method, x));
  }
  const double unit = kGridSteps * std::pow(10, std::floor(std::log10(highest / kGridSteps)));
  for (const double step : {1.0, 2.0, 2.5, 5.0}) {
    if (unit * step >= highest) return unit * step;
  }
  return unit * 10;
}

/// Empty where there is nothing to draw.
std::string toSvg(const Chart& chart, const std::string& description) {
  const double top = chart.isShare ? 1 : axisTop(chart);
  const auto toX = [&](std::size_t i) { return kLeft + (kRight - kLeft) * shareAcross(chart, i); };
  const auto toY = [&](double value) { return kBottom - (kBottom - kTop) * value / top; };
  std::ostringstream body;
  body.imbue(std::locale::classic());
  const auto write = [&](double x, double y, const char* anchor, const auto& text, const char* more = "") {
    body << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "'" << more << ">" << text
         << "</text>\n";
  };
  write(kLeft, kTop - kLine, "start", chart.title, " font-weight='600'");
  write((kLeft + kRight) / 2.0, kBottom + 2 * kLine, "middle", chart.xLabel);
  for (int step = 0; step <= kGridSteps; ++step) {
    const double value = top * step / kGridSteps;
    body << "<path d='M" << kLeft << ' ' << toY(value) << 'H' << kRight << "' stroke='#d5d8de'/>\n";
    write(kLeft - 6, toY(value) + 4, "end", value);
  }
  for (std::size_t i = 0; i < chart.xs.size(); ++i)
    write(toX(i), kBottom + kLine, "middle", chart.positions.empty() ? chart.xs[i] : chart.positions.at(chart.xs[i]));
  int height = kBottom + 2 * kLine;
  for (std::size_t method = 0; method < chart.methods.size(); ++method) {
    std::vector<cv::Point2d> points;
    for (std::size_t i = 0; i < chart.xs.size(); ++i) {
      if (const double value = chart.value(method, chart.xs[i]); !std::isnan(value))
        points.emplace_back(toX(i), toY(value));
    }
    if (points.empty()) continue;
    drawLine(points, points, method, body);
    height += kLine;
    const double y = height - 4;
    body << "<g class='legend'>\n";
    drawLine({{kLeft, y}, {kLeft + 2 * kLine, y}}, {{kLeft + kLine, y}}, method, body);
    body << "</g>\n";
    write(kLeft + 2 * kLine + 6, height, "start", escaped(chart.methods[method]));
  }
  if (height == kBottom + 2 * kLine) return "";
  return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 " + std::to_string(kWidth) + " " +
         std::to_string(height + kLine) + "' font-family='sans-serif' font-size='11' fill='#1b1e24'>\n<desc>" +
         escaped(description) + "</desc>\n<rect width='100%' height='100%' fill='#fff'/>\n" + body.str() + "</svg>\n";
}

/// Whether the results deserve the trust that they ask for.
std::vector<Chart> trustCharts(const Benchmark& benchmark, const Pairs& pairs) {
  constexpr int kBand = 10;  // per cent
  const auto rightAt = [&pairs](std::size_t i, int middle) {
    return meanOver(pairs, [&](const PairScores& pair) {
      const MatcherScores& scores = pair.matchers[i];
      return !(std::abs(100 * scores.confidence - middle) <= kBand) ? NAN : scores.isFalse ? 0.0 : 1.0;
    });
  };
  const auto errorWithin = [&pairs](std::size_t i, int times) {
    return meanOver(pairs, [&](const PairScores& pair) {
      const MatcherScores& scores = pair.matchers[i];
      return std::isnan(scores.uncertainty) ? NAN : scores.error <= times * scores.uncertainty ? 1.0 : 0.0;
    });
  };
  return {{"confidence",
           "Share of results that are not false",
           "stated confidence, % (\u00B1 10)",
           {10, 30, 50, 70, 90},
           benchmark.matchers,
           rightAt},
          {"uncertainty",
           "Share of models whose error is within",
           "times the stated uncertainty",
           {1, 2, 3, 4, 5, 6},
           benchmark.matchers,
           errorWithin}};
}

}  // namespace

std::string escaped(const std::string& text) {
  std::string result;
  for (const char c : validUtf8(printable(text))) {
    result += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string(1, c);
  }
  return result;
}

std::vector<Plot> drawPlots(const Benchmark& benchmark, const std::string& scene) {
  const Pairs pairs = pairsOf(benchmark, scene);
  std::map<int, Pairs> byImage;
  for (const PairScores* pair : pairs) byImage[pair->image].push_back(pair);
  std::vector<int> images;
  images.reserve(byImage.size());
  for (const auto& entry : byImage) images.push_back(entry.first);
  const auto perImage = [&](const std::string& name, const std::string& title, auto value, bool isShare) {
    const auto mean = [&byImage, value](std::size_t i, int image) {
      return meanOver(byImage[image], [&](const PairScores& pair) { return value(pair.detectors[i]); });
    };
    Chart chart{name, title, "image, against the first", images, benchmark.detectors, mean, isShare};
    setSequenceAxis(pairs, chart);
    return chart;
  };
  const auto atLevel = [&](std::size_t i, int percent) {
    return meanOver(
        pairs, [&](const PairScores& pair) { return pair.detectors[i].levels.at(percent / 10 - 1).repeatability; });
  };
  const auto modelsWithin = [&](std::size_t i, int limit) {
    if (benchmark.published && benchmark.published->aucLimits.empty()) return double{NAN};
    return meanOver(pairs, [&](const PairScores& pair) { return pair.matchers[i].error <= limit ? 1 : 0; });
  };
  const std::vector<int> pixels{1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
  const std::vector<int> degrees{2, 4, 6, 8, 10, 12, 14, 16, 18, 20};
  std::vector<Chart> charts{
      {"overlap-error",
       "Repeatability by overlap error",
       "overlap error, %",
       {10, 20, 30, 40, 50, 60},
       benchmark.detectors,
       atLevel},
      perImage(
          "repeatability", "Repeatability at 40%", [](const Repeatability& r) { return r.usual().repeatability; },
          true),
      perImage(
          "non-redundant", "Non-redundant repeatability", [](const Repeatability& r) { return r.nonRedundant; }, true),
      perImage(
          "correspondences", "Correspondences", [](const Repeatability& r) { return r.usual().correspondences; },
          false),
      perImage(
          "matching-score", "Matching score",
          [](const Repeatability& r) { return r.matching ? r.matching->score : NAN; }, true),
      {"matching-accuracy", "Mean matching accuracy", "threshold, pixels", pixels, benchmark.matchers,
       [&](std::size_t i, int limit) { return meanAccuracy(pairs, i, limit); }},
      {"model-accuracy", "Share of pairs with a good model",
       benchmark.poses ? "pose error, degrees" : "the model's error, pixels", benchmark.poses ? degrees : pixels,
       benchmark.matchers, modelsWithin}};
  for (const Chart& chart :
       scene.empty() && !benchmark.published ? trustCharts(benchmark, pairs) : std::vector<Chart>())
    charts.push_back(chart);
  std::vector<Plot> plots;
  for (const Chart& chart : charts) {
    if (const std::string svg = toSvg(chart, (scene.empty() ? "" : scene + ". ") + "Protocol: " + benchmark.protocol);
        !svg.empty())
      plots.push_back({chart.name, svg});
  }
  return plots;
}

}  // namespace affmatch::detail
