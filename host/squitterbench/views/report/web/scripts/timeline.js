// The timeline as a whole: its rows, its numbered pins, and which frame is chosen.

const TITLES_PX = 150;
const RIGHT_PX = 24;
const PIN_PX = 20;
const PIN_Y = 29;
const GROUP_GAP_PX = 5;

function drawPin(parent, x, y, number, fault) {
  const pin = draw(parent, "g", {
    class: fault ? "pin fault" : "pin",
    transform: `translate(${round(x)},${y})`,
  });
  if (fault) drawPath(pin, "", box(-9, 9, -9, 18));
  else draw(pin, "circle", { r: 9.5 });
  drawText(pin, "", 0, 4, number);
}

class Timeline {
  constructor(svg, data) {
    Object.assign(this, { svg, data, chosen: null });
    this.axis = new Axis(data.start, data.end, data.timed ? " s" : "");
    this.senders = [...new Set(data.groups.map((group) => group.sender).filter(Boolean))];
    this.sender = this.senders[0];
    this.legend = legendEntries(data);
    for (const group of data.groups) {
      for (const lane of group.lanes.filter(isMessage)) {
        let time_us = 0;
        lane.times = Float64Array.from(lane.steps_us, (step_us) => (time_us += step_us) / 1e6);
        lane.group = group;
      }
    }
  }

  get groups() {
    return this.data.groups.filter((group) => !group.sender || group.sender === this.sender);
  }

  get messages() {
    return this.groups.flatMap((group) => group.lanes).filter((lane) => lane.times?.length);
  }

  // Those in view, each with its index. Another sender's are not.
  get pins() {
    return [...this.data.pins.entries()].filter(
      ([, { time, sender }]) =>
        this.axis.holds(time) && (!sender || !this.sender || sender === this.sender),
    );
  }

  // A frame is {lane, index}. Its id counts through the frames of all the lanes.
  frameWithId(id) {
    const lanes = this.data.groups.flatMap((group) => group.lanes).filter(isMessage);
    const lane = lanes.find((each) => each.first <= id && id < each.first + each.times.length);
    return lane && { lane, index: id - lane.first };
  }

  frameNear(lane, time) {
    const after = Math.min(
      firstIndex(lane.times, (each) => each >= time),
      lane.times.length - 1,
    );
    const isBefore = after > 0 && time - lane.times[after - 1] < lane.times[after] - time;
    return { lane, index: after - isBefore };
  }

  laneAt(y) {
    return this.messages.find((lane) => lane.top - 4 <= y && y < lane.top + laneHeight(lane) + 2);
  }

  draw(width = Math.max(this.svg.parentNode.clientWidth, 520)) {
    const { svg, axis } = this;
    svg.replaceChildren();
    axis.place(TITLES_PX, width - RIGHT_PX);
    const top = this.data.pins.length ? PIN_Y + 17 : 19;
    const bottom = this.#layOut(top);
    const lanes = new Map(
      this.groups.flatMap((group) => group.lanes).map((lane) => [lane.id, lane]),
    );
    const paper = draw(svg, "rect", { class: "paper", width });
    defineHatching(this.svg);
    this.groups.forEach((group) => this.#drawPartings(group));
    axis.drawRuler(svg, top, bottom);
    this.#drawPins(lanes, top, bottom);
    for (const group of this.groups) {
      drawPath(svg, "divider", `M0,${group.top + 0.5}H${axis.right}`);
      if (group.title) drawText(svg, "strong halo", 0, group.top + 16, group.title);
    }
    for (const lane of lanes.values()) if (!isMessage(lane)) drawInput(svg, axis, lane);
    const below = draw(svg, "g");
    for (const lane of lanes.values()) if (isMessage(lane)) drawMessage(svg, axis, lane);
    for (const lane of lanes.values()) if (lane.timers) drawTimers(below, svg, axis, lane, lanes);
    this.#drawChosen(lanes);
    const height = drawLegend(svg, this.legend, axis.left, width, bottom + 22);
    paper.setAttribute("height", height);
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }

  // Gives each group and lane its `top`, and returns the y below the last.
  #layOut(y) {
    for (const group of this.groups) {
      group.top = y;
      y += GROUP_GAP_PX + (group.title ? 17 : 0);
      for (const lane of group.lanes) {
        lane.top = y;
        y += laneHeight(lane);
      }
      group.bottom = y;
    }
    return y;
  }

  #drawPartings({ partings = [], top, bottom }) {
    const boxes = inView(this.axis, partings).map(([left, right]) =>
      box(left, right, top, bottom - top),
    );
    drawPath(this.svg, "parted", boxes.join(""));
  }

  // Pins that would overlap step to the right. One that would stray far waits for a closer view.
  #drawPins(lanes, top, bottom) {
    const { svg, axis } = this;
    let free = -Infinity;
    this.pins.forEach(([index, { time, lane, fault }]) => {
      const [x, style] = [axis.x(time), fault ? "fault" : ""];
      const pinX = Math.max(x, free);
      if (!fault && (pinX - x > 3 * PIN_PX || pinX > axis.right + RIGHT_PX / 2)) return;
      free = pinX + PIN_PX;
      const target = lanes.get(lane);
      const end = target ? barY(target) + 3 : bottom;
      drawPath(svg, `guide ${style}`, `M${pinX},${PIN_Y}v8L${x},${top}V${end}`);
      drawPin(svg, pinX, PIN_Y, index + 1, fault);
    });
  }

  #drawChosen(lanes) {
    if (!this.chosen || !lanes.has(this.chosen.lane.id)) return;
    const { lane, index } = this.chosen;
    if (!this.axis.holds(lane.times[index])) return;
    const x = Math.floor(this.axis.x(lane.times[index])) + 0.5;
    draw(this.svg, "rect", {
      class: "chosen",
      x: x - 4,
      y: ticksTop(lane) - 1,
      width: 8,
      height: 13,
      rx: 3,
    });
  }
}
