#include "street.hpp"

#include <opencv2/imgproc.hpp>

#include "scenes.hpp"

namespace affmatch::scenes {
namespace {

constexpr int kPixelsPerMetre = 50;
constexpr double kGround = 1.7;  // metres below the eye
const cv::Scalar kPaint(225, 232, 235);
const cv::Scalar kLamplight(120, 215, 255);

struct House {
  double left, depth;  // metres
  int bays, floors;
  cv::Scalar wall, shop;
  const char* sign;
};

/// Bricks or slabs, each of its own shade.
cv::Mat3b masonry(cv::Size size, cv::Size stone, const cv::Scalar& colour, cv::RNG& random) {
  cv::Mat3b wall(size);
  wall.setTo(colour * 0.8);
  for (int y = 0; y < size.height; y += stone.height) {
    for (int x = y / stone.height % 2 * -stone.width / 2; x < size.width; x += stone.width)
      cv::rectangle(wall, cv::Rect({x, y}, stone - cv::Size(1, 1)), colour * random.uniform(0.84, 1.1), cv::FILLED);
  }
  return wall;
}

void addWindow(cv::Mat3b& front, const cv::Rect& pane, bool lit) {
  cv::rectangle(front, pane, lit ? kLamplight : cv::Scalar(95, 70, 50), cv::FILLED);
  const cv::Scalar frame = lit ? kPaint * 0.2 : kPaint * (front(0, 0)[2] < 80 ? 0.35 : 1);
  cv::rectangle(front, pane, frame, 5);
  cv::line(front, pane.tl() + cv::Point(pane.width / 2, 0), pane.br() - cv::Point(pane.width / 2, 0), frame, 3);
  cv::line(front, pane.tl() + cv::Point(0, pane.height / 3), pane.tl() + cv::Point(pane.width, pane.height / 3), frame,
           3);
  cv::rectangle(front, cv::Rect(pane.x - 8, pane.br().y + 3, pane.width + 16, 7), frame, cv::FILLED);
}

cv::Mat3b frontOf(const House& house, bool night) {
  constexpr int kBay = 2 * kPixelsPerMetre, kFloor = 5 * kPixelsPerMetre / 2, kShop = 3 * kPixelsPerMetre;
  cv::RNG random(house.bays * 10 + house.floors);
  cv::Mat3b front = masonry({house.bays * kBay, house.floors * kFloor + kShop}, {22, 10}, house.wall, random);
  const int shop = front.rows - kShop;
  cv::rectangle(front, cv::Rect(0, 0, front.cols, 12), kPaint * 0.5, cv::FILLED);
  cv::rectangle(front, cv::Rect(8, shop, front.cols - 16, 40), house.shop, cv::FILLED);
  cv::rectangle(front, cv::Rect(front.cols - 72, shop + 48, 50, kShop - 48), house.shop * 0.7, cv::FILLED);
  cv::rectangle(front, cv::Rect(front.cols - 64, shop + 58, 34, 40), kPaint * 0.8, 3);
  if (night) front *= 0.32;
  cv::putText(front, house.sign, {24, shop + 31}, cv::FONT_HERSHEY_TRIPLEX, 1, night ? kLamplight : kPaint, 2,
              cv::LINE_AA);
  const cv::Rect display(20, shop + 52, front.cols - 110, 76);
  cv::Mat(poster(display.size(), house.bays) * (night ? 1.1 : 0.75)).copyTo(front(display));
  cv::rectangle(front, display, house.shop * 0.5, 4);
  for (int i = 0; i < house.bays * house.floors; ++i)
    addWindow(front, {i % house.bays * kBay + 24, i / house.bays * kFloor + 30, 52, 70},
              night && random.uniform(0, 5) < 2);
  return front;
}

void addLampPost(double x, bool night, Boards& boards) {
  cv::Mat3b post(64, 4, cv::Vec3b(50, 60, 45)),
      lamp(20, 16, night ? cv::Vec3b(200, 245, 255) : cv::Vec3b(215, 225, 225));
  cv::rectangle(lamp, cv::Rect({}, lamp.size()), cv::Scalar(50, 60, 45), 3);
  boards.push_back({post, {x - 0.05, kGround - 3.6, 10}, {0.1, 0, 0}, {0, 3.6, 0}});
  boards.push_back(upright(lamp, {x, kGround - 3.8, 9.99}, 0.4));
}

}  // namespace

Boards street(bool night) {
  const double light = night ? 0.3 : 1;
  cv::RNG random(1);
  Boards boards{{masonry({1500, 700}, {44, 28}, cv::Scalar(150, 152, 155) * light, random),
                 {-18, kGround, 16},
                 {36, 0, 0},
                 {0, 0, -15}}};
  for (const House& house : {House{-10, 14.6, 3, 2, {120, 185, 215}, {60, 110, 30}, "BAKERY"},
                             House{-4, 13.4, 4, 3, {75, 95, 175}, {110, 55, 25}, "BOOKS & MAPS"},
                             House{4, 14.8, 3, 2, {190, 180, 150}, {45, 40, 150}, "CAFE ROMA"}}) {
    const cv::Mat3b front = frontOf(house, night);
    const Eigen::Vector3d across(1.0 * front.cols / kPixelsPerMetre, 0, 0),
        down(0, 1.0 * front.rows / kPixelsPerMetre, 0);
    const Eigen::Vector3d corner(house.left, kGround - down.y(), house.depth);
    boards.push_back({front, corner, across, down});
    for (const int side : {0, 1})
      boards.push_back({masonry({300, front.rows}, {22, 10}, house.wall * 0.7 * light, random),
                        corner + side * across,
                        {0, 0, 6},
                        down});
  }
  for (const double x : {-4.6, 3.4}) addLampPost(x, night, boards);
  cv::Mat3b kiosk = poster({110, 150}, 9) * (night ? 0.6 : 1);
  cv::rectangle(kiosk, cv::Rect({}, kiosk.size()), cv::Scalar(50, 60, 45), 10);
  boards.push_back(upright(kiosk, {0.6, kGround - 0.95, 9}, 1.4));
  return boards;
}

cv::Mat3b printedPage(cv::Size size) {
  const std::vector<std::string> lines{"A small patch of a surface looks",
                                       "like an ellipse from any side. Where",
                                       "two views show the same patch, the",
                                       "matches around it predict how one",
                                       "ellipse maps onto the other. So the",
                                       "area that the two share tells a true",
                                       "match from a false one, and a region",
                                       "grows from match to match for as",
                                       "long as its ellipses keep agreeing.",
                                       "No single model has to hold, so the",
                                       "page may bend as it likes."};
  cv::Mat3b page(size, cv::Vec3b(232, 242, 246));
  const cv::Scalar ink(50, 40, 35);
  cv::putText(page, "Ellipses", {24, 52}, cv::FONT_HERSHEY_TRIPLEX, 1.3, cv::Scalar(40, 50, 170), 2, cv::LINE_AA);
  for (std::size_t i = 0; i < lines.size(); ++i)
    cv::putText(page, lines[i], {24, 88 + 24 * static_cast<int>(i)}, cv::FONT_HERSHEY_COMPLEX, 0.46, ink, 1,
                cv::LINE_AA);
  const cv::Rect figure(size.width - 135, 70, 115, size.height - 110);
  poster(figure.size(), 6).copyTo(page(figure));
  return page;
}

}  // namespace affmatch::scenes
