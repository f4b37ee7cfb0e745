// The stretch of time in view, and its ruler.

const SHORTEST_VIEW_S = 0.01;
const RULER_STEP_PX = 80;

class Axis {
  constructor(start, end, unit) {
    this.start = start;
    this.end = Math.max(end, start + SHORTEST_VIEW_S);
    this.unit = unit;
    this.show(this.start, Infinity);
  }

  get span() {
    return this.to - this.from;
  }

  get showsAll() {
    return this.span >= (this.end - this.start) * 0.999999;
  }

  place(left, right) {
    Object.assign(this, { left, right });
  }

  show(from, span) {
    span = clamp(span, SHORTEST_VIEW_S, this.end - this.start);
    this.from = clamp(from, this.start, this.end - span);
    this.to = this.from + span;
  }

  zoom(factor, about) {
    const span = clamp(this.span / factor, SHORTEST_VIEW_S, this.end - this.start);
    this.show(about - ((about - this.from) * span) / this.span, span);
  }

  holds(time) {
    return this.from <= time && time <= this.to;
  }

  x(time) {
    const share = clamp((time - this.from) / this.span, 0, 1);
    return round(this.left + share * (this.right - this.left));
  }

  time(x) {
    return this.from + ((x - this.left) / (this.right - this.left)) * this.span;
  }

  text(time, digits = 3) {
    return `${Number(time.toFixed(digits))}${this.unit}`;
  }

  drawRuler(parent, top, bottom) {
    const least = (this.span * RULER_STEP_PX) / (this.right - this.left);
    const decade = 10 ** Math.floor(Math.log10(least));
    const rounded = decade * [1, 2, 5, 10].find((n) => n * decade >= least);
    const step = this.unit ? rounded : Math.max(rounded, 1);
    let lines = "";
    for (let n = Math.ceil(this.from / step - 1e-9); n * step <= this.to + 1e-9; n++) {
      const x = this.x(n * step);
      lines += `M${x},15v4M${x},${top}V${bottom + 3}`;
      drawText(parent, "faint middle", x, bottom + 15, this.text(n * step, 4));
      drawText(parent, "faint middle", x, 11, this.text(n * step, 4));
    }
    drawPath(parent, "grid", lines);
  }
}
