// What the scheduler knows of a block, for Python.
#include "block_probe.h"
#include "samples.h"

#include <chrono>
#include <thread>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;

namespace
{

Samples view(const py::capsule& buffer, py::ssize_t items, py::ssize_t vlen)
{
    const sample* first = buffer;
    return vlen == 1 ? Samples(items, first, buffer)
                     : Samples({items, vlen}, first, buffer);
}

// A second nap follows only if the input is still growing.
void gather(const BlockProbe& probe, int wanted, double seconds)
{
    int before = 0;
    for (int naps = 0; naps < 2; naps++) {
        const auto [items, done] = probe.input();
        if (done || items <= before || items >= wanted)
            return;
        before = items;
        const py::gil_scoped_release release;
        std::this_thread::sleep_for(std::chrono::duration<double>(seconds / 2));
    }
}

} // namespace

PYBIND11_MODULE(_scheduler, m)
{
    m.def("view", &view, "buffer"_a, "items"_a, "vlen"_a);

    py::class_<BlockProbe>(m, "BlockProbe")
        .def(py::init<const std::string&>(), "symbol_name"_a)
        .def("in_flowgraph", &BlockProbe::in_flowgraph)
        .def("spare_room", &BlockProbe::spare_room)
        .def("gather", &gather, "wanted"_a, "seconds"_a)
        .def("input_items", [](const BlockProbe& probe) { return probe.input().first; })
        .def("final_items", &BlockProbe::final_items);
}
