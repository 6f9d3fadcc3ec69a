# Builds within affmatch, or by itself against an installed one.
cmake_minimum_required(VERSION 3.18)
project(affmatch_examples LANGUAGES CXX)

if(NOT TARGET affmatch::geometry)
  find_package(affmatch REQUIRED)
endif()

add_executable(example_overlap overlap.cpp)
target_link_libraries(example_overlap PRIVATE affmatch::geometry)

if(TARGET affmatch::affmatch)
  foreach(name follow match_pair one_to_many own_points panorama pose)
    add_executable(example_${name} ${name}.cpp)
    target_link_libraries(example_${name} PRIVATE affmatch::affmatch)
  endforeach()
endif()
