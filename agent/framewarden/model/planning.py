"""The `planning` block of a site file: inputs for areas and reports, which the daemon ignores."""

from framewarden.model.base import Model, RelativePath


class PlanningSettings(Model):
    land: RelativePath | None = None
    terrain: RelativePath | None = None
