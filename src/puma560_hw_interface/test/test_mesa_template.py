"""mesa.hal cannot run without a card. Its names are held to the installed driver, and its wiring to LinuxCNC."""

import re
import shutil
from pathlib import Path

import pytest
from hw_hal import halcmd, wait_for

from puma560_hw_interface.backends.linuxcnc.calibration import SIMULATED
from puma560_hw_interface.backends.linuxcnc.session import hal_session
from puma560_hw_interface.backends.linuxcnc.testing import require_linuxcnc

pytestmark = pytest.mark.hal

TEXT = re.sub(r"#.*", "", SIMULATED.with_name("mesa.hal").read_text())
CARD = r"hm2_7i80\.0\."


@pytest.fixture(autouse=True)
def linuxcnc():
    require_linuxcnc()


def test_every_name_is_one_that_the_driver_makes():
    driver = b"".join(Path(f"/usr/lib/linuxcnc/modules/{name}.so").read_bytes() for name in ("hostmot2", "hm2_eth"))
    formats = {re.sub(r"\.(\d+)\.", lambda n: f".%0{len(n[1])}d.", name) for name in re.findall(CARD + r"(\S+)", TEXT)}
    assert len(formats) > 15
    assert [name for name in formats if f"%s.{name}\0".encode() not in driver] == []
    assert all(name.encode() in driver for name in re.findall(r"(\w+)=", re.search("loadrt hm2_eth.*", TEXT)[0]))


def test_the_rest_loads_in_the_right_order_and_finds_an_index_as_the_driver_gives_it(tmp_path):
    text = re.sub(r"loadrt hm2_eth.*", "loadrt abs names=card-read,card-write", TEXT.replace("loadrt hostmot2", ""))
    text = re.sub(f"addf {CARD}", "addf card-", text)
    text = re.sub(f"setp {CARD}.*|(<=|=>)? {CARD}\\S+", "", text)
    text = re.sub(r"^net \S+ *$", "", text, flags=re.MULTILINE)
    path = shutil.copytree(SIMULATED.parent, tmp_path / "arm") / "mesa.hal"
    path.write_text(text)
    with hal_session(path):
        order = re.findall(r"^ +\d+ (\S+)$", halcmd("show", "thread"), re.MULTILINE)
        stages = ["card-read", "counts6", "index6", "card", "track1", "latch", "pid1.do-pid-calcs", "card-write"]
        assert [name for name in order if name in stages] == stages
        assert (order[0], order[-1]) == (stages[0], stages[-1])
        halcmd("sets", "j3-counts", "1250")
        halcmd("sets", "j3-since-index", "50")
        halcmd("sets", "j5-miscounted", "1")
        wait_for(lambda: halcmd("gets", "puma560.card-fault") == "TRUE")
        assert [halcmd("gets", f"puma560.j3.{name}") for name in ("feedback", "index")] == ["1250", "1200"]
        for joint in range(1, 7):
            scale = re.search(rf"pwmgen\.0{joint - 1}\.scale (\d+)", TEXT)[1]
            assert 0 < float(halcmd("getp", f"pid{joint}.maxoutput")) <= float(scale) / 10
