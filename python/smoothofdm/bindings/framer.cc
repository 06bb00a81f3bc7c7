// lib/framer/, joined to a Python block. Tags go from the scheduler's buffers to the
// framer and back without passing through Python.
#include "framer/framer.h"
#include "block_probe.h"
#include "samples.h"

#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <thread>

namespace py = pybind11;
using namespace py::literals;
using namespace gr::smoothofdm;
using namespace gr::smoothofdm::framing;

namespace
{

constexpr std::chrono::duration<double> nap(250e-6);

// A block's own way to its tags is protected. That of its detail is public, but differs
// between versions of GNU Radio.
struct TagReader : gr::block {
    static void read(gr::block& block, std::vector<gr::tag_t>& tags, Item first, Item end)
    {
        void (gr::block::*get)(std::vector<gr::tag_t>&, unsigned, uint64_t, uint64_t) =
            &TagReader::get_tags_in_range;
        (block.*get)(tags, 0, first, end);
    }
};

class BlockFramer : Owner
{
public:
    BlockFramer(const std::string& symbol_name, Framing framing, bool keep_gil)
        : d_probe(symbol_name), d_framing(std::move(framing)), d_keep_gil(keep_gil)
    {
    }

    /// After stop() and start() the buffers are new, and so is the stream. After unlock()
    /// it goes on, but GNU Radio has emptied them.
    void start(const py::object& stream)
    {
        const auto detail = d_probe.detail();
        if (!d_framer || detail != d_detail.lock()) {
            d_framer.emplace(static_cast<Owner&>(*this), nullptr, d_framing);
            d_streams.clear();
            if (!stream.is_none()) {
                stream.cast<Stream&>().restart();
                set_stream(stream);
            }
        }
        d_detail = detail;
        d_framer->forget_unconsumed();
        d_tags_read = d_framer->input().consumed();
    }

    void set_stream(const py::object& stream)
    {
        framer().set_stream(&stream.cast<Stream&>());
        d_streams.push_back(stream);
    }

    void set_output_rate(double rate) { d_output_rate = rate; }

    /// The forecast, which may wait to see whether the input pauses.
    bool needs_input()
    {
        if (framer().busy() || (d_paused = pauses()))
            return false;
        // The scheduler ends a block whose forecast the last input cannot meet.
        return !(framer().unfinished() && d_probe.final_items() == 0);
    }

    bool hold(const Samples& source, Item items)
    {
        const Item consumed = open(source);
        const bool last = framer().hold(items);
        d_probe.block()->consume_each(framer().input().consumed() - consumed);
        return last;
    }

    Item held() { return framer().input().consumed() - framer().input().position(); }

    Samples opening() { return Samples(held(), framer().input().samples()); }

    /// Returns the items consumed and produced, and the stream's faults.
    std::tuple<Item, Item, unsigned>
    route(py::handle owner, const Samples& source, Samples& target)
    {
        Framer& framer = this->framer();
        if (!framer.stream())
            throw py::value_error("there is no stream to run");
        d_owner = owner;
        sample* out = target.mutable_data();
        const size_t room = length(target) / d_framing.out_vlen;
        const Item consumed = open(source), delivered = framer.delivered();
        framer.allow_change();
        {
            std::optional<py::gil_scoped_release> release;
            if (!d_keep_gil)
                release.emplace();
            framer.route(out, room);

            const auto detail = d_probe.detail();
            const Item shift = detail->nitems_written(0) - delivered;
            for (gr::tag_t& tag : framer.placed_tags()) {
                tag.offset += shift;
                detail->add_item_tag(0, tag);
            }
            framer.placed_tags().clear();
            detail->consume_each(framer.input().consumed() - consumed);
        }
        while (d_streams.size() > 1 &&
               d_streams.front().cast<Stream*>() != framer.stream())
            d_streams.pop_front();
        return {framer.input().consumed() - consumed,
                framer.delivered() - delivered,
                framer.take_faults()};
    }

private:
    Framer& framer() { return d_framer.value(); }

