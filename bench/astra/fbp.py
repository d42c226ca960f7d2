"""Times ASTRA's filtered back-projection on the CPU, for the slice of BenchmarkBackProjection."""

import time

import astra
import numpy as np

SIDE, VIEWS = 2048, 1800

views = astra.create_proj_geom("parallel", 1.0, SIDE, np.arange(VIEWS) * np.pi / VIEWS)
projector = astra.create_projector("linear", views, astra.create_vol_geom(SIDE, SIDE))
start = time.process_time()
astra.create_reconstruction("FBP", projector, np.ones((VIEWS, SIDE), "f4"))
print(f"ASTRA {astra.__version__}: {time.process_time() - start:.1f} s a slice")
