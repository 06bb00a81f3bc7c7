// lib/predistorter/, for Python.
#include "predistorter/predistorter.h"
#include "samples.h"

#include <pybind11/complex.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;
using namespace gr::smoothofdm::predistortion;

namespace
{

/// A whole signal, between silences. `on` is false where it is silent itself.
Samples apply_whole(Predistorter& predistorter,
                    const Samples& samples,
                    const std::optional<py::array_t<bool, py::array::c_style>>& on)
{
    const size_t count = length(samples);
    if (on && size_t(on->size()) != count)
        throw py::value_error("on must be as long as the samples");
    std::vector<sample> in(count + step_len + 2 * reach), out(count + step_len);
    std::vector<uint8_t> marks(count + step_len, 1);
    std::copy_n(samples.data(), count, in.begin() + reach);
    if (on)
        std::copy_n(on->data(), count, marks.begin());
    for (size_t first = 0; first < count; first += step_len)
        predistorter.apply(&in[reach + first], &marks[first], &out[first]);
    return Samples(count, out.data());
}

} // namespace

PYBIND11_MODULE(_predistorter, m)
{
    m.attr("REACH") = reach;
    m.attr("HIGHEST_DEGREE") = highest_degree;

    py::class_<Branch>(m, "Branch")
        .def(py::init<ptrdiff_t, ptrdiff_t, std::vector<sample>>(),
             "delay"_a,
             "envelope_delay"_a,
             "coefficients"_a);

    py::class_<Correction>(m, "Correction")
        .def(py::init<std::vector<Branch>, float, sample, sample, float>(),
             "branches"_a,
             "level"_a,
             "image"_a,
             "carrier"_a,
             "ceiling"_a);

    py::class_<Predistorter>(m, "Predistorter")
        .def(py::init<>())
        .def("set", &Predistorter::set, "correction"_a)
        .def("glide_to", &Predistorter::glide_to, "correction"_a)
        .def("apply", &apply_whole, "samples"_a.noconvert(), "on"_a = py::none());
}