    // Gives the framer this call's input and its new tags. Returns its first item.
    Item open(const Samples& source)
    {
        const size_t items = length(source) / d_framing.in_vlen;
        const Item first = framer().input().consumed(), end = first + items;
        framer().open(source.data(), items, sequel(items));
        if (d_tags_read < end) {
            const auto block = d_probe.block();
            const Item shift = block->nitems_read(0) - first;
            TagReader::read(*block, d_tags, d_tags_read + shift, end + shift);
            for (gr::tag_t& tag : d_tags) {
                tag.offset -= shift;
                framer().add_tag(tag);
            }
            d_tags.clear();
            d_tags_read = end;
        }
        return first;
    }

    // The wait is counted in naps, which a busy machine stretches as it does the work of
    // the block before.
    bool pauses()
    {
        const auto silent = [this] { return d_probe.input() == std::pair(0, false); };
        if (!framer().patience() || !silent())
            return false;
        const py::gil_scoped_release release;
        for (int naps = framer().patience() / nap.count(); naps && silent(); naps--)
            std::this_thread::sleep_for(nap);
        return silent();
    }

    Sequel sequel(size_t items)
    {
        if (std::exchange(d_paused, false) && !items)
            return Sequel::pause;
        return d_probe.final_items() == int(items) ? Sequel::nothing : Sequel::unknown;
    }

    void warn(const std::string& topic, const std::string& message) override
    {
        const py::gil_scoped_acquire gil;
        d_owner.attr("warn_once")(topic, text(message));
    }

    double output_rate() const override { return d_output_rate; }

    void between_bursts() override
    {
        const py::gil_scoped_acquire gil;
        d_owner.attr("_change")();
    }

    void on_scheme(const pmt::pmt_t& request) override
    {
        std::string bytes;
        try {
            bytes = pmt::serialize_str(request);
        } catch (const pmt::exception&) {
            bytes = pmt::serialize_str(pmt::intern(pmt::write_string(request)));
        }
        const py::gil_scoped_acquire gil;
        d_owner.attr("on_scheme")(py::bytes(bytes));
    }

    bool on_key(const std::string& key, const sample* packet, size_t n) override
    {
        const py::gil_scoped_acquire gil;
        return d_owner.attr("on_key")(text(key), Samples(n, packet)).cast<bool>();
    }

    // A tag's key or value need not be UTF-8.
    static py::object text(const std::string& bytes)
    {
        return py::bytes(bytes).attr("decode")("utf-8", "replace");
    }

    BlockProbe d_probe;
    const Framing d_framing;
    const bool d_keep_gil;
    std::weak_ptr<gr::block_detail> d_detail;
    std::optional<Framer> d_framer;
    std::deque<py::object> d_streams; ///< the one that runs, and any that is to follow
    py::handle d_owner;               ///< during a call
    std::vector<gr::tag_t> d_tags;
    Item d_tags_read = 0;
    bool d_paused = false;
    double d_output_rate = 0;
};

} // namespace

PYBIND11_MODULE(_framer, m)
{
    py::module_::import("gnuradio.smoothofdm._kernels");

    py::class_<BlockFramer>(m, "Framer")
        .def(py::init([](const std::string& symbol_name,
                         size_t in_vlen,
                         size_t out_vlen,
                         const std::string& key,
                         bool flags,
                         bool bursts_only,
                         bool same_length,
                         size_t end_zeros,
                         size_t pad_to,
                         bool keep_gil) {
                 return new BlockFramer(symbol_name,
                                        {in_vlen,
                                         out_vlen,
                                         key,
                                         flags,
                                         bursts_only,
                                         same_length,
                                         end_zeros,
                                         pad_to},
                                        keep_gil);
             }),
             "symbol_name"_a,
             "in_vlen"_a,
             "out_vlen"_a,
             "len_tag_key"_a,
             "flags"_a,
             "bursts_only"_a,
             "same_length"_a,
             "end_zeros"_a,
             "pad_to"_a,
             "keep_gil"_a)
        .def("start", &BlockFramer::start, "stream"_a)
        .def("set_stream", &BlockFramer::set_stream, "stream"_a)
        .def("set_output_rate", &BlockFramer::set_output_rate, "samples_per_second"_a)
        .def_property_readonly("needs_input", &BlockFramer::needs_input)
        .def("hold", &BlockFramer::hold, "source"_a.noconvert(), "items"_a)
        .def_property_readonly("held", &BlockFramer::held)
        .def("opening", &BlockFramer::opening)
        .def("route",
             &BlockFramer::route,
             "owner"_a,
             "source"_a.noconvert(),
             "target"_a.noconvert());
}
