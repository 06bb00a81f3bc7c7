#pragma once

#include "framer/evidence.h"
#include "framer/output.h"

#include <optional>
#include <set>
#include <string>

namespace gr::smoothofdm::framing
{

/// How a block's input is divided. runtime/stream_block.py describes the fields.
struct Framing {
    size_t in_vlen, out_vlen;
    std::string len_tag_key;
    bool flags, bursts_only, same_length;
    size_t end_zeros, pad_to;
};

/// What a framer asks of its block, and tells it. None of it comes with every burst.
class Owner
{
public:
    virtual ~Owner() = default;
    virtual void warn(const std::string& topic, const std::string& message) = 0;

    /// In samples a second, or 0 if it is not known.
    virtual double output_rate() const = 0;

    /// The stream may be changed now. See `Framer::allow_change`.
    virtual void between_bursts() = 0;

    /// A tag on the next item asks for a scheme.
    virtual void on_scheme(const pmt::pmt_t& request) = 0;

    /// An undeclared key holds lengths, and this is its first packet, unless that is too
    /// long to be seen. Returns whether to take the key as if it had been declared.
    virtual bool on_key(const std::string& key, const sample* packet, size_t n) = 0;
};

/// Feeds a stream burst by burst, and carries the tags to the output.
///
/// The input falls into *runs*, between which the stream is flushed or closed. A declared
/// length tag makes a run. An undeclared one makes a *packet*, whose end is either the
/// end of its run or a mere *cut*, of which the stream learns nothing. A packet's output
/// length depends on which, and is due on its first item, so the framer looks ahead.
class Framer
{
public:
    /// With no stream, it can only `hold`.
    Framer(Owner& owner, Stream* stream, Framing framing);

    /// The next call's input, from `input().consumed()` on.
    void open(const sample* source, size_t items, Sequel sequel);
    const Input& input() const { return d_input; }

    /// Takes the next tag. They come in the order of their items.
    void add_tag(const gr::tag_t& tag) { d_tags.emplace_back(tag); }

    /// The input that it has not consumed has been lost, and so have its tags.
    void forget_unconsumed();

    /// Keeps the first items instead of routing them. Returns whether it is no use to
    /// wait for more: the input has ended, or pauses after a tagged packet.
    bool hold(Item items);

    /// Calls the owner's `between_bursts` once: now, or as soon as no promised length
    /// stands in the way.
    void allow_change();

    /// From `between_bursts`, or after `hold`: the present stream is flushed and drained,
    /// and this one takes over.
    void set_stream(Stream* stream);
    const Stream* stream() const { return d_stream; }

    /// Routes as much of the input as there is room for.
    void route(sample* target, size_t items);

    Item delivered() const { return d_output.delivered() / d_framing.out_vlen; }
    std::vector<gr::tag_t>& placed_tags() { return d_placed; }
    unsigned take_faults() { return d_output.take_faults(); }

    /// Whether it has more to give without more input.
    bool busy() const;

    /// If not 0, no input for so many seconds is a pause that it wants to be told of.
    double patience() const { return d_patience; }

    /// Whether the end of the input would give it something to do.
    bool unfinished() const { return d_run || d_input.position() < d_input.consumed(); }

private:
    struct Run {
        enum Kind { untouched, stream, burst } kind;
        Item start, out_start, head = 0;
        Item end = never, out_end = never;
        Item packet_end = never; ///< of the last packet
        size_t cuts = 0;
        size_t zeros = 0; ///< that the input so far ends in, counted up to a bound
        bool closed = false;
    };

    // Each of these steps returns whether the framer can go on.
    bool step();
    bool feed();
    bool finish_run();
    bool cross_cut();
    bool meet_tags();
    bool find_key();
    bool wait(bool for_pause);

    const Tag* declared_length();
    const Tag* on_next_item(const pmt::pmt_t& key) const;
    bool begin_burst(const Tag& tag);
    bool begin_packet(const Tag& tag);
    bool leave_run();
    void open_run(Run::Kind kind);
    void open_untagged();
    void end_run_at(Item end, size_t zeros = 0);
    void stop_run();
    void warn_if_cramped();
    void place_lengths(const Tag& tag, Item first, Item end);
    void place(Tag& tag);
    Item landing(Item item) const;
    bool changeable() const;
    void offer_change();
    void warn_once(const std::string& topic, const std::string& message);

    Owner& d_owner;
    Stream *d_stream, *d_next = nullptr;
    const Framing d_framing;
    pmt::pmt_t d_declared, d_found; ///< length keys, or null
    bool d_seeks_key;

    Input d_input;
    Output d_output;
    Tags d_tags;
    std::vector<gr::tag_t> d_placed;

    std::optional<Run> d_run;
    Item d_cut = never; ///< the end of a packet that is under way, if not of its run
    bool d_change_due = false, d_waiting = false;
    double d_patience = 0;
    std::set<std::string> d_said;
};

} // namespace gr::smoothofdm::framing
