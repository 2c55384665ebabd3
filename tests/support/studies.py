"""The example studies, to be varied by a test."""

import yaml

from tests.support.machine import EXAMPLES
from tests.support.sites import merged


def example(name, **changes):
    return merged(yaml.safe_load((EXAMPLES / f"study-{name}.yaml").read_text()), changes)


def write_study(folder, data):
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(data, allow_unicode=True, sort_keys=False))
    return path
