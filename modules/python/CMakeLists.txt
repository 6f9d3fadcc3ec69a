find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

# The package is assembled in <build>/python, ready for PYTHONPATH or for a wheel.
set(package_dir ${PROJECT_BINARY_DIR}/python/affmatch)
pybind11_add_module(affmatch_python NO_EXTRAS src/collections.cpp src/module.cpp)
target_compile_definitions(affmatch_python PRIVATE AFFMATCH_VERSION="${PROJECT_VERSION}")
target_compile_options(affmatch_python PRIVATE -O1)  # only glue, and slow to optimise
target_link_libraries(affmatch_python PRIVATE affmatch::collections affmatch_collections_internal)
set_target_properties(affmatch_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package_dir})
affmatch_warnings(affmatch_python)

foreach(file __init__.py _api.py _core.pyi distributed.py py.typed)
  configure_file(affmatch/${file} ${package_dir}/${file} COPYONLY)
endforeach()
