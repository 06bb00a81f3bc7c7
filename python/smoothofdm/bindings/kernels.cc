// lib/, for Python. No GNU Radio type crosses this boundary.
#include "modulator/modulator.h"
#include "precoder/nc_precoder.h"
#include "precoder/nc_receiver.h"
#include "samples.h"
#include "smoother/smoother.h"

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;

namespace
{

using Factor =
    py::array_t<std::complex<double>, py::array::c_style | py::array::forcecast>;
using Factors = std::map<size_t, Factor>;

Matrix to_matrix(const Factor& factor)
{
    if (factor.ndim() != 2)
        throw py::value_error("a factor must have two dimensions");
    return {factor.data(), size_t(factor.shape(0)), size_t(factor.shape(1))};
}

std::map<size_t, Matrix> to_matrices(const Factors& factors)
{
    std::map<size_t, Matrix> matrices;
    for (const auto& [prefix, factor] : factors)
        matrices[prefix] = to_matrix(factor);
    return matrices;
}

std::tuple<size_t, size_t, unsigned>
work(Stream& stage, const Samples& in, Samples& out, bool keep_gil)
{
    const size_t n_in = length(in), n_out = length(out);
    const sample* source = in.data();
    sample* target = out.mutable_data();
    if (n_in && n_out && source < target + n_out && target < source + n_in)
        throw py::value_error("the input and the output overlap");

    std::optional<py::gil_scoped_release> release;
    if (!keep_gil)
        release.emplace();
    const Progress done = stage.work(source, n_in, target, n_out);
    return {done.consumed, done.produced, done.faults};
}

py::list take_excerpts(SymbolStream& stream, bool all)
{
    py::list list;
    for (const auto& [samples, foreign, late] : stream.take_excerpts(all))
        list.append(
            py::make_tuple(Samples(samples.size(), samples.data()), foreign, late));
    return list;
}

Transition cross_fade(std::vector<float> fade, PieceFilter::Signal weight)
{
    Transition transition;
    transition.fade = std::move(fade);
    transition.filter = PieceFilter(std::move(weight));
    return transition;
}

Transition low_rank(size_t lead,
                    const Factor& analysis,
                    const Factors& synthesis,
                    const Factors& feedback,
                    const std::optional<Factor>& head,
                    PieceFilter::Signal weight)
{
    Transition transition = cross_fade({}, std::move(weight));
    transition.lead = lead;
    transition.analysis = to_matrix(analysis);
    transition.synthesis = to_matrices(synthesis);
    if (head)
        transition.head = to_matrix(*head);
    for (const auto& [prefix, factor] : feedback)
        transition.feedback[prefix].assign(factor.data(), factor.data() + factor.size());
    return transition;
}

Transition judged_by(Transition transition,
                     std::vector<float> window,
                     std::vector<float> weights,
                     float gain_db)
{
    transition.stop_band = {std::move(window), std::move(weights)};
    transition.gain_db = gain_db;
    return transition;
}

Projection projection(std::vector<size_t> bins,
                      const Factor& ending,
                      const Factors& opening,
                      const Factors& synthesis)
{
    return {
        std::move(bins), to_matrix(ending), to_matrices(opening), to_matrices(synthesis)};
}

} // namespace

PYBIND11_MODULE(_kernels, m)
{
    m.attr("NON_FINITE") = unsigned(non_finite);
    m.attr("FOREIGN") = unsigned(foreign);
    m.attr("SHORT_PREFIX") = unsigned(short_prefix);
    m.attr("OWN_WINDOW") = unsigned(own_window);
    m.attr("FILTERED") = unsigned(filtered);
    m.attr("EXCERPT") = unsigned(excerpt);
    m.attr("FOUND_SYMBOL") = unsigned(found_symbol);
    m.attr("SHAPED") = unsigned(already_shaped);
    m.attr("NO_GAIN") = unsigned(no_gain);
    m.attr("NOISY") = unsigned(too_noisy);
    m.attr("SMOOTHED") = unsigned(smoothed);
    m.attr("UNRECOGNISED") = unsigned(unrecognised);

    py::class_<Layout>(m, "Layout")
        .def(py::init<size_t, std::vector<size_t>, double, double>(),
             "fft_len"_a,
             "prefixes"_a,
             "offset"_a = 0,
             "bandwidth"_a = 1);

    using TransitionPtr = std::shared_ptr<Transition>;
    py::class_<Transition, TransitionPtr>(m, "Transition")
        .def_static("cross_fade", &cross_fade, "fade"_a, "weight"_a = py::tuple())
        .def_static("low_rank",
                    &low_rank,
                    "lead"_a,
                    "analysis"_a,
                    "synthesis"_a,
                    "feedback"_a,
                    "head"_a = py::none(),
                    "weight"_a = py::tuple())
        .def("judged_by", &judged_by, "window"_a, "weights"_a, "gain_db"_a);

    py::class_<Projection>(m, "Projection")
        .def(py::init(&projection), "bins"_a, "ending"_a, "opening"_a, "synthesis"_a);

    py::class_<Stream>(m, "Stream")
        .def("work",
             &work,
             "source"_a.noconvert(),
             "target"_a.noconvert(),
             "keep_gil"_a = false)
        .def_property_readonly("ready", &Stream::ready)
        .def_property_readonly("holding", &Stream::holding)
        .def("flush", &Stream::flush)
        .def("open_burst", &Stream::open_burst)
        .def("close_burst", &Stream::close_burst)
        .def("plain_len", &Stream::plain_len, "samples"_a)
        .def_property_readonly("head_len", &Stream::head_len)
        .def("burst_len", &Stream::burst_len, "samples"_a)
        .def("restart", &Stream::restart);

    py::class_<SymbolStream, Stream>(m, "SymbolStream")
        .def("take_faults", &SymbolStream::take_faults)
        .def("take_excerpts", &take_excerpts, "all"_a);

    py::class_<Joiner, SymbolStream>(m, "Joiner")
        .def(
            "set_transition",
            [](Joiner& joiner, TransitionPtr next) { joiner.set_transition(next); },
            "transition"_a);

    py::class_<Smoother, Joiner>(m, "Smoother")
        .def(py::init<Layout, TransitionPtr, size_t, size_t>(),
             "layout"_a,
             "transition"_a,
             "excerpt_len"_a = 0,
             "preamble_len"_a = 0)
        .def_property_readonly("symbols", &Smoother::symbols)
        .def_property_readonly("smoothed", &Smoother::smoothed_symbols)
        .def_property_readonly("first_symbol", &Smoother::first_symbol);

    py::class_<Modulator, Joiner>(m, "Modulator")
        .def(py::init([](Layout layout, TransitionPtr transition, bool shift) {
                 const py::gil_scoped_release while_planning;
                 return new Modulator(std::move(layout), std::move(transition), shift);
             }),
             "layout"_a,
             "transition"_a,
             "shift"_a);

    py::class_<NcPrecoder, SymbolStream>(m, "NcPrecoder")
        .def(py::init<Layout, Projection>(), "layout"_a, "projection"_a);

    py::class_<NcReceiver, SymbolStream>(m, "NcReceiver")
        .def(py::init<Layout, Projection, std::vector<sample>, size_t>(),
             "layout"_a,
             "projection"_a,
             "points"_a,
             "iterations"_a);
}
