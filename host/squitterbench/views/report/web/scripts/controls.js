// What the keys and the buttons do.

const CLOSE_UP_S = 8;

class Controls {
  #isDrawDue = false;
  onSender = () => {};

  constructor(timeline, panel) {
    Object.assign(this, { timeline, panel, axis: timeline.axis });
    this.#bindButtons();
    this.#bindKeys(byId("timeline-section"));
    this.#bindKeys(byId("frame"));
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
    const { sender } = frame.lane.group;
    if (sender && sender !== timeline.chosen?.lane.group.sender) this.onSender(sender);
    timeline.chosen = frame;
    timeline.sender = sender ?? timeline.sender;
    if (!axis.holds(time)) axis.show(time - axis.span / 2, axis.span);
    this.draw();
    return this.panel.show(frame);
  }

  // The keys work at once from there.
  goToTimeline() {
    byId("timeline-section").scrollIntoView({ block: "start" });
    this.timeline.svg.focus({ preventScroll: true });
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

  async #closeUp({ time, frame }) {
    const { timeline, axis } = this;
    const chosen = frame === undefined ? null : timeline.frameWithId(Number(frame));
    const centre = time === undefined ? chosen.lane.times[chosen.index] : Number(time);
    const reach = chosen ? 2.5 * Math.abs(chosen.lane.times[chosen.index] - centre) : 0;
    const span = Math.max(CLOSE_UP_S, reach);
    axis.show(centre - span / 2, span);
    if (chosen) await this.choose(chosen);
    else this.draw();
    this.goToTimeline();
    if (chosen) byId("pulses").parentNode.scrollIntoView({ block: "nearest" });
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

  #bindKeys(section) {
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
    section.onkeydown = (event) => {
      if (event.target === byId("sender")) return;
      if (event.ctrlKey || event.metaKey || event.altKey || !actions.has(event.key)) return;
      event.preventDefault();
      actions.get(event.key)();
    };
  }
}
