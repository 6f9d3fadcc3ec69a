find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

# The package is assembled in <build>/python, ready for PYTHONPATH.
set(package_dir ${PROJECT_BINARY_DIR}/python/affmatch)
pybind11_add_module(affmatch_python NO_EXTRAS
  src/arrays.cpp src/benchmark.cpp src/features.cpp src/folders.cpp src/matching.cpp src/module.cpp
  src/pipelines.cpp src/points.cpp src/results.cpp)
target_compile_definitions(affmatch_python PRIVATE AFFMATCH_VERSION="${PROJECT_VERSION}")
target_compile_options(affmatch_python PRIVATE -O1)  # only glue, and slow to optimise
target_link_libraries(affmatch_python
  PRIVATE affmatch::benchmark affmatch::collections affmatch_benchmark_internal affmatch_collections_internal hwy::hwy)
set_target_properties(affmatch_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package_dir})
affmatch_warnings(affmatch_python)

file(MAKE_DIRECTORY ${package_dir})
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/affmatch affmatch/*.py affmatch/*.pyi)
foreach(file ${files} py.typed)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/affmatch/${file} ${package_dir}/${file} SYMBOLIC COPY_ON_ERROR)
endforeach()

if(SKBUILD)
  install(TARGETS affmatch_python DESTINATION affmatch COMPONENT python)
  install(TARGETS affmatch_program DESTINATION affmatch/bin COMPONENT python)
  install(FILES _affmatch_command.py DESTINATION . COMPONENT python)
endif()
