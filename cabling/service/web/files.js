// The dropped files. The server tells them apart by their content, and says how it read them.

import { json } from "./api.js";
import { all, byId, make, showList } from "./elements.js";

const isRefusal = (error) => error.status === 422;

export class DroppedFiles {
  files = [];
  latest = []; // those of the last drop
  failure = null; // why they are not the farm on the screen

  constructor(onRemove) {
    this.onRemove = onRemove;
  }

  add(dropped) {
    this.latest = dropped;
    this.files = [...this.files.filter((old) => !dropped.some((file) => file.name === old.name)), ...dropped];
  }

  clear() {
    [this.files, this.latest, this.failure] = [[], [], null];
    this.show();
  }

  // A drop adds to the earlier files, unless it is a farm of its own.
  async read(rules, cables) {
    const turn = this.turn = {}, send = (files) => upload(files, rules, cables).catch((error) => ({ error }));
    this.failure = new Error("The files are still being read.");
    let files = this.files, answer = await send(files);
    if (answer.error && isRefusal(answer.error) && this.latest.length && this.latest.length < files.length) {
      const alone = await send(this.latest);
      if (!alone.error || answer.error.message.includes("holds a second farm")) [files, answer] = [this.latest, alone];
    }
    if (turn !== this.turn || !this.files.length) return null; // the user has moved on
    [this.files, this.failure] = [files, answer.error ?? null];
    this.show(answer);
    if (answer.error) throw answer.error;
    this.latest = [];
    return answer.farm;
  }

  show({ files = {}, warnings = [], understood = [] } = {}) {
    const uses = Object.values(files); // in the order in which they were sent
    byId("files").replaceChildren(...this.files.map((file, index) => {
      const item = make("li"), remove = make("button", { type: "button", textContent: "×", ariaLabel: `Remove ${file.name}` });
      remove.onclick = () => {
        [this.files, this.latest] = [this.files.filter((other) => other !== file), []];
        this.onRemove();
      };
      item.append(make("span", { textContent: file.name }), make("small", { textContent: files[file.name] ?? uses[index] ?? "" }), remove);
      return item;
    }));
    showList(byId("notes"), warnings);
    // After the first, a line starts with its topic, or with spaces if it continues one.
    byId("understood").replaceChildren(...understood.flatMap((line, index) => {
      const [, topic, text] = index ? line.match(/^(\S*)\s+(.*)/s) : [line, "Read", line];
      return [make("dt", { textContent: topic }), make("dd", { textContent: text })];
    }));
  }
}

async function upload(files, rules, cables) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  for (const rule of rules) body.append("rule", rule);
  for (const input of all("#hints [name]")) {
    for (const line of input.value.split("\n")) if (line.trim()) body.append(input.name, line.trim());
  }
  try {
    return await json("farms", { method: "POST", body });
  } catch (error) {
    if (!error.message.includes("has no cables")) throw error;
  }
  body.append("cables", new Blob([JSON.stringify(cables)]), "cables of the page.json");
  const answer = await json("farms", { method: "POST", body });
  return { ...answer, warnings: ["The farm has no cables, so those below are used.", ...answer.warnings] };
}
