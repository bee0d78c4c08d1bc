// The form for a new job, with each error shown on the line of its field.

import { byId, element, guarded, notify, read } from "./common.js";

const LINE_HEIGHT = 20;
const PADDING = 9;
const request = byId("request");

/** Maps the JSON pointer of each value in `text` to the offset where it starts. */
function offsets(text) {
  const found = new Map();
  const open = [];
  const pointer = () => open.map(({ key }) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"|[{}[\],]|[^\s{}[\],:"]+/g)) {
    const parent = open.at(-1);
    if (token === "}" || token === "]") {
      open.pop();
    } else if (token === ",") {
      parent.key = parent.isList ? parent.key + 1 : null;
    } else if (parent?.key === null) {
      parent.key = JSON.parse(token);
      found.set(pointer(), index);
    } else {
      if (!found.has(pointer())) found.set(pointer(), index);
      if (token === "{" || token === "[") open.push({ isList: token === "[", key: token === "[" ? 0 : null });
    }
  }
  return found;
}

/** The problem's messages, by line from 0. A missing field's goes to the object that lacks it. */
function messagesByLine({ detail, errors }, text) {
  if (!errors) return new Map([[Number(/ line (\d+)/.exec(detail)?.[1] ?? 1) - 1, [detail]]]);
  const found = offsets(text);
  const lines = new Map();
  for (const error of errors) {
    let pointer = error.pointer;
    while (pointer && !found.has(pointer)) pointer = pointer.slice(0, pointer.lastIndexOf("/"));
    const line = text.slice(0, found.get(pointer) ?? 0).split("\n").length - 1;
    lines.set(line, [...(lines.get(line) ?? []), `${error.pointer.split("/").slice(-2).join("/")}: ${error.detail}`]);
  }
  return lines;
}

function selectLine(line) {
  const lines = request.value.split("\n");
  const start = lines.slice(0, line).reduce((sum, text) => sum + text.length + 1, 0);
  request.focus({ preventScroll: true });
  request.setSelectionRange(start, start + (lines[line] ?? "").length);
}

function showErrors(problem) {
  let free = 0;
  for (const [line, messages] of [...messagesByLine(problem, request.value)].sort(([a], [b]) => a - b)) {
    const button = element("button", { type: "button", onclick: () => selectLine(line) }, `Line ${line + 1}, ${messages.join("\n")}`);
    const item = element("li", {}, button);
    const top = PADDING + line * LINE_HEIGHT;
    item.style.top = `${top}px`;
    // A message that would cover the one above it moves down.
    button.style.marginTop = `${Math.max(LINE_HEIGHT, free - top)}px`;
    byId("errors").append(item);
    free = top + item.offsetHeight + 2;
  }
  request.setAttribute("aria-invalid", "true");
  byId("errors").querySelector("button").focus();
}

function clearErrors() {
  byId("errors").replaceChildren();
  request.removeAttribute("aria-invalid");
}

function fit() {
  const rows = request.value.split("\n").length + 3;
  if (rows !== request.rows) clearErrors();
  request.rows = rows;
}

export function edit(text, about, files = []) {
  request.value = text;
  byId("about").textContent = about;
  const attached = new DataTransfer();
  files.forEach((file) => attached.items.add(file));
  byId("files").files = attached.files;
  clearErrors();
  fit();
}

/** Adds `draft` to the text itself, which keeps its lines and its long seeds. A request that has the field decides. */
function asDraft(text) {
  try {
    const parsed = JSON.parse(text);
    if (Object.keys(parsed).length === 0 || "draft" in parsed) return text;
  } catch {
    // The service will say what is wrong with it.
  }
  return text.replace(/^\s*\{/, '$&"draft":true,');
}

async function submit() {
  const body = new FormData();
  body.append("request", byId("counts").checked ? request.value : asDraft(request.value));
  for (const file of byId("files").files) body.append("files", file);
  clearErrors();
  byId("submit").disabled = true;
  try {
    location.hash = `job/${(await read("/v1/jobs", { method: "POST", body })).id}`;
  } catch (error) {
    if (![400, 422].includes(error.problem?.status)) throw error;
    notify("The request was not accepted. Each fault is marked at its line below.");
    showErrors(error.problem);
  } finally {
    byId("submit").disabled = false;
  }
}

export async function setUpEditor() {
  const examples = await read("/page/examples.json");
  const choice = byId("example");
  choice.append(...examples.map(({ name }) => element("option", {}, name)));
  choice.onchange = () => edit(examples[choice.selectedIndex].json, examples[choice.selectedIndex].about);
  choice.onchange();
  request.oninput = fit;
  byId("job-form").onsubmit = guarded(submit);
}
