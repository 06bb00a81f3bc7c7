#pragma once

#include <stdexcept>

namespace gr::smoothofdm
{

inline void require(bool condition, const char* complaint)
{
    if (!condition)
        throw std::invalid_argument(complaint);
}

} // namespace gr::smoothofdm
