// The panel for the chosen frame. Its details are unpacked a block at a time, when first needed.

class FramePanel {
  #packed = JSON.parse(byId("frame-blocks").textContent);
  #blocks = new Map();
  #wanted = null;

  constructor(data) {
    this.data = data;
  }

  async show({ lane, index }) {
    const id = (this.#wanted = lane.first + index);
    const block = await this.#block(Math.floor(id / this.data.block_frames));
    if (id !== this.#wanted) return;
    const frame = block.frames[id % this.data.block_frames];
    const fields = frame.fields.map((each) => {
      const [title, first, width, meaning] = block.fields[each];
      return { title, first, width, meaning };
    });
    const name = lane.group.partings ? `${lane.group.title} under ${lane.title}` : lane.title;
    byId("frame-title").textContent =
      `Frame ${frame.number}: ${name}${lane.cleared[index] === "1" ? ", cleared" : ""}`;
    byId("frame-hex").textContent = frame.hex;
    byId("frame-facts").textContent = this.#facts(frame, lane, index).filter(Boolean).join(" ");
    byId("previous").disabled = index === 0;
    byId("next").disabled = index === lane.times.length - 1;
    drawFrame(frame.hex, fields, frame.steps_ns);
    this.#markPlace(frame.position);
    byId("frame").hidden = false;
  }

  #block(number) {
    if (!this.#blocks.has(number)) {
      const bytes = Uint8Array.from(atob(this.#packed[number]), (letter) => letter.charCodeAt(0));
      const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
      this.#blocks.set(number, new Response(unpacked).json());
    }
    return this.#blocks.get(number);
  }

  #facts(frame, lane, index) {
    const time = lane.times[index];
    const since = index
      ? `, ${(time - lane.times[index - 1]).toFixed(3)} s after the one before`
      : "";
    const step = frame.resolution_ns ? `, in steps of ${frame.resolution_ns} ns` : "";
    return [
      this.data.timed && `At ${time.toFixed(6)} s${since}.`,
      frame.position &&
        `It decodes to ${frame.position.map((degrees) => `${degrees.toFixed(5)}°`).join(", ")}.`,
      frame.remark,
      frame.steps_ns
        ? `The pulses are the captured edges${step}.`
        : "The pulses are ideal ones, drawn from the bits.",
      "A pulse in the first half of a microsecond is 1, and in the second half 0.",
    ];
  }

  #markPlace(position) {
    const place = byId("place");
    place?.setAttribute("visibility", position ? "visible" : "hidden");
    if (!place || !position) return;
    const { latitude, longitude, x_per_deg, y_per_deg } = this.data.projection;
    const { width, height } = place.ownerSVGElement.viewBox.baseVal;
    const east = ((position[1] - longitude + 540) % 360) - 180;
    place.setAttribute("cx", width / 2 + east * x_per_deg);
    place.setAttribute("cy", height / 2 - (position[0] - latitude) * y_per_deg);
  }
}
