// One farm on the screen, and the job that is cabling it.

import { events, json, request } from "./api.js";
import { FarmMap, whole } from "./map.js";
import { addSvg, make, showList } from "./elements.js";

const FORMAT_NAMES = {
  json: "Network (JSON)", xlsx: "Excel", csv: "Schedule (CSV)", "semicolon.csv": "Schedule (CSV, decimal comma)",
  "bom.csv": "Bill of materials", "bom.semicolon.csv": "Bill of materials (decimal comma)", html: "Map (HTML)",
  pdf: "Plot (PDF)", png: "Plot (PNG)", svg: "Plot (SVG)", geojson: "GeoJSON", kml: "KML", gpkg: "GeoPackage",
  dxf: "DXF", yaml: "windIO", "orbit.csv": "ORBIT", graphml: "GraphML",
  "pandapower.json": "pandapower",
};
const OTHER_SPELLINGS = ["yml", "semicolon.bom.csv"];

export class Panel {
  constructor(farm) {
    this.root = document.getElementById("panel").content.firstElementChild.cloneNode(true);
    document.getElementById("panels").append(this.root);
    this.part = (selector) => this.root.querySelector(selector);
    this.map = new FarmMap(this.part(".map"), farm, (text) => { this.part(".inspect").textContent = text; });
    this.part("h2").textContent = farm.name ?? "Farm";
    const sites = farm.substations.length;
    this.part(".state").textContent = `${farm.turbines.length} turbines, ${sites} substation${sites > 1 ? "s" : ""}`;
    this.part(".in").onclick = () => this.map.zoom(1 / 1.5);
    this.part(".out").onclick = () => this.map.zoom(1.5);
    this.part(".fit").onclick = () => this.map.fit();
    json("backdrop", { json: { farm } }).then((backdrop) => this.showGround(backdrop, farm), (error) => {
      showList(this.part(".warnings"), [`The ground and the names cannot be drawn: ${error.message}`]);
    });
  }

  showGround(backdrop, farm) {
    this.map.showBackdrop(backdrop);
    const locked = { tag: "path", attributes: { class: "locked", d: "M0 6H24" }, text: "locked" };
    const items = [...(farm.locked_links ? [locked] : []), ...backdrop.legend].map(({ tag, attributes, text }) => {
      const item = make("li");
      addSvg(addSvg(item, "svg", { viewBox: "0 0 24 12" }), tag, attributes);
      item.append(text);
      return item;
    });
    if (backdrop.scale) {
      const { title, colours, ticks } = backdrop.scale, item = make("li"), bands = make("span", { className: "bands" });
      for (const colour of colours) bands.appendChild(make("b")).style.background = colour;
      item.append(`${title}: ${ticks[0]}`, bands, ticks.at(-1));
      items.push(item);
    }
    this.part(".ground-legend").replaceChildren(...items);
  }

  showCosts({ parts, currency, crossings }) {
    let sum = 0;
    const terms = Object.entries(parts).map(([name, cost]) => {
      const before = Math.round(sum);  // Steps between rounded sums add up to the rounded total.
      sum += cost;
      return `${name}\u00a0${whole(Math.round(sum) - before)}`;
    });
    this.part(".cost").dataset.currency = currency ?? "";
    this.part(".parts").textContent = terms.length > 1 ? terms.join(" + ") : "";
    this.map.showCrossings(crossings);
    if (!crossings.length) return;
    const item = this.part(".legend").appendChild(make("li"));
    item.append(make("i", { className: "diamond" }), `${crossings.length} crossing${crossings.length > 1 ? "s" : ""}`);
  }

