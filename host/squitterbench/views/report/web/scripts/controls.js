// What the mouse, the keys and the buttons do.

const DRAG_FROM_PX = 4;
const CLOSE_UP_S = 8;

class Controls {
  #isDrawDue = false;

  constructor(timeline, panel) {
    Object.assign(this, { timeline, panel, axis: timeline.axis });
    this.#bindButtons();
    this.#bindPointer(timeline.svg);
    this.#bindKeys(timeline.svg);
    this.#bindSenders(byId("sender"));
  }

  draw() {
    const { axis } = this;
    this.timeline.draw();
    byId("range").value = `${axis.text(axis.from)} to ${axis.text(axis.to)}`;
    byId("zoom-out").disabled = byId("zoom-all").disabled = axis.showsAll;
  }

  drawSoon() {
    if (this.#isDrawDue) return;
    this.#isDrawDue = true;
    requestAnimationFrame(() => {
      this.#isDrawDue = false;
      this.draw();
    });
  }

  choose(frame) {
    if (!frame) return;
    const { timeline, axis } = this;
    const time = frame.lane.times[frame.index];
    timeline.chosen = frame;
    byId("sender").value = timeline.sender = frame.lane.group.sender ?? timeline.sender;
    if (!axis.holds(time)) axis.show(time - axis.span / 2, axis.span);
    this.draw();
    this.panel.show(frame);
  }

  #chosenTime() {
    const { chosen } = this.timeline;
    return chosen?.lane.times[chosen.index];
  }

  #zoom(factor) {
    const { axis } = this;
    const time = this.#chosenTime();
    axis.zoom(factor, axis.holds(time) ? time : axis.from + axis.span / 2);
    this.draw();
  }

  #step(frames) {
    if (!this.timeline.chosen) return;
    const { lane, index } = this.timeline.chosen;
    this.choose({ lane, index: clamp(index + frames, 0, lane.times.length - 1) });
  }

  #changeLane(rows) {
    const { messages, chosen } = this.timeline;
    const lane = messages[messages.indexOf(chosen?.lane) + rows];
    if (lane) this.choose(this.timeline.frameNear(lane, this.#chosenTime()));
  }

  #closeUp({ time, frame }) {
    const { timeline, axis } = this;
    const chosen = frame === undefined ? null : timeline.frameWithId(Number(frame));
    const centre = time === undefined ? chosen.lane.times[chosen.index] : Number(time);
    const reach = chosen ? 2.5 * Math.abs(chosen.lane.times[chosen.index] - centre) : 0;
    const span = Math.max(CLOSE_UP_S, reach);
    axis.show(centre - span / 2, span);
    if (chosen) this.choose(chosen);
    else this.draw();
    byId("timeline-section").scrollIntoView({ block: "nearest" });
  }

  #bindButtons() {
    byId("zoom-in").onclick = () => this.#zoom(2);
    byId("zoom-out").onclick = () => this.#zoom(1 / 2);
    byId("zoom-all").onclick = () => this.#zoom(0);
    byId("save").onclick = () => savePicture(this.timeline);
    byId("previous").onclick = () => this.#step(-1);
    byId("next").onclick = () => this.#step(1);
    for (const button of document.querySelectorAll("button[data-time], button[data-frame]")) {
      button.onclick = () => this.#closeUp(button.dataset);
    }
  }

  #bindKeys(svg) {
    const actions = new Map([
      ["ArrowLeft", () => this.#step(-1)],
      ["ArrowRight", () => this.#step(1)],
      ["ArrowUp", () => this.#changeLane(-1)],
      ["ArrowDown", () => this.#changeLane(1)],
      ["+", () => this.#zoom(2)],
      ["=", () => this.#zoom(2)],
      ["-", () => this.#zoom(1 / 2)],
      ["0", () => this.#zoom(0)],
    ]);
    svg.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !actions.has(event.key)) return;
      event.preventDefault();
      actions.get(event.key)();
    };
  }

  #bindPointer(svg) {
    const { timeline, axis } = this;
    const at = (event) =>
      new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    let grip = null;
    svg.onpointerdown = (event) => {
      if (event.button !== 0) return;
      grip = { x: at(event).x, time: axis.time(at(event).x) };
      svg.setPointerCapture(event.pointerId);
    };
    svg.onpointermove = (event) => {
      if (!grip) return;
      if (Math.abs(at(event).x - grip.x) >= DRAG_FROM_PX) svg.classList.add("dragged");
      if (!svg.classList.contains("dragged")) return;
      axis.show(axis.from + grip.time - axis.time(at(event).x), axis.span);
      this.drawSoon();
    };
    svg.onpointerup = (event) => {
      const { x, y } = at(event);
      const lane = grip && !svg.classList.contains("dragged") && timeline.laneAt(y);
      if (lane) this.choose(timeline.frameNear(lane, axis.time(Math.max(x, axis.left))));
    };
    svg.onlostpointercapture = () => {
      grip = null;
      svg.classList.remove("dragged");
    };
    svg.ondblclick = (event) => {
      axis.zoom(event.shiftKey ? 1 / 4 : 4, axis.time(at(event).x));
      this.draw();
    };
    // A plain turn of the wheel is left to scroll the page.
    const onWheel = (event) => {
      if (event.ctrlKey || event.metaKey) {
        axis.zoom(Math.exp(-clamp(event.deltaY, -50, 50) / 100), axis.time(at(event).x));
      } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
        axis.show(axis.time(axis.left + event.deltaX), axis.span);
      } else return;
      event.preventDefault();
      this.drawSoon();
    };
    svg.addEventListener("wheel", onWheel, { passive: false });
  }

  #bindSenders(select) {
    const { timeline } = this;
    select.append(...timeline.senders.map((sender) => new Option(sender)));
    byId("sender-choice").hidden = timeline.senders.length < 2;
    select.onchange = () => {
      timeline.sender = select.value;
      this.choose({ lane: timeline.messages[0], index: 0 });
    };
  }
}
