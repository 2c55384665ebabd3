import pytest

from tests.support.areas import farm_site


@pytest.fixture
def area(cli, tmp_path):
    """The farm's part of `area --json`, with the site's notes joined to its own."""

    def run(*options, status=0, site=None, **changes):
        outcome = cli("area", farm_site(tmp_path, site, **changes), "--json", *options)
        assert outcome.status == status, outcome.err
        station = outcome.json["stations"][0]
        return station | {"notes": "\n".join(outcome.json["notes"] + station["notes"])}

    return run
