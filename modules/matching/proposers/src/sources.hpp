#pragma once

#include "proposers/proposers.hpp"

/// The proposers, by the file that has them.
namespace affmatch::detail {

using Propose = std::optional<Proposal>(const Pair& pair, const SearchState& state);

// from_matches.cpp
Propose proposeCallersSeeds;  ///< Pair::seeds.
Propose proposeGivenMatches;  ///< Another matcher's, each with the affine transform of its neighbours.
Propose proposeGivenOnStructure;
Propose proposeGivenRows;  ///< The same, each with the affine transform of the result around it.

// from_maps.cpp
Propose proposeCloseGuess;       ///< From one frame of a video to the next, patches align straight from the guess.
Propose proposeGuess;            ///< The guess, corrected by blocks of structure.
Propose proposeShifts;           ///< The shifts at which the images correlate best.
Propose proposeTemplate;         ///< A small image as a whole, at every place and scale in the other.
Propose proposeRotatedTemplate;  ///< The same at every turn, where it was not found upright.
Propose proposeSimilarities;     ///< The structure of the whole images, at every turn, scale and shift.

// from_features.cpp
Propose proposeCoarsePass;      ///< A few features, which is enough for an easy pair.
Propose proposeOwnFeatures;     ///< The paper's method.
Propose proposeRectifiedViews;  ///< Features of both images as the largest region's affine transform rectifies them.
Propose proposeTiltedViews;     ///< Features of both images as tilted cameras would see them.

// from_structure.cpp
Propose proposeOnStructure;        ///< The last proposer's seeds again.
Propose proposeContrastInvariant;  ///< The own features, by descriptors that ignore the sign of contrast.

// from_model.cpp
Propose proposeAlongLines;  ///< The candidates on their epipolar lines. Those rule out most repeated structures.
Propose proposeAlongLinesOnStructure;
Propose proposeCompletion;     ///< All candidates and grid points that the regions lead to.
Propose proposeCover;          ///< Every grid point, where a plane's model puts it.
Propose proposeDepthEdgeTest;  ///< No seeds, but a second look at the matches of a scene that may have depth edges.

/// Whether the options and the features allow the proposers that look at the pixels again.
bool canSearchPixels(const Pair& pair);
/// Whether the largest region is seen much more steeply in one image.
bool isSlanted(const RegionSet& regionSet);
/// Grey values are the more exact verifier. Where they have matched much, structure would add nothing.
bool needsStructure(const Pair& pair, const SearchState& state);
/// The regions that grow from those of the candidates that the pair allows.
std::vector<Match> propagateAllowed(const Pair& pair, const Features& a, const Features& b,
                                    std::vector<Candidate> candidates);

}  // namespace affmatch::detail
