// A farm and its network in an SVG element, with pan, zoom and inspection.

const COLOURS = ["#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7", "#0072b2"];
export const whole = (number) => Math.round(number).toLocaleString("en");

function add(parent, tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

export class FarmMap {
  constructor(svg, farm, describe) {
    Object.assign(this, { svg, farm, describe, view: svg.viewBox.baseVal, links: [], chosen: -1 });
    const points = [...farm.turbines, ...farm.substations].map((n) => [n.x, n.y]).concat(farm.border ?? []);
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
    this.corner = [xs[0], ys.at(-1)];
    this.size = [xs.at(-1) - xs[0], ys.at(-1) - ys[0]];
    if (farm.border) add(svg, "path", { class: "border", d: `${this.path(farm.border)}Z` });
    for (const outline of farm.obstacles ?? []) add(svg, "path", { class: "obstacle", d: `${this.path(outline)}Z` });
    this.cables = add(svg, "g");
    for (const [kind, nodes] of [["turbine", farm.turbines], ["hub", farm.turbines], ["substation", farm.substations]]) {
      add(svg, "path", { class: kind, d: nodes.map((n) => `${this.path([[n.x, n.y]])}h.01`).join(""), "pointer-events": "none" });
    }
    this.fit();
    this.listen();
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
      type.length += link.length;
      add(this.cables, "path", { class: "cable", d, stroke: type.colour, "stroke-width": 2 + Math.min(3, 0.8 * type.rank), "stroke-dasharray": link.load ? "none" : "1 7" });
      const reach = add(this.cables, "path", { class: "reach", d });
      reach.onpointerenter = () => this.choose(index);
      return { link, reach, cost: link.length * type.cost };
    });
    return types.filter((type) => type.length);
  }

  choose(index) {
    if (!this.links.length) return;
    this.links[this.chosen]?.reach.classList.remove("chosen");
    this.chosen = (index + this.links.length) % this.links.length;
    const { link, reach, cost } = this.links[this.chosen], load = link.load ? `load ${link.load}` : "normally open";
    reach.classList.add("chosen");
    this.describe(`${link.from} → ${link.to}: ${link.cable}, ${load}, ${whole(link.length)} m, cost ${whole(cost)}`);
  }

  fit() {
    const margin = 0.05 * Math.max(...this.size);
    this.svg.setAttribute("viewBox", `${-margin} ${-margin} ${this.size[0] + 2 * margin} ${this.size[1] + 2 * margin}`);
  }

  zoom(factor, { x, y } = { x: this.view.x + this.view.width / 2, y: this.view.y + this.view.height / 2 }) {
    const { view } = this;
    if (view.width * factor < 20 || view.width * factor > 1e8) return;
    Object.assign(view, { x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, width: view.width * factor, height: view.height * factor });
  }

  pan(right, down) {
    const scale = this.svg.getScreenCTM().a;
    this.view.x += right / scale;
    this.view.y += down / scale;
  }

  listen() {
    const { svg } = this;
    let last = null;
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
