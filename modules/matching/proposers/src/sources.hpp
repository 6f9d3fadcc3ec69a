#pragma once

#include "proposers/proposers.hpp"

/// The proposers, by the file that has them. schedule.cpp says when each applies.
namespace affmatch::detail {

using Propose = Proposal(const Pair& pair, const SearchState& state, StageTimer& timer);

// from_matches.cpp
Propose proposeCallersSeeds;  ///< Pair::seeds.
Propose proposeGivenMatches;  ///< Another matcher's, each with the affine transform of its neighbours.

// from_transforms.cpp
Propose proposeCloseGuess;       ///< From one frame of a video to the next, patches align straight from the guess.
Propose proposeGuess;            ///< The guess, refined by block matching.
Propose proposeShifts;           ///< The translations at which the images correlate best.
Propose proposeTemplate;         ///< A small image as a whole, at every position and scale in the other.
Propose proposeRotatedTemplate;  ///< The same at every rotation.
Propose proposeSimilarities;     ///< The gradient orientations of the whole images, at every similarity.

// from_features.cpp
Propose proposeCoarsePass;      ///< A few features, which are enough for an easy pair.
Propose proposeStrongFeatures;  ///< The stronger half, which is enough for most others.
Propose proposeOwnFeatures;     ///< The paper's method, on all of the preset's features.
Propose proposeWeakFeatures;    ///< The further ones of the thorough preset.
Propose proposeNearGuess;       ///< The same, on the candidates that the guess predicts.
Propose proposeRectifiedViews;  ///< Features as vanishing points, or else the largest region, rectify the images.
Propose proposeTiltedViews;     ///< Features of both images as tilted cameras would see them.

// from_structure.cpp
Propose proposeOnStructure;        ///< The last proposer's seeds again, for the orientation verifier.
Propose proposeContrastInvariant;  ///< The images' own features, by descriptors that ignore the sign of contrast.
Propose proposeDenseFeatures;      ///< Descriptors on a grid.

/// The seeds of the first few regions, which are the likeliest.
std::vector<Match> bestRegions(std::vector<Match> matches);

/// The regions that grow from those of the candidates that the pair allows.
std::vector<Match> propagateAllowed(const Pair& pair, StageTimer& timer, const Features& a, const Features& b,
                                    std::vector<Candidate> candidates);

}  // namespace affmatch::detail
