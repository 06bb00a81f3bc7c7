// lib/resampler/, for Python. The methods of its base, Stream, are bound elsewhere.
#include "resampler/resampler.h"
#include "arithmetic/require.h"

#include <pybind11/numpy.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;
using namespace gr::smoothofdm::resampling;

PYBIND11_MODULE(_resampler, m)
{
    using Taps = py::array_t<float, py::array::c_style | py::array::forcecast>;

    py::module_::import("gnuradio.smoothofdm._kernels");

    py::class_<Resampler, Stream>(m, "Resampler")
        .def(py::init([](int64_t up, int64_t down, const Taps& taps, uint64_t step) {
                 require(taps.ndim() == 2, "taps must have two dimensions");
                 return std::make_unique<Resampler>(
                     Polyphase(up, down, taps.data(), taps.shape(0), taps.shape(1)),
                     Oscillator(step));
             }),
             "up"_a,
             "down"_a,
             "taps"_a,
             "step"_a)
        .def("change", &Resampler::change, "other"_a);
}
