"""The handshakes of the bus wrappers, by k-induction, whatever the core and the registers do."""

import pytest

from qrscore.hdl.registry import parameters
from qrscore.ip.gateware.axi_lite import AxiLite
from qrscore.ip.gateware.peripheral import Peripheral
from qrscore.ip.gateware.wishbone import Wishbone

pytestmark = pytest.mark.slow

BLOCKS = {"axi-lite": AxiLite, "wishbone": Wishbone, "registers": lambda: Peripheral(parameters())}


@pytest.mark.parametrize("name", BLOCKS)
def test_block(sby, name):
    assert sby(BLOCKS[name](), "prove", 4) == "PASS"
    assert sby(BLOCKS[name](), "cover", 8) == "PASS"


class ForgetfulAxiLite(AxiLite):
    def elaborate(self, platform):
        m = super().elaborate(platform)
        with m.If(self.bus.bvalid):
            m.d.sync += self.bus.bvalid.eq(0)
        return m


class HastyWishbone(Wishbone):
    def elaborate(self, platform):
        m = super().elaborate(platform)
        m.d.comb += self.bus.ack_o.eq(self.bus.cyc_i & self.bus.stb_i)
        return m


@pytest.mark.parametrize("faulty", [ForgetfulAxiLite, HastyWishbone])
def test_a_faulty_bus_is_refuted(sby, faulty):
    assert sby(faulty(), "bmc", 6) == "FAIL"
