#pragma once

#include "arithmetic/matrix.h"
#include "symbols/symbol_stream.h"

#include <map>

namespace gr::smoothofdm
{

/// NC-OFDM's projection P = Phi^H A^H (A A^H)^-1 A Phi, as thin factors for each prefix.
struct Projection {
    std::vector<size_t> bins;           ///< where the carriers lie in a vector
    Matrix ending;                      ///< carriers to derivatives at a symbol's end
    std::map<size_t, Matrix> opening;   ///< carriers to derivatives at its start
    std::map<size_t, Matrix> synthesis; ///< the adjoint of `opening`

    /// Throws std::invalid_argument unless every size suits the layout.
    void check(const Layout& layout) const;
};

/// Vectors in, vectors out: a kernel that rewrites the carriers and copies other bins.
class CarrierKernel : public SymbolStream
{
public:
    /// Takes whole vectors only.
    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;
    size_t ready() const override { return 0; }
    bool holding() const override { return false; }
    void flush() override;
    void restart() override;

protected:
    CarrierKernel(Layout layout, Projection projection);

    const Projection& projection() const { return d_projection; }

private:
    /// `follows` says that the symbol before this one went through here too.
    virtual void rewrite(std::vector<sample>& carriers, size_t prefix, bool follows) = 0;

    Projection d_projection;
    std::vector<sample> d_carriers;
    bool d_follows = false;
};

} // namespace gr::smoothofdm
