// The closed-form overlap, as docs/geometry.md derives it. One body serves every vector width, one lane included.
// Each stage runs over a whole block, so that the processor overlaps the long dependency chains of several vectors.
#include "overlap_kernel.hpp"

#include <algorithm>

#include "base/numeric.hpp"

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "overlap_kernel.cpp"
#include <hwy/foreach_target.h>
// These must follow foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kBlockPairs = 32;
constexpr double kTiny = 1e-300;  // keeps a divisor off zero where the quotient then does not matter

template <std::size_t kPairs>
class OverlapBlock {
 public:
  void measure(const Ellipse* first, const Ellipse* second, std::size_t count, OverlapMeasure measure,
               double* results) {
    const std::size_t lanes = hn::Lanes(D());
    const std::size_t padded = (count + lanes - 1) / lanes * lanes;
    for (std::size_t i = 0; i < padded; ++i) pack(i, first[std::min(i, count - 1)], second[std::min(i, count - 1)]);
    for (std::size_t i = 0; i < padded; i += lanes) normalise(i);
    for (std::size_t i = 0; i < padded; i += lanes) formQuartic(i);
    for (std::size_t i = 0; i < padded; i += lanes) formResolvent(i);
    for (std::size_t i = 0; i < padded; i += lanes) solveWithOneRoot(i);
    for (std::size_t i = 0; i < padded; i += lanes) trisect(i);
    for (std::size_t i = 0; i < padded; i += lanes) solveWithThreeRoots(i);
    for (std::size_t i = 0; i < padded; i += lanes) factor(i);
    for (Arc& arc : arcs_) {
      for (std::size_t i = 0; i < padded; i += lanes) locateArc(i, arc);
      for (std::size_t i = 0; i < padded; i += lanes) subtractCircleArc(i, arc);
      for (std::size_t i = 0; i < padded; i += lanes) addEllipseArc(i, arc);
    }
    for (std::size_t i = 0; i < padded; i += lanes) sumArcs(i, measure);
    std::copy_n(result_, count, results);
  }

 private:
  using D = hn::CappedTag<double, kPairs>;
  using V = hn::Vec<D>;
  using Row = double[kPairs];

  /// A factor y^2 + linear y + constant with real roots is one arc of p, on the other side of the circle than the pole.
  struct Arc {
    Row linear, constant, discriminant;
    Row ownSin, ownCos;        // of half the angle that it spans on the ellipse, up to a common factor
    Row circleSin, circleCos;  // of the angle between its ends on the circle
    Row side;                  // negative where the circle's arc exceeds half a turn
    Row lens;                  // twice the signed area between the two arcs, less any whole turn
  };

  static HWY_INLINE V all(double value) { return hn::Set(D(), value); }
  static HWY_INLINE V get(const Row& row, std::size_t i) { return hn::LoadU(D(), row + i); }
  static HWY_INLINE void put(Row& row, std::size_t i, V value) { hn::StoreU(value, D(), row + i); }
  static HWY_INLINE V dot(V ax, V ay, V bx, V by) { return hn::MulAdd(ax, bx, ay * by); }

  /// ax by - ay bx, by Kahan's difference of products where the target has a fused multiply-add.
  static HWY_INLINE V cross(V ax, V ay, V bx, V by) {
    const V rounded = ay * bx;
    return hn::MulSub(ax, by, rounded) + hn::NegMulAdd(ay, bx, rounded);
  }

  /// atan2(y, x) for y >= 0.
  static HWY_INLINE V upperAngle(V y, V x) {
    const V acute = hn::Atan(D(), y / hn::Max(hn::Abs(x), hn::MulAdd(y, all(kEpsilon / 16), all(kTiny))));
    return hn::IfThenElse(x < all(0), all(kPi) - acute, acute);
  }

