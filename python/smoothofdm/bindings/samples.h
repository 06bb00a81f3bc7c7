#pragma once

#include "arithmetic/vectors.h"

#include <pybind11/numpy.h>

namespace gr::smoothofdm
{

/// Bound with noconvert(): any other type or stride is refused, never copied.
using Samples = pybind11::array_t<sample, pybind11::array::c_style>;

inline size_t length(const Samples& samples)
{
    if (samples.ndim() != 1)
        throw pybind11::value_error("samples must have one dimension");
    if (reinterpret_cast<uintptr_t>(samples.data()) % alignof(sample))
        throw pybind11::value_error("samples must be aligned");
    return samples.size();
}

} // namespace gr::smoothofdm
