id: smoothofdm_burst_smoother
label: OFDM Burst Smoother
category: '[Smooth OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: smoothofdm.Numerology.preset('gr-ofdm')
-   id: scheme
    label: Scheme
    dtype: string
    default: "'optimal'"
    options: ["'optimal'", "'low-interference'", "'ncsp'", "'nc'", "'raised-cosine'", "'plain'",
        "'expression'"]
    option_labels: [Optimal, Low interference, NCSP, NC, Raised cosine, Plain, Expression]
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
    hide: ${ 'none' if scheme in ('optimal', 'low-interference', 'raised-cosine') else 'all' }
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
    hide: ${ 'all' if scheme != 'optimal' else 'part' if stopband is None else 'none' }
-   id: mask
    label: Mask
    dtype: string
    hide: ${ 'all' if scheme != 'optimal' else 'none' if mask else 'part' }
-   id: max_overshoot_db
    label: Max Overshoot (dB)
    dtype: real
    default: '0.5'
    hide: ${ 'part' if scheme == 'optimal' else 'all' }
-   id: len_tag_key
    label: Length Tag Key
    dtype: string
    default: "'packet_len'"

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: scheme
    optional: true

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ isinstance(numerology, smoothofdm.Numerology) }
- ${ scheme not in ('low-interference', 'ncsp', 'nc') or 0 <= order <= 16 }
- ${ scheme not in ('optimal', 'raised-cosine') or 0 <= length <= min(numerology.prefixes) }
- ${ scheme != 'optimal' or stopband is None or not mask }
- ${ (expression if scheme == 'expression' else smoothofdm.make_scheme(scheme, order=order,
    length=length or None, window=window, stopband=stopband, mask=mask or None,
    max_overshoot_db=max_overshoot_db)).samples(numerology) >= 0 }
- ${ len(len_tag_key) > 0 }

templates:
    imports: from gnuradio import smoothofdm
    make: |-
        smoothofdm.burst_smoother(
            ${numerology},
            % if scheme() == 'expression':
            ${expression},
            % else:
            smoothofdm.make_scheme(
                ${scheme}, order=${order}, length=${length} or None, window=${window},
                exact=${exact}, stopband=${stopband}, mask=${mask} or None,
                max_overshoot_db=${max_overshoot_db}),
            % endif
            len_tag_key=${len_tag_key},
        )
    # A dict, so that the block makes the scheme, and logs a bad one instead of raising it in Qt.
    callbacks:
    - >-
        set_scheme(${expression if scheme() == 'expression' else
        "{'name': %s, 'order': %s, 'length': %s or None, 'window': %s, 'exact': %s, 'stopband': %s, 'mask': %s or None, 'max_overshoot_db': %s}"
        % (scheme, order, length, window, exact, stopband, mask, max_overshoot_db)})

documentation: |-
    Removes the sidelobes of tagged CP-OFDM bursts, such as the OFDM Transmitter's with its rolloff at 0. Each burst starts from silence and gains a tail; its length tag and tx_eob follow.

    Numerology: the ID of an OFDM Numerology block.

    Scheme: type a variable's name here to switch while running, or send the port a name, a dict or a pair. Expression takes what `smoothofdm design` prints.

    Order: the number of continuous derivatives, 0 to 16.

    Length: the samples at the start of each prefix that are altered. Auto is a quarter of the shortest prefix for Optimal, and all of it otherwise.

    Exact: allow for the window's own derivatives, which the paper leaves out.

    Stop Band: in carrier spacings from DC; a number e for |f| >= e, or a list of (low, high). None is everything outside the channel.

    Mask: in place of the stop band; wifi, lte, dvbt, dvbt-critical, or a CSV file of offset and dB.

    Max Overshoot: how far the mean power at any sample may rise, in dB.

    Length Tag Key: the tag that holds a burst's length in samples.

file_format: 1