  HWY_INLINE void pack(std::size_t i, const Ellipse& first, const Ellipse& second) {
    const Ellipse* const pair[] = {&first, &second};  // indexed, because a branch here is unpredictable
    const bool secondIsLarger = second.a() * second.b() > first.a() * first.b();
    const Ellipse& large = *pair[static_cast<int>(secondIsLarger)];
    const Ellipse& small = *pair[static_cast<int>(!secondIsLarger)];
    cx_[i] = small.centre().x() - large.centre().x();
    cy_[i] = small.centre().y() - large.centre().y();
    largeA_[i] = large.a();
    largeB_[i] = large.b();
    largeCos_[i] = large.direction().x();
    largeSin_[i] = large.direction().y();
    smallA_[i] = small.a();
    smallB_[i] = small.b();
    smallCos_[i] = small.direction().x();
    smallSin_[i] = small.direction().y();
  }

  /// Maps the larger ellipse to the unit circle. The other becomes p(t) = c + u cos t + v sin t.
  void normalise(std::size_t i) {
    const V cosine = get(largeCos_, i), sine = get(largeSin_, i);
    const V dx = get(cx_, i), dy = get(cy_, i), a = get(smallA_, i), b = get(smallB_, i);
    const V shrinkX = all(1) / get(largeA_, i), shrinkY = all(1) / get(largeB_, i);
    const V turnCos = dot(cosine, sine, get(smallCos_, i), get(smallSin_, i));
    const V turnSin = cross(cosine, sine, get(smallCos_, i), get(smallSin_, i));
    put(cx_, i, cross(cosine, sine, hn::Neg(dy), dx) * shrinkX);
    put(cy_, i, cross(cosine, sine, dx, dy) * shrinkY);
    put(ux_, i, a * shrinkX * turnCos);
    put(uy_, i, a * shrinkY * turnSin);
    put(vx_, i, hn::Neg(b * shrinkX * turnSin));
    put(vy_, i, b * shrinkY * turnCos);
    put(det_, i, hn::Min(a * shrinkX * (b * shrinkY), all(1)));
  }

  /// Turns f(t) = |p(t)|^2 - 1 into the depressed quartic y^4 + P y^2 + Q y + R, where tan(t/2) = y + shift.
  void formQuartic(std::size_t i) {
    const V cx = get(cx_, i), cy = get(cy_, i), ux = get(ux_, i), uy = get(uy_, i), vx = get(vx_, i), vy = get(vy_, i);
    const V uu = dot(ux, uy, ux, uy), vv = dot(vx, vy, vx, vy);
    // f = k0 + k1 cos t + k2 sin t + k3 cos 2t + k4 sin 2t
    const V k0 = hn::MulSub(uu + vv, all(0.5), all(1)) + dot(cx, cy, cx, cy);
    const V k1 = all(2) * dot(cx, cy, ux, uy), k2 = all(2) * dot(cx, cy, vx, vy);
    const V k3 = all(0.5) * (uu - vv), k4 = dot(ux, uy, vx, vy);

    // The substitution's pole goes where |f| is largest among 8 directions, so the leading coefficient is never small.
    constexpr double kDiagonal = 0.70710678118654752440;
    V atPole = all(0), poleCos = all(1), poleSin = all(0);
    tryPole(k0 + k3, k1, 1, 0, atPole, poleCos, poleSin);
    tryPole(k0 - k3, k2, 0, 1, atPole, poleCos, poleSin);
    tryPole(k0 + k4, all(kDiagonal) * (k1 + k2), kDiagonal, kDiagonal, atPole, poleCos, poleSin);
    tryPole(k0 - k4, all(kDiagonal) * (k2 - k1), -kDiagonal, kDiagonal, atPole, poleCos, poleSin);
    put(atPole_, i, atPole);

    // Restart t opposite the pole.
    const V c = hn::Neg(poleCos), s = hn::Neg(poleSin), c2 = hn::MulSub(c, c, s * s), s2 = all(2) * c * s;
    put(ux_, i, dot(ux, vx, c, s));
    put(uy_, i, dot(uy, vy, c, s));
    put(vx_, i, dot(vx, ux, c, poleSin));
    put(vy_, i, dot(vy, uy, c, poleSin));
    const V m1 = dot(k1, k2, c, s), m2 = dot(k2, k1, c, poleSin);
    const V m3 = dot(k3, k4, c2, s2), m4 = dot(k4, k3, c2, hn::Neg(s2));

    const V scale = all(1) / hn::IfThenElse(atPole == all(0), all(1), atPole);
    const V shift = hn::NegMulAdd(all(0.5), m2, m4) * scale;
    const V e2 = hn::MulAdd(all(-6), m3, k0 + k0) * scale;
    const V e1 = hn::MulAdd(all(4), m4, m2 + m2) * scale;
    const V e0 = (k0 + m1 + m3) * scale;
    const V shift2 = shift * shift;
    put(shift_, i, shift);
    put(p_, i, hn::MulAdd(all(-6), shift2, e2));
    put(q_, i, hn::MulAdd(shift, hn::MulAdd(all(-8), shift2, e2 + e2), e1));
    put(r_, i, hn::MulAdd(shift, hn::MulAdd(shift, hn::MulAdd(all(-3), shift2, e2), e1), e0));
  }

