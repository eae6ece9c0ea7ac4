"""For your own cocotb tests: stream a recording into a design, and hold it against the model.

The design is any with the ports of an exported core. `qrscore export` writes a test to start from.
"""

from .api.testbench import Bench

__all__ = ["Bench"]
