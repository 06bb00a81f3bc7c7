#include "require.h"
#include <gnuradio/smoothofdm/kernel.h>

namespace gr::smoothofdm
{

size_t Kernel::finish(sample* out, size_t n_out)
{
    const size_t length = tail_len(0);
    require(length <= n_out, "the output is too short for the tail");
    if (length)
        write_tail(out);
    restart();
    return length;
}

} // namespace gr::smoothofdm