  /// f is even + odd in the given direction, and even - odd in the opposite one.
  static HWY_INLINE void tryPole(V even, V odd, double cosine, double sine, V& atPole, V& poleCos, V& poleSin) {
    const V side = hn::CopySign(all(1), hn::Xor(even, odd));
    const V value = hn::MulAdd(side, odd, even);
    const auto better = hn::Abs(value) > hn::Abs(atPole);
    atPole = hn::IfThenElse(better, value, atPole);
    poleCos = hn::IfThenElse(better, side * all(cosine), poleCos);
    poleSin = hn::IfThenElse(better, side * all(sine), poleSin);
  }

  /// Ferrari's resolvent is z ((P + z)^2 - 4 R) = Q^2. With z = w - 2P/3 it is w^3 - 3 m w - 2 n = 0.
  void formResolvent(std::size_t i) {
    const V q = get(q_, i), r = get(r_, i), third = get(p_, i) * all(1.0 / 3);
    const V m = hn::MulAdd(third, third, r * all(4.0 / 3));
    const V n = hn::MulAdd(third, hn::MulAdd(third, third, all(-4) * r), all(0.5) * q * q);
    const V discriminant = hn::MulSub(n, n, m * m * m);
    put(m_, i, m);
    put(n_, i, n);
    put(root_, i, hn::CopySign(hn::Sqrt(hn::Abs(discriminant)), discriminant));  // negative with three real roots
    put(w_, i, all(0));
  }

  HWY_INLINE hn::Mask<D> hasThreeRoots(std::size_t i) const { return get(root_, i) < all(0); }

  /// Cardano's form.
  void solveWithOneRoot(std::size_t i) {
    if (hn::AllTrue(D(), hasThreeRoots(i))) return;
    const V n = get(n_, i);
    const V cubeRoot = hn::CopySign(positiveCubeRoot(hn::Max(hn::Abs(n) + get(root_, i), all(kTiny))), n);
    put(w_, i, cubeRoot + get(m_, i) / cubeRoot);
  }

  void trisect(std::size_t i) {
    if (hn::AllFalse(D(), hasThreeRoots(i))) return;
    put(angle_, i, upperAngle(hn::Abs(get(root_, i)), get(n_, i)) * all(1.0 / 3));
  }

  /// Viete's form, for the largest.
  void solveWithThreeRoots(std::size_t i) {
    if (hn::AllFalse(D(), hasThreeRoots(i))) return;
    const V largest = all(2) * hn::Sqrt(hn::Abs(get(m_, i))) * hn::Cos(D(), get(angle_, i));
    put(w_, i, hn::IfThenElse(hasThreeRoots(i), largest, get(w_, i)));
  }

