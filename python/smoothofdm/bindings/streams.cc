// lib/stream/'s chain, for Python. The methods of its base, Stream, are bound in
// kernels.cc.
#include "stream/chain.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;

namespace
{

Stream* stream_of(const py::object& stage)
{
    if (!py::isinstance<Stream>(stage))
        throw py::type_error("a stage must be a Stream");
    return stage.cast<Stream*>();
}

std::vector<Stream*> streams_of(const std::vector<py::object>& stages)
{
    std::vector<Stream*> streams;
    for (const auto& stage : stages)
        streams.push_back(stream_of(stage));
    return streams;
}

/// Keeps its stages alive, and lets go of one that has been replaced.
class OwningChain : public Chain
{
public:
    explicit OwningChain(std::vector<py::object> stages)
        : Chain(streams_of(stages)), d_owned(std::move(stages))
    {
    }

    void replace(size_t index, const py::object& stage)
    {
        Chain::replace(index, stream_of(stage));
        d_owned[index] = stage;
    }

    const std::vector<py::object>& stages() const { return d_owned; }

private:
    std::vector<py::object> d_owned;
};

} // namespace

PYBIND11_MODULE(_streams, m)
{
    py::module_::import("gnuradio.smoothofdm._kernels");

    py::class_<OwningChain, Stream>(m, "Chain")
        .def(py::init<std::vector<py::object>>(), "stages"_a)
        .def("replace", &OwningChain::replace, "index"_a, "stage"_a)
        .def_property_readonly("stages", &OwningChain::stages);
}
