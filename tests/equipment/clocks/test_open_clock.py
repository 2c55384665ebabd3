import subprocess
import sys

SCRIPT = """
import sys
from framewarden.equipment.clocks.connect import open_clock
from framewarden.model.timing import ChronySettings
open_clock(ChronySettings(id="host", type="chrony", address="/unused"))
print(*sys.modules)
"""


def test_only_the_configured_kind_of_clock_is_imported():
    modules = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).split()
    names = {module.rpartition(".")[2] for module in modules}
    assert names & {"chrony", "gpsd", "linuxptp", "ntplib", "pysnmp"} == {"chrony"}