  /// Halley's method triples the digits of a first guess made by dividing the exponent's bits by three.
  static HWY_INLINE V positiveCubeRoot(V x) {
    const hn::RebindToUnsigned<D> bits;
    auto third = hn::ShiftRight<2>(hn::BitCast(bits, x));  // 1/3 = (1 + 1/4)(1 + 1/16)(1 + 1/256)... / 4
    third += hn::ShiftRight<2>(third);
    third += hn::ShiftRight<4>(third);
    third += hn::ShiftRight<8>(third);
    third += hn::ShiftRight<16>(third);
    constexpr std::uint64_t kTwoThirdsOfBias = 0x2A9F7893782DA1CEULL;
    V root = hn::BitCast(D(), third + hn::Set(bits, kTwoThirdsOfBias));
    for (int step = 0; step < 3; ++step) {
      const V cube = root * root * root;
      root = hn::MulAdd(root, (x - cube) / hn::MulAdd(all(2), cube, x), root);
    }
    return root;
  }

  /// The factors are y^2 +- s y + (P + z -+ d) / 2, with s^2 = z, d^2 = (P + z)^2 - 4 R and s d = Q.
  void factor(std::size_t i) {
    // The largest z is never negative, but rounding can hide it where it is a double root at zero.
    const V z = hn::Max(hn::MulAdd(get(p_, i), all(-2.0 / 3), get(w_, i)), all(0)), sum = get(p_, i) + z;
    const V dd = hn::MulSub(sum, sum, all(4) * get(r_, i));
    const auto fromZ = z * z >= dd;  // take the better-conditioned square root, and get the other from Q
    const V root = hn::Sqrt(hn::IfThenElse(fromZ, z, dd));
    const V other = hn::IfThenElseZero(root > all(0), get(q_, i) / hn::Max(root, all(kTiny)));
    V s = hn::IfThenElse(fromZ, root, other), d = hn::IfThenElse(fromZ, other, root);
    for (Arc& arc : arcs_) {
      const V constant = all(0.5) * (sum - d);
      put(arc.linear, i, s);
      put(arc.constant, i, constant);
      put(arc.discriminant, i, hn::MulSub(s, s, all(4) * constant));
      put(arc.lens, i, all(0));
      put(arc.side, i, all(0));
      s = hn::Neg(s);
      d = hn::Neg(d);
    }
  }

  static HWY_INLINE hn::Mask<D> isReal(std::size_t i, const Arc& arc) { return get(arc.discriminant, i) > all(0); }

  void locateArc(std::size_t i, Arc& arc) const {
    if (hn::AllFalse(D(), isReal(i, arc))) return;
    const V shift = get(shift_, i), linear = get(arc.linear, i), cx = get(cx_, i), cy = get(cy_, i);
    // Of tan(t/2) at the arc's two ends.
    const V sum = shift + shift - linear, product = hn::MulAdd(shift, shift - linear, get(arc.constant, i));
    const V width = hn::Sqrt(hn::Abs(get(arc.discriminant, i)));
    const V norm = all(1) / hn::Sqrt(dot(sum, all(1) - product, sum, all(1) - product));
    const V midCos = (all(1) - product) * norm, midSin = sum * norm;
    const V halfCos = (all(1) + product) * norm, halfSin = width * norm;

    const V ux = get(ux_, i), uy = get(uy_, i), vx = get(vx_, i), vy = get(vy_, i);
    const V tangentX = hn::MulSub(vx, midCos, ux * midSin), tangentY = hn::MulSub(vy, midCos, uy * midSin);
    const V chordMidX = hn::MulAdd(halfCos, dot(ux, vx, midCos, midSin), cx);
    const V chordMidY = hn::MulAdd(halfCos, dot(uy, vy, midCos, midSin), cy);
    const V moment = hn::MulSub(cx, tangentY, cy * tangentX);
    const V side = hn::MulAdd(get(det_, i), halfCos, moment);
    put(arc.ownSin, i, halfSin);
    put(arc.ownCos, i, halfCos);
    put(arc.circleSin, i, all(2) * halfSin * hn::Abs(side));
    put(arc.circleCos, i,
        hn::NegMulAdd(halfSin * halfSin, dot(tangentX, tangentY, tangentX, tangentY),
                      dot(chordMidX, chordMidY, chordMidX, chordMidY)));
    put(arc.side, i, hn::IfThenElseZero(isReal(i, arc), side));
    put(arc.lens, i, all(2) * halfSin * moment);
  }

