// Calls to the API, and the building of elements. Text enters the page only as text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function notify(message) {
  byId("notice").textContent = message;
  byId("notice").hidden = !message;
}

/** Resolves to the response, or throws an error that carries the problem document. */
export async function call(path, options = {}) {
  const key = sessionStorage.getItem("key");
  const response = await fetch(new URL(`..${path}`, import.meta.url), { ...options, headers: key ? { authorization: `Bearer ${key}` } : {} });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ detail: `the service answered ${response.status}` }));
  const message = response.status === 401 ? "Enter a valid API key at the top of the page." : problem.detail;
  throw Object.assign(new Error(message), { problem });
}

export const read = async (path, options) => (await call(path, options)).json();

/** Wraps an event handler so that its failure is shown. */
export const guarded = (handler) => async (event) => {
  event?.preventDefault();
  try {
    notify("");
    await handler();
  } catch (error) {
    notify(error.message);
  }
};

/** A plain link could not carry the key. */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await call(path)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
