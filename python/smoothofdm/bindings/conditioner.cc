// lib/conditioner/, for Python. The methods of its base, Stream, are bound in kernels.cc.
#include "conditioner/conditioner.h"
#include "samples.h"

#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;
using namespace gr::smoothofdm::conditioning;

namespace
{

template <class T>
using Table = py::array_t<T, py::array::c_style | py::array::forcecast>;

Pulse pulse(const Table<sample>& shapes, const Table<std::complex<double>>& repairs)
{
    if (repairs.ndim() != 3)
        throw py::value_error("the repairs must be a stack of matrices");
    std::vector<Matrix> matrices;
    for (py::ssize_t i = 0; i < repairs.shape(0); i++)
        matrices.emplace_back(repairs.data(i), repairs.shape(1), repairs.shape(2));
    return {{shapes.data(), shapes.data() + shapes.size()}, std::move(matrices)};
}

// Python's judge gets a copy of the samples, the loudest step's power, whether the alarm
// was raised, and whether this is all.
using PythonJudge = std::function<Verdict(const Samples&, float, bool, bool)>;

void set_judge(Conditioner& conditioner, PythonJudge judge, size_t hold_len)
{
    const auto shown = [judge](const Watch& watch, bool last) {
        const py::gil_scoped_acquire for_the_array;
        const Samples held(watch.held().size(), watch.held().data());
        return judge(held, watch.loudest(), watch.alarm(), last);
    };
    conditioner.set_judge(shown, hold_len);
}

} // namespace

PYBIND11_MODULE(_conditioner, m)
{
    py::module_::import("gnuradio.smoothofdm._kernels");
    py::module_::import("gnuradio.smoothofdm._predistorter");

    py::class_<Interpolators>(m, "Interpolators")
        .def(py::init<std::vector<float>,
                      std::vector<float>,
                      decltype(Interpolators::close),
                      float>(),
             "halfway"_a,
             "rough"_a,
             "close"_a,
             "screen"_a);

    py::class_<Pulse>(m, "Pulse").def(py::init(&pulse), "shapes"_a, "repairs"_a);

    py::class_<Fader>(m, "Fader").def(py::init<std::vector<double>>(), "window"_a);

    py::class_<Steps>(m, "Steps")
        .def(py::init<float, float, float, float>(),
             "scale"_a,
             "most"_a,
             "up"_a,
             "down"_a);

    py::class_<Rounder>(m, "Rounder")
        .def(py::init<Steps, Rounder::Filters>(), "steps"_a, "filters"_a);

    py::enum_<Search>(m, "Search")
        .value("NONE", Search::none)
        .value("ROUGH", Search::rough)
        .value("FINE", Search::fine);

    py::class_<Setting>(m, "Setting")
        .def(py::init<float,
                      float,
                      float,
                      float,
                      float,
                      Search,
                      const Rounder&,
                      std::optional<predistortion::Correction>>(),
             "gain"_a,
             "ceiling"_a,
             "loud"_a,
             "limit"_a,
             "wary"_a,
             "search"_a,
             "rounder"_a,
             "correction"_a);

    m.attr("STEP_LEN") = step_len;
    m.attr("WATCHED_SPANS") = Watch::spans;
    py::class_<Verdict>(m, "Verdict")
        .def(py::init([](size_t wanted,
                         const Watch::Powers& limits,
                         size_t review,
                         const Setting* setting,
                         bool afresh) {
                 return Verdict{wanted,
                                limits,
                                review,
                                setting ? std::optional(*setting) : std::nullopt,
                                afresh};
             }),
             "wanted"_a = 0,
             "limits"_a = Watch::Powers(),
             "review"_a = 0,
             "setting"_a = nullptr,
             "afresh"_a = false);

    py::class_<LevelMeter>(m, "LevelMeter")
        .def(py::init<size_t>(), "stretch_len"_a)
        .def(
            "add",
            [](LevelMeter& meter, const Samples& x) { meter.add(x.data(), length(x)); },
            "samples"_a)
        .def_property_readonly("power",
                               [](LevelMeter& meter) { return meter.read().power; })
        .def_property_readonly(
            "full_to_mean", [](LevelMeter& meter) { return meter.read().full_to_mean; })
        .def_property_readonly("samples",
                               [](LevelMeter& meter) { return meter.read().samples; });

    py::class_<Conditioner, Stream>(m, "Conditioner")
        .def(py::init<Interpolators, Pulse, Fader, LevelMeter, const Setting&, size_t>(),
             "filters"_a,
             "pulse"_a,
             "fader"_a,
             "meter"_a,
             "setting"_a,
             "opening_len"_a)
        .def("change", &Conditioner::change, "setting"_a)
        .def("set_judge", &set_judge, "judge"_a, "hold_len"_a)
        .def("end_hold", &Conditioner::end_hold)
        .def("set_loop", &Conditioner::set_loop, "first"_a, "period"_a)
        .def_property_readonly("meter", &Conditioner::meter)
        .def_property_readonly(
            "energies",
            [](Conditioner& conditioner) {
                const auto [opening, rest] = conditioner.tallies();
                return std::tuple(opening.signal, opening.error, rest.signal, rest.error);
            })
        .def("forget", &Conditioner::forget);
}
