"""framewarden keeps a private LTE or 5G TDD station in step with its neighbours."""

__version__ = "0.3.0"