  // Shows the job live until it ends, and reconnects if the server restarts.
  async follow(id) {
    this.part(".cancel").onclick = () => this.guarded(() => request(`jobs/${id}/cancel`, { method: "POST" }));
    this.part(".download button").onclick = () => this.guarded(() => this.download(id));
    this.part(".report").href = `v1/jobs/${id}/report`;
    this.part(".report").onclick = (event) => {
      if (!sessionStorage.getItem("token")) return;
      event.preventDefault(); // a link cannot send the token
      this.guarded(async () => save(await request(`jobs/${id}/report`), "report.html"));
    };
    const trace = [];
    let wasUnderWay = false;
    while (this.root.isConnected) {
      const failure = await this.guarded(async () => {
        await this.offerFormats();
        for await (const job of events(id)) {
          if (!this.root.isConnected) return;
          // The farm on the screen is the submitted one, and such a job's network belongs to another.
          if (job.trace && wasUnderWay && job.kind !== "solve") return location.reload();
          wasUnderWay = !job.trace;
          if (job.cost) trace.push([job.seconds, job.cost]);
          this.update(job, job.trace ?? trace);
          if (job.network) this.draw(job.network);
          if (job.trace && job.cost) this.draw(await json(`jobs/${id}/network`));
          if (job.trace && job.cost) this.showCosts(await json(`jobs/${id}/costs`));
          if (job.trace) this.root.dataset.status = job.status;
        }
      });
      if (this.root.dataset.status || failure?.status === 404) return;
      await new Promise((resume) => setTimeout(resume, 1000));
    }
  }

  async offerFormats() {
    const offered = (await json("formats")).filter((format) => !OTHER_SPELLINGS.includes(format));
    const formats = new Set([...Object.keys(FORMAT_NAMES).filter((format) => offered.includes(format)), ...offered]);
    this.part(".download select").replaceChildren(...[...formats].map((format) => new Option(FORMAT_NAMES[format] ?? format, format)));
  }

  async guarded(action) {
    this.part(".error").textContent = "";
    try {
      await action();
    } catch (error) {
      this.part(".error").textContent = error.status ? error.message : "The server cannot be reached.";
      return error;
    }
  }

  update(job, trace) {
    const facts = [job.options.solver, job.status];
    if (job.seconds) facts.push(`${job.seconds.toFixed(1)} s`);
    if (job.bound) facts.push(`within ${(100 * (job.cost / job.bound - 1)).toFixed(2)} % of its bound`);
    this.part(".state").textContent = facts.join(" · ");
    this.part(".cost").textContent = job.cost ? whole(job.cost) : "";
    this.part(".error").textContent = job.error ?? "";
    this.part(".cancel").hidden = Boolean(job.trace);
    this.part(".download").hidden = !(job.trace && job.cost);
    if (!trace.length) return;
    const [[, high], [, low]] = [trace[0], trace.at(-1)], end = Math.max(job.seconds, trace.at(-1)[0], 0.01);
    // Square roots on both axes, or the first tenth of a second would be all there is to see.
    const steps = trace.map(([time, cost]) => [198 * Math.sqrt(time / end), 54 - 38 * Math.sqrt(Math.max(0, cost - low) / (high - low || 1))]);
    this.part(".curve path").setAttribute("d", `M${steps[0]}${steps.map(([x, y]) => `H${x}V${y}`).join("")}H200`);
    this.part(".curve text").textContent = `${(100 * (1 - low / high)).toFixed(1)} % below the first`;
  }

  draw(network) {
    this.part(".inspect").textContent ||= "Point at a cable, or press N on the map, for its details.";
    this.part(".legend").replaceChildren(...this.map.show(network).map((type) => {
      const item = document.createElement("li"), sample = document.createElement("i");
      sample.style.background = type.colour;
      item.append(sample, `${type.name}: ${(type.length / 1000).toFixed(1)} km`);
      return item;
    }));
  }

  async download(id) {
    const format = this.part(".download select").value;
    const response = await request(`jobs/${id}/network?format=${format}`);
    showList(this.part(".warnings"), JSON.parse(response.headers.get("Cabling-Warnings") ?? "[]"));
    await save(response, `network.${format}`);
  }
}

async function save(response, name) {
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
