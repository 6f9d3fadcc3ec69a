#pragma once

#include "pair_state.hpp"

namespace affmatch::detail {

/// Takes the search's steps in order, for as long as the evidence is weak.
void search(PairState& pair);

/// Whether the options and the features allow the steps that look at the pixels again.
bool canSearchPixels(const PairState& pair);

// The steps. Each proposes seeds and has the pair judge them, or does nothing where it does not apply.

/// Around the options' guess.
void searchFromGuess(PairState& pair);
/// A small image as a whole, at every place and scale in the other.
void searchTemplate(PairState& pair);
/// Once there is a region: features of both images as its affinity rectifies them.
void searchRectifiedViews(PairState& pair);
/// Features of both images as tilted cameras would see them.
void searchTiltedViews(PairState& pair);
void searchSteepViews(PairState& pair);
/// The images' own features, by descriptors that ignore the sign of contrast.
void searchSignBlind(PairState& pair);
/// The structure of the whole images, at every turn, scale and shift.
void searchSimilarities(PairState& pair);
/// Upright descriptors on a grid.
void searchDenseFeatures(PairState& pair);
/// Once there is a region: what lies before or behind it, and so near to where its affinity puts it.
void searchOffPlane(PairState& pair);

/// Around a rough homography from A to B: before the first witness, and then if need be on structure.
void searchAround(PairState& pair, const Eigen::Matrix3d& homography);

}  // namespace affmatch::detail
