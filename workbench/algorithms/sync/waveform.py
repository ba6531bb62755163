"""One waveform for the strokes that many channels share: a bed's legs, a wrist's axes, a picture's blocks."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.model.signal import Samples

HOP = 25  # samples; a window of two holds several strokes, but seldom both a reach and a whole bout
_MAX_CHANNELS = 16  # the strongest of each window; further blocks of a picture would add only grain


def principal_component(channels: Samples) -> Samples:
    """The first principal component of (channels, samples), found afresh in overlapping windows.

    The place and direction of the strokes change from bout to bout, and so do the channels' weights. The
    sign is arbitrary, but holds for as long as a movement lasts.
    """
    n_samples = channels.shape[1]
    padded = np.pad(np.nan_to_num(channels), ((0, 0), (HOP, HOP + -n_samples % HOP)))
    windows = sliding_window_view(padded, 2 * HOP, axis=1)[:, ::HOP].swapaxes(0, 1)
    if len(channels) > _MAX_CHANNELS:
        strongest = np.argsort(np.einsum("wcs,wcs->wc", windows, windows), axis=1)[:, -_MAX_CHANNELS:]
        windows = windows[np.arange(len(windows))[:, None], strongest]
    weights = np.linalg.eigh(windows @ windows.swapaxes(1, 2))[1][..., -1]
    pieces = np.einsum("wc,wcs->ws", weights, windows)
    agrees = np.einsum("ws,ws->w", pieces[:-1, HOP:], pieces[1:, :HOP]) >= 0
    pieces[1:] *= np.cumprod(np.where(agrees, 1, -1))[:, None]
    fade = np.linspace(0, 1, HOP, endpoint=False, dtype=np.float32)
    joined = pieces[:-1, HOP:] * (1 - fade) + pieces[1:, :HOP] * fade
    return np.asarray(joined.ravel()[:n_samples], np.float32)


def put_piece(waveform: Samples, first: int, piece: Samples, core: slice) -> None:
    """Copy the core of a piece that starts at sample `first`, in the sign of the piece before it."""
    low, high = first + core.start, min(first + core.stop, len(waveform))
    if high <= low:
        return
    overlap = min(HOP, core.start, low)
    agreement = np.nansum(waveform[low - overlap : low] * piece[core.start - overlap : core.start])
    waveform[low:high] = (-1 if agreement < 0 else 1) * piece[core][: high - low]
