#pragma once

#include <map>
#include <set>
#include <vector>

#include "affmatch/matching/result.hpp"
#include "base/disjoint_sets.hpp"
#include "geometry/point_grid.hpp"
#include "pair/regions.hpp"

namespace affmatch::detail {

/// The matches accepted so far. Each claims the image area around it, in both images, for its region.
class ClaimMap {
 public:
  enum class Occupancy {
    Free,       ///< Nobody has a claim there.
    Shared,     ///< A match nearby maps it the same way.
    Taken,      ///< The same, and so near that another match would add nothing.
    Contested,  ///< A match nearby maps it differently.
  };

  struct Claim {
    Occupancy occupancy = Occupancy::Free;
    int holder = -1;  ///< The match that has the claim.
  };

  struct Rules {
    double spacing;        ///< Between the grid points of guided matches, in the anchor's pixels.
    bool targetExclusive;  ///< False where one place of the target may match many of the anchor.
  };

  ClaimMap(const Box& anchor, const Box& target, const Rules& rules);

  const Rules& rules() const { return rules_; }
  int size() const { return static_cast<int>(matches_.size()); }
  const VerifiedMatch& operator[](int index) const { return matches_[index]; }
  bool isAlive(int index) const { return alive_[index]; }

  /// What stands against, or with, a proposed match. Its region gives way to those whose hold exceeds its
  /// push, and never folds over itself.
  Claim claimOn(const Match& proposal) const;

  /// The region that maps the proposal's surroundings as it does, or -1 if none does or one contests it.
  int agreeingRegion(const Match& proposal) const;

  /// The other regions that map the image area of a match differently, whatever their hold, each with its nearest
  /// match.
  std::map<int, int> rivalsOf(const Match& match) const;

  /// Regions grow through each other, unless one has a hold on its image area that is greater than the other's push.
  int openRegion(double push = 0, double hold = 0);
  void setHold(int region, double hold) { regions_[rootOf(region)].hold = hold; }
  const RegionRecord& recordOf(int region) const { return regions_[rootOf(region)].record; }
  void setRecord(int region, const RegionRecord& record) { regions_[rootOf(region)].record = record; }
  /// The region that this one has been merged into, or itself.
  int rootOf(int region) const { return merged_.rootOf(region); }
  void merge(int first, int second);
  void add(const VerifiedMatch& verified);
  void remove(int index) { alive_[index] = false; }

  /// Calls visit(index) for the living matches in and near an ellipse of the anchor.
  template <class Visit>
  void forEachNear(const Frame& reach, const Visit& visit) const {
    inAnchor_.forEachNear(reach, [&](int index) {
      if (alive_[index]) visit(index);
    });
  }

  /// The living matches, by the roots of their regions, less the regions `except`.
  Regions living(const std::set<int>& except = {}) const;

 private:
  struct RegionState {
    double push;
    double hold;
    RegionRecord record = {};
  };

  /// Calls visit(index, occupancy, nearness) for each match whose claim reaches the proposal.
  template <class Visit>
  void forEachClaim(const Match& proposal, const Visit& visit) const;

  Rules rules_;
  std::vector<VerifiedMatch> matches_;
  std::vector<bool> alive_;
  std::vector<RegionState> regions_;
  DisjointSets merged_;
  PointGrid inAnchor_;
  PointGrid inTarget_;
};

}  // namespace affmatch::detail
