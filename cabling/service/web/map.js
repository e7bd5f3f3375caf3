// A farm and its network in an SVG element, with pan, zoom and inspection.

import { addSvg as add } from "./elements.js";

const COLOURS = ["#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7", "#0072b2"];
export const whole = (number) => Math.round(number).toLocaleString("en");

export class FarmMap {
  constructor(svg, farm, describe) {
    Object.assign(this, { svg, farm, describe, view: svg.viewBox.baseVal, links: [], chosen: -1 });
    const points = [...farm.turbines, ...farm.substations].map((n) => [n.x, n.y]).concat(farm.border ?? []);
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
    this.corner = [xs[0], ys.at(-1)];
    this.size = [xs.at(-1) - xs[0], ys.at(-1) - ys[0]];
    this.ground = add(svg, "g", { class: "ground" });
    if (farm.border) add(svg, "path", { class: "border", d: `${this.path(farm.border)}Z` });
    for (const outline of farm.obstacles ?? []) add(svg, "path", { class: "obstacle", d: `${this.path(outline)}Z` });
    const nodes = new Map([...farm.turbines, ...farm.substations].map((n) => [n.id, [n.x, n.y]]));
    for (const link of farm.locked_links ?? []) add(svg, "path", { class: "locked", d: this.path(link.path ?? [nodes.get(link.from), nodes.get(link.to)]) });
    this.cables = add(svg, "g");
    this.crossings = add(svg, "g");
    for (const [kind, nodes] of [["turbine", farm.turbines], ["hub", farm.turbines], ["substation", farm.substations]]) {
      add(svg, "path", { class: kind, d: nodes.map((n) => `${this.path([[n.x, n.y]])}h.01`).join(""), "pointer-events": "none" });
    }
    this.names = add(svg, "g");
    this.fit();
    this.listen();
  }

  // The server draws the ground, around a corner of its own.
  showBackdrop({ corner, ground, names }) {
    for (const [group, elements] of [[this.ground, ground], [this.names, names]]) {
      group.setAttribute("transform", `translate(${corner[0] - this.corner[0]} ${this.corner[1] - corner[1]})`);
      for (const { tag, attributes, text } of elements) add(group, tag, attributes, text);
    }
    this.svg.classList.toggle("on-ground", ground.length > 0);
    this.showNames();
  }

  showCrossings(crossings) {
    this.crossings.replaceChildren();
    for (const { x, y, link, line, angle, crossing_cost } of crossings) {
      const details = `${link} crosses ${line} at ${whole(angle)}°: ${whole(crossing_cost)}`;
      for (const kind of ["crossing", "eye"]) add(this.crossings, "path", { class: kind, d: `${this.path([[x, y]])}l.01 .01`, "data-details": details });
    }
  }

  showNames() {
    const step = 1 / (this.svg.getScreenCTM()?.a || 1);
    this.svg.style.setProperty("--metres-per-pixel", step);
    for (const name of this.names.children) name.style.display = step > name.dataset.fits ? "none" : "";
  }

  path(points) {
    return "M" + points.map(([x, y]) => `${(x - this.corner[0]).toFixed(1)} ${(this.corner[1] - y).toFixed(1)}`).join("L");
  }

  // Draws the network, and returns the colour and length of each cable type in use.
  show(network) {
    const types = [...this.farm.cables].sort((a, b) => a.cost - b.cost)
      .map((cable, rank) => ({ ...cable, rank, colour: COLOURS[rank % COLOURS.length], length: 0 }));
    this.cables.replaceChildren();
    this.links = [...network.links, ...(network.open_links ?? [])].map((link, index) => {
      const type = types.find((cable) => cable.name === link.cable), d = this.path(link.path);
      const laid = link.laid_length ?? link.length, width = 2 + Math.min(3, 0.8 * type.rank), dashes = link.load ? "none" : "1 7";
      type.length += laid;
      add(this.cables, "path", { class: "edge", d, "stroke-width": width + 1.6, "stroke-dasharray": dashes });
      add(this.cables, "path", { class: "cable", d, stroke: type.colour, "stroke-width": width, "stroke-dasharray": dashes });
      const reach = add(this.cables, "path", { class: "reach", d });
      reach.onpointerenter = () => this.choose(index);
      return { link, reach, cost: laid * type.cost };
    });
    return types.filter((type) => type.length);
  }

  choose(index) {
    if (!this.links.length) return;
    this.links[this.chosen]?.reach.classList.remove("chosen");
    this.chosen = (index + this.links.length) % this.links.length;
    const { link, reach, cost } = this.links[this.chosen], load = link.load ? `load ${link.load}` : "normally open";
    const laid = "laid_length" in link ? `, ${whole(link.laid_length)} m laid` : "";
    reach.classList.add("chosen");
    this.describe(`${link.from} → ${link.to}: ${link.cable}, ${load}, ${whole(link.length)} m${laid}, cable cost ${whole(cost)}`);
  }

  fit() {
    const margin = 0.05 * Math.max(...this.size);
    this.svg.setAttribute("viewBox", `${-margin} ${-margin} ${this.size[0] + 2 * margin} ${this.size[1] + 2 * margin}`);
    this.showNames();
  }

  zoom(factor, { x, y } = { x: this.view.x + this.view.width / 2, y: this.view.y + this.view.height / 2 }) {
    const { view } = this;
    if (view.width * factor < 20 || view.width * factor > 1e8) return;
    Object.assign(view, { x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, width: view.width * factor, height: view.height * factor });
    this.showNames();
  }

  pan(right, down) {
    const scale = this.svg.getScreenCTM().a;
    this.view.x += right / scale;
    this.view.y += down / scale;
  }

  listen() {
    const { svg } = this;
    let last = null;
    new ResizeObserver(() => this.showNames()).observe(svg);
    svg.onpointerover = ({ target }) => { if (target.dataset.details) this.describe(target.dataset.details); };
    svg.onpointerdown = (event) => { last = event; };
    svg.onpointermove = (event) => {
      if (event.buttons && last) this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
      last = event;
    };
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse()));
    }, { passive: false });
    const keys = {
      ArrowLeft: () => this.pan(-60, 0), ArrowRight: () => this.pan(60, 0),
      ArrowUp: () => this.pan(0, -60), ArrowDown: () => this.pan(0, 60),
      "+": () => this.zoom(1 / 1.5), "-": () => this.zoom(1.5),
      n: () => this.choose(this.chosen + 1), p: () => this.choose(this.chosen - 1),
    };
    svg.onkeydown = (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    };
  }
}
