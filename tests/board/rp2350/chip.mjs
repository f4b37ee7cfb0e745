// A Pico 2 in rp2350js, stepped by one line of JSON at a time: node chip.mjs PACKAGE FILE.uf2
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const { RP2350, USBCDC, GPIOPinState } = await import(pathToFileURL(process.argv[2]));
const CLOCK_HZ = 150e6; // it has no PLL to learn that from
const QUIET_NS = 400e3; // after this, no state machine is in the middle of a frame or a word

const chip = new RP2350({ coreArch: 'arm' });
chip.clkSys = CLOCK_HZ;
chip.logger = { debug() {}, info() {}, warn() {}, error() {} };
chip.flash.fill(0xff);
chip.loadFirmware(process.argv[3]);
const { clock } = chip;
const [core] = chip.core;
const [modulator, probe] = chip.pio[0].machines;

let fromBoard = [], toBoard = [], edges = [], changedNs = 0, isConnected = false;
const usb = new USBCDC(chip.usbCtrl);
usb.onSerialData = (bytes) => fromBoard.push(...bytes);
usb.onDeviceConnected = () => (isConnected = true);

// A pad reads what drives it: the chip, else the outside, else its resistor.
const outside = new Map(), levels = [];
function settle(number) {
  const pin = chip.gpio[number], state = pin.value;
  const isDriven = state === GPIOPinState.Low || state === GPIOPinState.High;
  const level = isDriven
    ? state === GPIOPinState.High
    : outside.get(number) ?? state === GPIOPinState.InputPullUp;
  pin.setInputValue(level);
  if (level !== Boolean(levels[number])) {
    levels[number] = level;
    changedNs = clock.nanos;
    edges.push([number, Math.round(clock.nanos), level]);
  }
}
for (let number = 0; number < 30; number++) chip.gpio[number].addListener(() => settle(number));

function play(changes) {
  const startNs = clock.nanos;
  const alarm = clock.createAlarm(() => {
    const [, pin, level] = changes.shift();
    outside.set(pin, level);
    settle(pin);
    next();
  });
  const next = () => changes.length && alarm.schedule(Math.max(startNs + changes[0][0] - clock.nanos, 0));
  next();
}

function run(durationNs) {
  const endNs = clock.nanos + durationNs;
  while (isConnected && toBoard.length && !usb.txFIFO.full) usb.sendSerialByte(toBoard.shift());
  while (clock.nanos < endNs) {
    const isQuiet = chip.pio[1].machines.every((each) => each.txFIFO.empty) && clock.nanos - changedNs > QUIET_NS && modulator.txFIFO.empty && (!modulator.enabled || modulator.waiting);
    const restNs = Math.min(clock.nextAlarm ? clock.nanosToNextAlarm : Infinity, endNs - clock.nanos);
    const laps = core.waiting && isQuiet ? Math.floor((restNs * CLOCK_HZ) / 2e9) - 1 : 0;
    if (laps > 0) {
      // All that an idle chip does is lower the probe's count, once in two cycles.
      if (probe.enabled) probe.x = (probe.x - laps) >>> 0;
      clock.tick((laps * 2e9) / CLOCK_HZ);
    } else {
      const cycles = core.executeInstruction();
      if (isQuiet) chip.stepThings(cycles);
      else for (let cycle = 0; cycle < cycles; cycle++) chip.stepThings(1); // for exact edges
    }
  }
}

for await (const line of createInterface({ input: process.stdin })) {
  const order = JSON.parse(line);
  toBoard = toBoard.concat([...Buffer.from(order.write, 'hex')]);
  if (order.play.length) play(order.play);
  run(order.run_ns);
  const read = Buffer.from(fromBoard).toString('hex');
  console.log(JSON.stringify({ read, edges, time_ns: Math.round(clock.nanos) }));
  (fromBoard = []), (edges = []);
}
