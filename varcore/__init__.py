"""Value-at-Risk forecasts and backtests.

The names in `__init__.pyi` are the public interface; submodules are internal. Each is imported on
first use, so that the command line and the dashboard start quickly.
"""

import lazy_loader

from varcore.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
