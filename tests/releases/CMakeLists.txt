# Release 0.1's examples, unchanged, against today's library. test_releases.py runs them.
foreach(name match_pair one_to_many overlap panorama)
  add_executable(release_0.1_${name} 0.1/examples/${name}.cpp)
  target_compile_options(release_0.1_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)  # keeps the build short
  target_link_libraries(release_0.1_${name} PRIVATE affmatch::affmatch)
endforeach()

foreach(name geometry features matching evaluation io report collections opencv affmatch)
  if(NOT TARGET affmatch::${name})
    message(FATAL_ERROR "Release 0.1 has the target affmatch::${name}")
  endif()
endforeach()
