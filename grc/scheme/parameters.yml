-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: scheme
    label: Scheme
    dtype: string
    default: "'optimal'"
    options: ["'optimal'", "'two-sided'", "'low-interference'", "'ncsp'", "'nc'",
        "'raised-cosine'", "'plain'", "'expression'"]
    option_labels: [Optimal, Two-sided, Low interference, NCSP, NC, Raised cosine, Plain, Expression]
-   id: expression
    label: Expression
    dtype: raw
    default: smoothofdm.Optimal()
    hide: ${ 'none' if scheme == 'expression' else 'all' }
-   id: order
    label: Order
    dtype: int
    default: '3'
    hide: ${ 'none' if scheme in ('low-interference', 'ncsp', 'nc') else 'all' }
-   id: length
    label: Length (0 = auto)
    dtype: int
    default: '0'
    hide: ${ 'none' if scheme in ('optimal', 'two-sided', 'low-interference', 'raised-cosine')
        else 'all' }
-   id: window
    label: Window
    dtype: string
    default: "'blackman'"
    options: ["'blackman'", "'hann'", "'triangular'"]
    option_labels: [Blackman, Hann, Triangular]
    hide: ${ 'none' if scheme == 'low-interference' else 'all' }
-   id: exact
    label: Exact
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No, as published', 'Yes']
    hide: ${ 'part' if scheme == 'low-interference' else 'all' }
-   id: stopband
    label: Stop Band
    dtype: raw
    default: None
    hide: ${ 'all' if scheme not in ('optimal', 'two-sided') else 'part' if stopband is None
        else 'none' }
-   id: mask
    label: Mask
    dtype: string
    hide: ${ 'all' if scheme not in ('optimal', 'two-sided') else 'none' if mask else 'part' }
-   id: max_overshoot_db
    label: Max Overshoot (dB)
    dtype: real
    default: '0.5'
    hide: ${ 'part' if scheme == 'optimal' else 'all' }
-   id: max_evm_db
    label: Max EVM (dB)
    dtype: real
    default: '-40'
    hide: ${ 'none' if scheme == 'two-sided' else 'all' }
