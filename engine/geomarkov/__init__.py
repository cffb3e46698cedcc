"""Markov-chain models of sediments.

The names in `__all__` are the public API, and keep working from release to release. The packages beneath are
private. Names load on first use, so that importing is quick.
"""

import lazy_loader as _lazy_loader

from geomarkov.version import __version__ as __version__

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
