#pragma once

#include <pybind11/pybind11.h>

namespace affmatch::python {

void bindCollections(pybind11::module_& module);

/// Runs `work` while other Python threads go on. It must not touch Python objects.
template <class Work>
auto withoutGil(const Work& work) {
  const pybind11::gil_scoped_release release;
  return work();
}

}  // namespace affmatch::python
