"""Writes reference.tsv with NumPy and SciPy: python3 reference.py > reference.tsv

The records are those of referenceRecords in spectrum_test.go.
"""
import hashlib

import numpy as np
from scipy import signal

LENGTHS, DELAY, SEGMENT = [150_000, 5000, 700], 65_536, 2048

noise = np.frombuffer(hashlib.shake_256(b"dynamics").digest(sum(LENGTHS) + DELAY + 1), np.uint8).astype(np.int64)
codes = 3 * noise[DELAY + 1:] + 2 * noise[DELAY:-1] - noise[1:-DELAY]
records = np.split(codes - codes.mean(), np.cumsum(LENGTHS)[:-1])

print("figure\tindex\tvalue")
long = [r for r in records if len(r) >= SEGMENT]
density = np.average([signal.welch(r, nperseg=SEGMENT, detrend=False)[1] for r in long], axis=0,
                     weights=[2 * len(r) // SEGMENT - 1 for r in long])
for i in [0, 1, 2, 100, 511, 512, 1023, 1024]:
    print(f"density\t{i}\t{density[i]:.15g}")

widths = np.diff(np.clip((np.arange(len(density) + 1) - 0.5) / SEGMENT, 0, 0.5))
for name, order in [("bandwidth", np.arange(len(density))), ("effective", np.argsort(-density / widths))]:
    print(f"{name}\t0\t{np.interp(0.8 * density.sum(), density[order].cumsum(), widths[order].cumsum()):.15g}")

for lag in [0, 1, 2, 699, 700, 1024, 4999, 5000, 65_535, 65_536, 65_537, 70_000]:
    products = np.concatenate([r[lag:] * r[:len(r) - lag] for r in records if len(r) > lag])
    print(f"correlation\t{lag}\t{products.mean() / codes.var():.15g}")
