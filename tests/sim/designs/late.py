"""The model of late.v."""


def peaks(samples):
    """Each is 108 samples before the design's pulse."""
    assert samples.min() >= 0, "the design takes offset binary"
    found, n = [], 4
    while n < len(samples):
        if abs(samples[n] - samples[n - 4]) > 90:
            found.append(n + 4)
            n += 112
        n += 1
    return found


def one_short(samples):
    return [peak for n, peak in enumerate(peaks(samples)) if n != 3]


def broken(samples):
    return samples[len(samples)]
