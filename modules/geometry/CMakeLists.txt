affmatch_module(geometry
  SOURCES box_tree.cpp crossings.cpp ellipse.cpp overlap.cpp overlap_kernel.cpp polynomial.cpp transform.cpp
          trigonometric_roots.cpp
  PUBLIC Eigen3::Eigen
  PRIVATE hwy::hwy)
