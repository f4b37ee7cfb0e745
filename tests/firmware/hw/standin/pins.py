"""The GPIOs, and `machine.Pin`."""


class Gpio:
    """`outside` returns the level that another device drives, or None."""

    def __init__(self, chip):
        self.driver = None  # "sio", "pio" or "clock"; None for an input
        self.pull = None
        self.outside = lambda: None
        self.listeners = []  # each is called with every new level that the chip drives
        self.edges_ns = []
        self._chip = chip
        self._levels = {"sio": 0, "pio": 0, "clock": 0}
        self._driven = 0

    def level(self):
        if self.driver:
            return self._levels[self.driver]
        outside = self.outside()
        return int(self.pull == Pin.PULL_UP if outside is None else outside)

    def hand_to(self, driver):
        self.driver = driver
        self._show()

    def put(self, driver, level):
        self._levels[driver] = int(bool(level))
        self._show()

    def _show(self):
        if self.driver and self.level() != self._driven:
            self._driven = self.level()
            self.edges_ns.append(self._chip.now_ns)
            for listener in self.listeners:
                listener(self._driven)


class Pin:
    IN, OUT, ALT = 0, 1, 3
    PULL_UP, PULL_DOWN = 1, 2
    ALT_GPCK = 8
    chip = None  # a subclass for each chip sets it

    def __init__(self, number, mode=None, pull=None, *, value=None, alt=None):
        self.number, self.gpio = number, self.chip.gpio[number]
        if value is not None:
            self(value)
        if mode is not None:
            assert alt == (self.ALT_GPCK if mode == self.ALT else None)
            self.gpio.pull = pull
            self.gpio.hand_to({self.IN: None, self.OUT: "sio", self.ALT: "clock"}[mode])

    def __call__(self, level=None):
        return self.gpio.level() if level is None else self.gpio.put("sio", level)
