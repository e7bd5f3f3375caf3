// The form: choosing a farm, editing it, submitting it, and reopening jobs by their URL.

import { json } from "./api.js";
import { all, byId, make } from "./elements.js";
import { DroppedFiles } from "./files.js";
import { whole } from "./map.js";
import { Panel } from "./panel.js";

const SIZES = { capacity: "turbines", rating_mw: "MW", rating_a: "A" };
const ruleInputs = () => all("[data-field^='farm.rules.']").map((input) => [input.dataset.field.split(".")[2], input]);
const valueOf = (input) => input.type === "checkbox" ? input.checked : input.type === "number" ? input.valueAsNumber : input.value;
const dropped = new DroppedFiles(() => attempt(dropped.files.length ? readFiles : useExample));
const changedRules = new Map(); // they outlast a new reading of the files
let farm = null, older = null, submitted = null, reading = null;

// Runs an action, and shows its failure beside the field that the server names.
async function attempt(action) {
  for (const box of all("form .error")) box.textContent = "";
  for (const input of all("[aria-invalid]")) input.removeAttribute("aria-invalid");
  try {
    await action();
  } catch (error) {
    if (error.status === 401) {
      byId("login").hidden = false;
      return byId("token").focus();
    }
    const field = error.field ?? "options", input = all("[data-field], #hints [name]").find((each) => (each.dataset.field ?? each.name) === field);
    const boxes = all("form .error"), box = boxes.findLast((each) => each.dataset.for.split(" ").some((start) => field.startsWith(start))) ?? boxes[0];
    box.textContent = error instanceof TypeError ? "The server cannot be reached." : error.message;
    if (field === "file" || input?.name) byId("hints").open = true;
    input?.setAttribute("aria-invalid", "true");
    input?.focus();
    box.scrollIntoView({ block: "nearest" });
  }
}

function showCables() {
  byId("cables").replaceChildren(...farm.cables.map((cable, index) => {
    const row = make("tr"), size = Object.keys(SIZES).find((key) => key in cable);
    for (const key of ["name", size, "cost"]) {
      const input = make("input", { type: key === "name" ? "text" : "number", step: "any", value: cable[key], title: SIZES[key] ?? "", ariaLabel: `Cable ${index + 1} ${SIZES[key] ?? key}` });
      input.dataset.field = `farm.cables[${index}].${key}`;
      input.oninput = () => { cable[key] = valueOf(input); };
      row.insertCell().append(input);
    }
    const remove = make("button", { type: "button", textContent: "×", ariaLabel: `Remove cable ${index + 1}` });
    remove.onclick = () => { farm.cables.splice(index, 1); showCables(); byId("add-cable").focus(); };
    row.insertCell().append(remove);
    return row;
  }));
}

function edit(next) {
  farm = structuredClone(next);
  showCables();
  for (const [rule, input] of ruleInputs()) input[input.type === "checkbox" ? "checked" : "value"] = farm.rules[rule] ?? input.defaultValue;
}

function preview(next) {
  edit(next);
  if (location.hash) history.pushState(null, "", location.pathname);
  byId("panels").replaceChildren();
  new Panel(farm);
}

async function readFiles() {
  if (!dropped.files.length) return;
  const done = dropped.read([...changedRules].map((rule) => rule.join("=")), farm?.cables ?? []).then((read) => read && preview(read));
  reading = done.catch(() => {});
  await done;
}

function forgetFiles() {
  dropped.clear();
  changedRules.clear();
  for (const input of all("#hints [name]")) input.value = "";
}

async function useExample(query = "") {
  forgetFiles();
  preview(await json(`example${query}`));
}

async function submit(solvers) {
  await reading;
  if (dropped.failure) throw dropped.failure; // or the farm from before would be solved in their place
  if (!dropped.files.length && all("#hints [name]").some((input) => input.value)) {
    throw Object.assign(new Error("The entries above apply to dropped files, and there are none. Drop one, or empty them."), { field: "file" });
  }
  for (const [rule, input] of ruleInputs()) farm.rules[rule] = valueOf(input);
  const time_limit = valueOf(all("[data-field='options.time_limit']")[0]);
  const jobs = solvers.length > 1
    ? (await json("batches", { json: { farms: [farm], solvers, options: { time_limit } } }).catch((error) => {
      throw Object.assign(error, { field: error.field?.replace("farms[0]", "farm") });
    })).jobs
    : [await json("jobs", { json: { farm, options: { solver: solvers[0], time_limit } } })];
  location.hash = submitted = `#${jobs.map((job) => job.id).join(",")}`;
}

async function listJobs(before = null) {
  const page = await json(`jobs?limit=8${before ? `&before=${before}` : ""}`);
  const items = page.jobs.map((job) => {
    const item = make("li"), link = item.appendChild(make("a", { href: `#${job.id}` }));
    link.append(make("span", { textContent: `${job.name} · ${job.options.solver}` }), make("small", { textContent: job.cost ? whole(job.cost) : job.status }));
    return item;
  });
  byId("jobs")[before ? "append" : "replaceChildren"](...items);
  older = page.next;
  byId("more").hidden = !older;
}

async function openUrl() {
  await listJobs();
  if (farm && location.hash !== submitted) forgetFiles();
  if (!farm || !location.hash) {
    const example = await json("example");
    if (!location.hash) return preview(example);
    edit(example);
  }
  const ids = location.hash.slice(1).split(",").slice(0, 2).map(encodeURIComponent);
  const farms = await Promise.all(ids.map((id) => json(`jobs/${id}/farm`)));
  edit(farms[0]);
  byId("panels").replaceChildren();
  ids.forEach((id, index) => new Panel(farms[index]).follow(id).then(() => listJobs()).catch(() => {}));
  byId("panels").scrollIntoView({ block: "nearest" });
}

const choose = (chosen) => { if (chosen.length) { dropped.add([...chosen]); attempt(readFiles); } };
byId("file").onchange = (event) => { choose(event.target.files); event.target.value = ""; };
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => { event.preventDefault(); choose(event.dataTransfer.files); };
byId("hints").onchange = () => attempt(readFiles);
for (const [rule, input] of ruleInputs()) input.onchange = () => changedRules.set(rule, valueOf(input));
byId("example").onclick = () => attempt(useExample);
byId("seabed-example").onclick = () => attempt(() => useExample("?name=east-bank"));
byId("add-cable").onclick = () => {
  farm.cables.push({ capacity: 1, cost: 100, ...farm.cables.at(-1), name: `cable ${farm.cables.length + 1}` });
  if ("rating_mw" in farm.cables.at(-1) || "rating_a" in farm.cables.at(-1)) delete farm.cables.at(-1).capacity;
  showCables();
};
byId("form").onsubmit = (event) => {
  event.preventDefault();
  if (!byId("login").hidden) return byId("sign-in").click();
  attempt(() => submit([all("[data-field='options.solver']")[0].value]));
};
byId("compare").onclick = () => attempt(() => submit(["ga", "milp"]));
byId("more").onclick = () => attempt(() => listJobs(older));
byId("sign-in").onclick = () => {
  sessionStorage.setItem("token", byId("token").value);
  byId("login").hidden = true;
  attempt(openUrl);
};
window.onhashchange = () => attempt(openUrl);
attempt(openUrl);
