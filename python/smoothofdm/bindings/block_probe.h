#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/tagged_stream_block.h>

namespace gr::smoothofdm
{

/// Facts that GNU Radio's scheduler knows and does not tell Python blocks. The block is
/// found by name, so that no GNU Radio type need come from Python.
class BlockProbe
{
public:
    explicit BlockProbe(const std::string& symbol_name)
        : d_block(gr::cast_to_block_sptr(
              global_block_registry.block_lookup(pmt::intern(symbol_name))))
    {
    }

    gr::block_sptr block() const { return d_block.lock(); }

    gr::block_detail_sptr detail() const
    {
        const auto owner = block();
        return owner ? owner->detail() : nullptr;
    }

    /// Whether anything owns the block besides its Python object.
    bool in_flowgraph() const { return d_block.use_count() > 1; }

    /// The items that wait at the input, and whether the upstream block is done.
    std::pair<int, bool> input() const
    {
        const auto buffers = detail();
        if (!buffers || buffers->ninputs() == 0)
            return {0, false};
        const auto reader = buffers->input(0);
        const gr::thread::scoped_lock guard(*reader->mutex());
        return {reader->items_available(), reader->done()};
    }

    /// Once the upstream block is done, the items that are left to read. Until then, -1.
    int final_items() const
    {
        const auto [items, done] = input();
        return done ? items : -1;
    }

    /// The room in its output that the block may safely wait for. A tagged-stream block
    /// frees none until a whole burst has come.
    int spare_room() const
    {
        const auto buffers = detail();
        if (!buffers || buffers->noutputs() == 0)
            return 0;
        const auto buffer = buffers->output(0);
        for (size_t i = 0; i < buffer->nreaders(); i++) {
            if (dynamic_cast<gr::tagged_stream_block*>(buffer->reader(i)->link().get()))
                return 0;
        }
        return buffer->bufsize() / 8;
    }

private:
    std::weak_ptr<gr::block> d_block;
};

} // namespace gr::smoothofdm
