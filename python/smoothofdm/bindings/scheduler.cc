// Facts that GNU Radio's scheduler knows and does not tell Python blocks. The block
// is found by name, so no GNU Radio type crosses this boundary either.
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/tagged_stream_block.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace
{

class BlockProbe
{
public:
    explicit BlockProbe(const std::string& symbol_name)
        : d_block(gr::cast_to_block_sptr(
              global_block_registry.block_lookup(pmt::intern(symbol_name))))
    {
    }

    /// Whether anything owns the block besides its Python object.
    bool in_flowgraph() const { return d_block.use_count() > 1; }

    /// Once the upstream block is done, the items that are left to read. Until then, -1.
    int final_items() const
    {
        const auto block = d_block.lock();
        const auto detail = block ? block->detail() : nullptr;
        if (!detail || detail->ninputs() == 0)
            return -1;
        const auto reader = detail->input(0);
        const gr::thread::scoped_lock guard(*reader->mutex());
        return reader->done() ? reader->items_available() : -1;
    }

    /// The room in its output that the block may safely wait for. A tagged-stream block
    /// frees none until a whole burst has come.
    int spare_room() const
    {
        const auto block = d_block.lock();
        const auto detail = block ? block->detail() : nullptr;
        if (!detail || detail->noutputs() == 0)
            return 0;
        const auto buffer = detail->output(0);
        for (size_t i = 0; i < buffer->nreaders(); i++) {
            if (dynamic_cast<gr::tagged_stream_block*>(buffer->reader(i)->link().get()))
                return 0;
        }
        return buffer->bufsize() / 8;
    }

private:
    std::weak_ptr<gr::block> d_block;
};

} // namespace

PYBIND11_MODULE(_scheduler, m)
{
    py::class_<BlockProbe>(m, "BlockProbe")
        .def(py::init<const std::string&>(), py::arg("symbol_name"))
        .def("in_flowgraph", &BlockProbe::in_flowgraph)
        .def("spare_room", &BlockProbe::spare_room)
        .def("final_items", &BlockProbe::final_items);
}
