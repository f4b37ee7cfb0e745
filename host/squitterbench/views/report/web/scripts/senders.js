// Whose timeline is shown. The box, the pre-check's rows and the browser's history all follow it.

class Senders {
  #select = byId("sender");

  constructor(controls) {
    Object.assign(this, { controls, timeline: controls.timeline });
    this.#select.append(...this.timeline.senders.map((sender) => new Option(sender)));
    byId("sender-choice").hidden = this.timeline.senders.length < 2;
    this.#select.onchange = () => this.show(this.#select.value);
    controls.onSender = (sender) => {
      this.#select.value = sender;
      if (this.timeline.senders.length > 1) history.replaceState({ sender }, "");
    };
    for (const row of document.querySelectorAll("details[data-sender]")) this.#bindAircraft(row);
    addEventListener("hashchange", () => this.#open(this.#linkedRow()));
  }

  // After Back or a reload, the sender is the one that was left, or else the one in the address.
  restore(left) {
    this.#open(this.#linkedRow());
    this.show(left);
  }

  show(sender) {
    const { timeline } = this;
    if (!timeline.senders.includes(sender) || sender === timeline.chosen?.lane.group.sender) return;
    const { lanes } = timeline.data.groups.find((group) => group.sender === sender);
    this.controls.choose({ lane: lanes[0], index: 0 });
  }

  #linkedRow() {
    return byId(location.hash.slice(1))?.closest("details[data-sender]");
  }

  #open(row) {
    if (!row) return;
    row.open = true;
    this.show(row.dataset.sender);
  }

  #bindAircraft(row) {
    document.querySelector(`a[href="#${row.id}"]`).onclick = () => this.#open(row);
    row.querySelector("summary").onclick = () => {
      if (!row.open) this.show(row.dataset.sender);
    };
    row.querySelector(".its-timeline").onclick = () => {
      this.#open(row);
      this.controls.goToTimeline();
    };
  }
}
