// lib/watch/, for Python.
#include "watch/watch.h"
#include "samples.h"
#include "watch/holdback.h"

#include <pybind11/complex.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;

PYBIND11_MODULE(_watch, m)
{
    py::module_::import("gnuradio.smoothofdm._kernels");

    py::class_<CarrierWatch>(m, "CarrierWatch")
        .def(py::init<const std::vector<sample>&, float, float>(),
             "taps"_a,
             "share"_a,
             "level"_a)
        .def(
            "scan",
            [](CarrierWatch& watch, const Samples& samples) {
                return watch.scan(samples.data(), length(samples));
            },
            "samples"_a.noconvert())
        .def_property_readonly("span", &CarrierWatch::span)
        .def_property_readonly("doubt", &CarrierWatch::doubt);

    py::class_<Holdback, Stream>(m, "Holdback")
        .def(py::init<>())
        .def("keep", &Holdback::keep, "count"_a);
}
