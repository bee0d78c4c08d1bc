// The views of the register, the jobs and one job, chosen by the URL's fragment.

import { byId, call, download, element, guarded, notify, read } from "./common.js";
import { edit, setUpEditor } from "./editor.js";

const BASES = { per_case: "Per case", per_year: "Per year", per_campaign: "Per campaign", null: "Without a probability" };
const PAGE = 50;
const MOST_REGISTER_ROWS = 5000;

const digits = (x) => (x == null ? "–" : x !== 0 && Math.abs(x) < 0.01 ? x.toExponential(2) : String(Number(x.toPrecision(3))));
// A line must not break at an exponent's minus sign.
const unbroken = (text) => element("span", { className: "unbroken" }, text);
const number = (x) => unbroken(digits(x));
const date = (text) => new Date(text).toLocaleString(undefined, { dateStyle: "short", timeStyle: "short" });
const jobLink = (id, text) => element("a", { href: `#job/${id}` }, text);
const isOpen = (job) => job.status === "queued" || job.status === "running";

function table(header, rows) {
  const row = (tag) => (cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = element("table", {}, element("thead", {}, row("th")(header)), element("tbody", {}, ...rows.map(row("td"))));
  return element("div", { className: "table" }, body);
}

/** Keeps the keyboard's place when a refresh replaces the links. */
function fill(id, ...children) {
  const focused = byId(id).contains(document.activeElement) && document.activeElement.href;
  byId(id).replaceChildren(...children);
  [...byId(id).querySelectorAll("a")].find((link) => link.href === focused)?.focus();
}

function registerRow(row) {
  const target = row.meets_target === null ? "–" : row.meets_target ? "met" : element("span", { className: "bad" }, "missed");
  const loss = row.expected_loss === null ? "–" : `${Math.round(row.expected_loss).toLocaleString()} ${row.consequence.currency ?? ""}`;
  const change = row.change?.ratio == null ? "–" : unbroken(`×${digits(row.change.ratio)}`);
  const marks = [row.newer_job && jobLink(row.newer_job.id, `a newer job is ${row.newer_job.status}`.replace("is failed", "failed")), row.older_engine && "older engine"];
  const state = marks.some(Boolean) ? element("span", { className: "bad" }, ...marks.filter(Boolean).flatMap((part) => ["; ", part]).slice(1)) : "current";
  return [jobLink(row.job_id, row.reference), row.name ?? row.kind, number(row.pf), state, unbroken(row.interval?.map(digits).join(" to ") ?? "–"),
    row.likelihood_band ?? "–", target, loss, change, row.warnings.length, date(row.assessed_at), row.submitted_by ?? "–"];
}

// Each view loads its data, then returns what draws it and how soon to look again.
const views = {
  async register() {
    const rows = new Map();
    let cursor = "0";
    while (cursor && rows.size < MOST_REGISTER_ROWS) {
      const page = await read(`/v1/register?limit=1000&cursor=${cursor}`);
      page.rows.forEach((row) => rows.set(row.reference, row));
      cursor = page.next_cursor;
    }
    const header = ["Reference", "Name", "Pf", "State", "95% interval", "Band", "Target", "Expected loss", "Change", "Warnings", "Assessed", "By"];
    const parts = Object.entries(BASES).flatMap(([basis, title]) => {
      const own = [...rows.values()].filter((row) => String(row.basis) === basis).sort((a, b) => b.pf - a.pf);
      return own.length ? [element("h2", {}, title), table(header, own.map(registerRow))] : [];
    });
    if (cursor) parts.unshift(element("p", { className: "bad" }, `Only ${rows.size} rows are shown; the CSV has them all.`));
    if (!rows.size) parts.push("It is empty. ", element("a", { href: "#new" }, "Submit a job"), " that has a reference.");
    return [() => fill("register", ...parts), 10_000];
  },

  async jobs(cursor) {
    const filters = Object.entries({ limit: PAGE, status: byId("status-filter").value, cursor }).filter(([, value]) => value);
    const page = await read(`/v1/jobs?${new URLSearchParams(filters)}`);
    const state = (job) => (job.status === "running" ? `running, ${Math.round(100 * job.progress.fraction)}%` : job.status);
    const rows = page.jobs.map((job) => [jobLink(job.id, job.name ?? job.id), job.kind, state(job) + (job.draft ? " (draft)" : ""), number(job.summary?.pf),
      job.summary?.basis.replace("_", " ") ?? "–", job.reference ?? "–", date(job.created_at)]);
    const list = rows.length ? table(["Job", "Kind", "Status", "Pf", "Basis", "Reference", "Submitted"], rows) : element("p", {}, "There are none.");
    const older = page.next_cursor ? element("a", { href: `#jobs/${page.next_cursor}` }, "Older jobs") : "";
    return [() => fill("jobs", list, older), page.jobs.some(isOpen) ? 1000 : 5000];
  },

  new: async () => [() => {}],

  async job(id) {
    const path = `/v1/jobs/${encodeURIComponent(id)}`;
    const job = await read(path);
    const report = job.status === "succeeded" ? await (await call(`${path}/report`)).text() : "";
    const draw = () => {
      byId("job-name").textContent = job.name ?? `Job ${job.id}`;
      const state = job.error ? `failed: ${job.error.detail}` : job.status === "running" ? `running: ${job.progress.stage}` : job.status;
      const status = job.draft ? `${state} (draft)` : state;
      if (byId("job-status").textContent !== status) byId("job-status").textContent = status;
      byId("job-progress").value = job.progress.fraction;
      byId("job-progress").hidden = byId("cancel").hidden = !isOpen(job);
      byId("report").hidden = byId("download-report").hidden = !report;
      if (byId("report").srcdoc !== report) byId("report").srcdoc = report;
      byId("cancel").onclick = guarded(() => call(`${path}/cancel`, { method: "POST" }).then(() => show()));
      byId("publish").hidden = !(report && job.draft && job.reference);
      byId("publish").onclick = guarded(() => call(`${path}/publish`, { method: "POST" }).then(() => show(true)));
      byId("download-report").onclick = guarded(() => download(`${path}/report`, `${job.id}.html`));
      byId("edit").onclick = guarded(() => editAgain(job, path));
    };
    return [draw, isOpen(job) && 300];
  },
};

async function editAgain(job, path) {
  const fields = ["kind", "name", "reference", "labels", "seed", "priority", "target", "consequence", "webhook", "input"];
  const request = Object.fromEntries(fields.map((field) => [field, job[field]]).filter(([, value]) => value !== null));
  const files = job.files.map(async (name) => new File([await (await call(`${path}/files/${encodeURIComponent(name)}`)).blob()], name));
  edit(JSON.stringify(request, null, 2), `A copy of job ${job.id}.`, await Promise.all(files));
  location.hash = "new";
}

// Counts the calls of `show`, so that a slow answer cannot draw over a later view.
let turn = 0;

async function show(takeFocus = false) {
  const own = ++turn;
  const [wanted, argument] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(views, wanted) ? wanted : "register";
  let again = 5000;
  let draw = null;
  try {
    [draw, again] = await views[name](argument);
    if (own === turn) notify("");
  } catch (error) {
    if (own === turn) notify(error.message);
  }
  if (own !== turn) return;
  draw?.();
  for (const view of Object.keys(views)) byId(`${view}-view`).hidden = view !== name || !draw;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  if (takeFocus) byId(`${name}-view`).querySelector("h1").focus();
  if (again) setTimeout(() => own === turn && show(), again);
}

byId("key").value = sessionStorage.getItem("key") ?? "";
byId("key-form").onsubmit = guarded(() => {
  sessionStorage.setItem("key", byId("key").value.trim());
  return show();
});
byId("download-register").onclick = guarded(() => download("/v1/register?format=csv", "register.csv"));
byId("download-workbook").onclick = guarded(() => download("/v1/register?format=xlsx", "register.xlsx"));
byId("status-filter").onchange = () => (location.hash === "#jobs" ? show() : (location.hash = "jobs"));
addEventListener("hashchange", () => show(true));
await guarded(setUpEditor)();
show();
