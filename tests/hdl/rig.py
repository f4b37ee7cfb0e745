"""The firmware's driver on the stand-in chip, joined to the simulated pins. Runs inside Icarus."""

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.task import bridge, resume
from cocotb.triggers import Timer

from tests.firmware.hw.standin.micropython import MicroPython
from tests.hdl import receiver

# In simulated time. The longest case, at the slowest clock, takes a quarter of it.
case = cocotb.test(timeout_time=20, timeout_unit="ms")


async def wait_ns(duration_ns):
    await Timer(duration_ns, "ns", round_mode="round")


class Trace:
    """The times at which an output changed, starting from low."""

    def __init__(self, signal):
        self.edges_ns = []
        assert signal.value == 0
        cocotb.start_soon(self._record(signal))

    async def _record(self, signal):
        while True:
            await signal.value_change
            self.edges_ns.append(get_sim_time("ns"))
            assert signal.value == len(self.edges_ns) % 2


class Rig:
    """``damage`` may be set to a function that changes the bits of the next transfer."""

    @classmethod
    async def start(cls, dut, clocks_per_sck=6.0):
        rig = cls(dut, clocks_per_sck)
        dut.clock_runs.value = 1
        dut.reset_n.value = dut.standby.value = 0
        await wait_ns(3 * rig.clock_ns)
        rig.ppm, rig.busy, rig.trigger = Trace(dut.ppm), Trace(dut.busy), Trace(dut.trigger)
        rig.driver = await bridge(rig._open_driver)()
        assert await bridge(rig.driver.answers)()
        return rig

    def __init__(self, dut, clocks_per_sck):
        self.dut = dut
        self.clock_ns = 1e9 / int(dut.CLOCK_HZ.value)
        self.sck_ns = clocks_per_sck * self.clock_ns
        self.busy_is_wired = True
        self.damage = None
        self.statuses = []

    async def send(self, frame):
        """Spoils the parity first, so that only the hardware can have made it right."""
        spoiled = bytearray(frame[:-3]) + bytes(byte ^ 0xFF for byte in frame[-3:])
        await bridge(self.driver.send)(spoiled.ljust(14, b"\xff"), len(frame), 0)

    async def frames(self):
        """All the frames so far, once any that has started has had time to end."""
        await wait_ns(125_000)
        return [receiver.demodulate(burst) for burst in receiver.split(self.ppm.edges_ns)]

    async def transfer(self, bits):
        """A transfer that the driver knows nothing about."""
        self.dut.cs_n.value = 0
        await wait_ns(3 * self.clock_ns)
        await self.clock_out(bits)
        self.dut.cs_n.value = 1
        await wait_ns(3 * self.clock_ns)

    def write_readinto(self, outgoing, incoming):
        bits = [byte >> shift & 1 for byte in outgoing for shift in range(7, -1, -1)]
        damage, self.damage = self.damage, None
        reply = resume(self.clock_out)(damage(bits) if damage else bits)
        reply = "".join(reply).ljust(8 * len(incoming), "0")[: 8 * len(incoming)]
        incoming[:] = int(reply, 2).to_bytes(len(incoming), "big")
        self.statuses.append(incoming[0])

    async def clock_out(self, bits):
        half_period = Timer(self.sck_ns / 2, "ns", round_mode="round")
        reply = []
        for bit in bits:
            self.dut.mosi.value = bit
            await half_period
            reply.append(str(self.dut.miso.value))
            self.dut.sck.value = 1
            await half_period
            self.dut.sck.value = 0
        return reply

    def _open_driver(self):
        python, dut = MicroPython("pico-ice", look_ns=1000), self.dut
        gpio, wiring = python.chip.gpio, python.board["fpga"]
        for name, signal in (("cs", dut.cs_n), ("standby", dut.standby), ("reset", dut.reset_n)):
            gpio[wiring[name]].listeners.append(self._output(signal))
        gpio[wiring["busy"]].outside = self._is_busy
        python.chip.spi[wiring["spi"]].device = self
        driver = python.hw("fpga").open_modulator(python.board)
        python.hw("alarm").start(driver, None)
        return driver

    def _output(self, signal):
        # Three clocks between pin changes is the least that the design asks for.
        async def drive(level):
            signal.value = int(level)
            await wait_ns(3 * self.clock_ns)

        return resume(drive)

    def _is_busy(self):
        """The driver's timer counts its own readings, so each look takes as long as it thinks."""
        if is_busy := self.busy_is_wired and len(self.busy.edges_ns) % 2:
            resume(wait_ns)(1000)
        return is_busy
