// Where the explorer starts. view/front_end.py joins all the modules, and calls `renderPage` or `renderWidget`.
import { CollectionView } from "./collection.js";
import { button, element, loadInto, setChildren } from "./dom.js";
import { PagesView } from "./pages.js";
import { callServer, connectToKernel, embeddedCaller } from "./transport.js";

const WIDGET_HEIGHT_PIXELS = 720;

// In templates/explorer.html, which is either the server's page or a saved map.
export function renderPage(style) {
  const embedded = JSON.parse(document.getElementById("data").textContent);
  const call = embedded ? embeddedCaller(embedded) : callServer;
  mount(document.getElementById("explorer"), call, style);
}

// In a notebook. anywidget calls the returned function when the widget is removed.
export function renderWidget({ model, el }, style) {
  const { call, disconnect } = connectToKernel(model);
  const host = element("div", {
    style: `height:${WIDGET_HEIGHT_PIXELS}px`,
    "data-lm-suppress-shortcuts": "true", // or JupyterLab would take the keys for its own commands
  });
  el.append(host);
  mount(host, call, style);
  return disconnect;
}

function mount(host, call, style) {
  const title = element("h1", {}, "docgraph");
  const themeButton = button("Light or dark", () => root.classList.toggle("dark"));
  const errorBar = element("div", { role: "alert" });
  const body = element("div.whole");
  const root = element("main", {}, element("header", {}, title, themeButton), errorBar, body);
  root.classList.toggle("dark", prefersDarkTheme());
  // A shadow root keeps our styles and the notebook's apart.
  host.attachShadow({ mode: "open" }).append(element("style", {}, style), root);

  function showError(error) {
    const dismiss = button("Dismiss", () => setChildren(errorBar));
    setChildren(errorBar, element("div.error", {}, element("p", {}, error.message), dismiss));
  }

  loadInto(body, "Laying out the collection…", async () => {
    const data = await call("start");
    title.textContent = data.title;
    const View = data.files ? PagesView : CollectionView;
    return new View(call, data, showError).element;
  });
}

// JupyterLab's theme comes before the system's.
function prefersDarkTheme() {
  const isJupyterLight = document.body.dataset.jpThemeLight;
  if (isJupyterLight) {
    return isJupyterLight === "false";
  }
  return matchMedia("(prefers-color-scheme: dark)").matches;
}