  static void subtractCircleArc(std::size_t i, Arc& arc) {
    if (hn::AllFalse(D(), isReal(i, arc))) return;
    const V sweep = upperAngle(get(arc.circleSin, i), get(arc.circleCos, i));
    put(arc.lens, i, get(arc.lens, i) - hn::IfThenElse(get(arc.side, i) < all(0), hn::Neg(sweep), sweep));
  }

  void addEllipseArc(std::size_t i, Arc& arc) const {
    if (hn::AllFalse(D(), isReal(i, arc))) return;
    const V span = all(2) * upperAngle(get(arc.ownSin, i), get(arc.ownCos, i));
    put(arc.lens, i, hn::IfThenElseZero(isReal(i, arc), hn::MulAdd(get(det_, i), span, get(arc.lens, i))));
  }

  void sumArcs(std::size_t i, OverlapMeasure measure) {
    const V det = get(det_, i), atPole = get(atPole_, i);
    // Areas are now fractions of the larger ellipse. Whole turns stay apart, or pi would cancel for a tiny ellipse.
    const V lens = (get(arcs_[0].lens, i) + get(arcs_[1].lens, i)) * all(0.5 / kPi);
    V turns = all(0);
    for (const Arc& arc : arcs_) turns += hn::IfThenElseZero(get(arc.side, i) < all(0), all(1));
    V shared = hn::IfThenElse(atPole < all(0), det + turns - lens, all(1) - turns + lens);

    // With no arc inside the circle, the ellipse either surrounds it or is apart from it.
    const V cx = get(cx_, i), cy = get(cy_, i), ux = get(ux_, i), uy = get(uy_, i), vx = get(vx_, i), vy = get(vy_, i);
    const V alongU = hn::MulSub(cx, vy, cy * vx), alongV = hn::MulSub(cx, uy, cy * ux);
    const V surrounded = hn::IfThenElseZero(dot(alongU, alongV, alongU, alongV) < det * det, det);
    shared = hn::IfThenElse(hn::AndNot(hn::Or(isReal(i, arcs_[0]), isReal(i, arcs_[1])), atPole > all(0)), surrounded,
                            shared);
    shared = hn::IfThenElse(atPole == all(0), det, shared);
    const auto boxesMeet =
        hn::And(hn::Abs(cx) < all(1) + hn::Abs(ux) + hn::Abs(vx), hn::Abs(cy) < all(1) + hn::Abs(uy) + hn::Abs(vy));
    shared = hn::IfThenElseZero(hn::And(boxesMeet, shared > all(0)), hn::Min(shared, det));
    put(result_, i,
        measure == OverlapMeasure::Area ? shared * (all(kPi) * get(largeA_, i) * get(largeB_, i))
                                        : shared / (all(1) + (det - shared)));
  }

  Row largeA_, largeB_, largeCos_, largeSin_, smallA_, smallB_, smallCos_, smallSin_;
  Row cx_, cy_, ux_, uy_, vx_, vy_, det_;  // p(t), and det = u x v
  Row atPole_, shift_, p_, q_, r_, m_, n_, root_, angle_, w_, result_;
  Arc arcs_[2];
};

}  // namespace

void measureBlocks(const Ellipse* first, const Ellipse* second, std::size_t count, OverlapMeasure measure,
                   double* results) {
  if (count == 1) {
    OverlapBlock<1> single{};
    single.measure(first, second, 1, measure, results);
    return;
  }
  HWY_ALIGN_MAX OverlapBlock<kBlockPairs> block;
  for (std::size_t i = 0; i < count; i += kBlockPairs) {
    block.measure(first + i, second + i, std::min(kBlockPairs, count - i), measure, results + i);
  }
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {

HWY_EXPORT(measureBlocks);

void measureOverlaps(const Ellipse* first, const Ellipse* second, std::size_t count, OverlapMeasure measure,
                     double* results) {
  HWY_DYNAMIC_DISPATCH(measureBlocks)(first, second, count, measure, results);
}

}  // namespace affmatch::detail
#endif
