"""The GeoMarkov window. Nothing in this package is public API; scripts use `geomarkov`."""

import os

os.environ["QT_API"] = os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny, and idle BLAS threads spin
