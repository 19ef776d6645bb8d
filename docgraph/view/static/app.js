// The explorer, in any element. `call(action, values)` asks Python, over whatever joins the two.
import { collectionView } from "./collection.js";
import { button, fill, h, load } from "./dom.js";
import { pagesView } from "./pages.js";

export function mount(host, call, style) {
  const body = h("div.whole"), title = h("h1", {}, "docgraph"), alert = h("div", { role: "alert" });
  const notebook = document.body.dataset.jpThemeLight, isDark = notebook ? notebook === "false" : matchMedia("(prefers-color-scheme: dark)").matches;
  const flip = () => { root.classList.toggle("dark"); };
  const root = h(isDark ? "main.dark" : "main", {}, h("header", {}, title, button("Light or dark", flip)), alert, body);
  const onerror = (error) => fill(alert, h("div.error", {}, h("p", {}, error.message), button("Dismiss", () => fill(alert))));
  host.attachShadow({ mode: "open" }).append(h("style", {}, style), root);
  load(body, "Laying out the collection…", async () => {
    const data = await call("start");
    title.textContent = data.title;
    return (data.files ? pagesView : collectionView)(call, data, onerror);
  });
}

function answerOf({ result, error }) {
  if (error) throw new Error(error);
  return result;
}

export async function askServer(action, values = {}) {
  const headers = { "X-Token": new URLSearchParams(location.search).get("token"), "Content-Type": "application/json" };
  const reply = await fetch("/api", { method: "POST", headers, body: JSON.stringify({ action, values }) }).catch(() => {
    throw new Error("The server does not answer. Start `docgraph explore` again, and open the address that it prints.");
  });
  return answerOf(await reply.json());
}

export const askFile = ({ start, pictures }) => async (action, values) => (action === "start" ? start : values.items.map((item) => pictures[item] ?? null));

export function renderWidget({ model, el }, style) {
  const waiting = new Map(), host = h("div", { style: "height:720px", "data-lm-suppress-shortcuts": "true" });
  const onreply = (reply) => { waiting.get(reply.id)?.(reply); waiting.delete(reply.id); };
  const call = (action, values = {}) => new Promise((resolve) => {
    const id = Math.random().toString(36);
    waiting.set(id, resolve);
    model.send({ id, action, values });
  }).then(answerOf);
  model.on("msg:custom", onreply);
  el.append(host);
  mount(host, call, style);
  return () => model.off("msg:custom", onreply);
}
