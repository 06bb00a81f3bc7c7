// What the scheduler knows of a block, for Python.
#include "block_probe.h"

#include <pybind11/pybind11.h>

namespace py = pybind11;
using gr::smoothofdm::BlockProbe;

PYBIND11_MODULE(_scheduler, m)
{
    py::class_<BlockProbe>(m, "BlockProbe")
        .def(py::init<const std::string&>(), py::arg("symbol_name"))
        .def("in_flowgraph", &BlockProbe::in_flowgraph)
        .def("spare_room", &BlockProbe::spare_room)
        .def("final_items", &BlockProbe::final_items);
}
