${(
        expression if scheme() == 'expression' else
        "{'name': %s, 'order': %s, 'length': %s or None, 'window': %s, 'exact': %s, "
        "'stopband': %s, 'mask': %s or None, 'max_overshoot_db': %s, 'max_evm_db': %s}" % (
        scheme, order, length, window, exact, stopband, mask, max_overshoot_db, max_evm_db))}
