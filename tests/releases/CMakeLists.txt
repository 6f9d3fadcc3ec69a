# Each release's examples, unchanged, against today's library. test_releases.py runs them.
foreach(release 0.1 0.2 0.3 0.4)
  file(GLOB sources ${release}/examples/*.cpp)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    set(target release_${release}_${name})
    add_executable(${target} ${source})
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)  # keeps the build short
    target_link_libraries(${target} PRIVATE affmatch::affmatch)
  endforeach()
endforeach()

foreach(name geometry features matching evaluation io report collections opencv affmatch models registration)
  if(NOT TARGET affmatch::${name})
    message(FATAL_ERROR "A release has the target affmatch::${name}")
  endif()
endforeach()
