// The map: a canvas of points and thumbnails, with zoom, pan and a lasso.
import { ARROWS, button, choice, colour, counted, dot, fill, h } from "./dom.js";

const CELL = 76; // pixels that a thumbnail keeps to itself
const KEPT_PICTURES = 3000;

function isInside([x, y], polygon) {
  let inside = false;
  polygon.forEach(([ax, ay], i) => {
    const [bx, by] = polygon.at(i - 1);
    if (ay > y !== by > y && x < ((bx - ax) * (y - ay)) / (by - ay) + ax) inside = !inside;
  });
  return inside;
}

export function mapView(call, data, { onopen, onselect, onerror }) {
  const { points, names, colourings } = data, pictures = new Map(), all = [...points.keys()];
  const label = "Map. Arrows move between documents, Enter opens one, Space selects it, and plus and minus zoom.";
  const canvas = h("canvas", { tabindex: 0, role: "application", "aria-label": label }), pen = canvas.getContext("2d");
  const legend = h("div.legend"), caption = h("span.caption", { "aria-live": "polite" });
  const order = all.toSorted((a, b) => ((a * 2654435761) % 1009) - ((b * 2654435761) % 1009));
  let view = { zoom: 1, x: 0.5, y: 0.5 }, groups = [], shades = [], tiles = [], selected = new Set(), current = -1;
  let withPictures = data.thumbnails, isLassoing = false, isLoading = false, isDue = false, drag = null, width = 0, height = 0;

  const scale = () => view.zoom * Math.max(Math.min(width, height) - CELL - 8, 50);
  const placeOf = (i, k = scale()) => [width / 2 + (points[i][0] - view.x) * k, height / 2 + (points[i][1] - view.y) * k];
  const isShown = ([x, y]) => x > -CELL && y > -CELL && x < width + CELL && y < height + CELL;

  function redraw() {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  function draw() {
    isDue = false;
    [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const ink = getComputedStyle(canvas).color, k = scale(), radius = points.length > 3000 * view.zoom ? 1.5 : 3.5;
    groups.forEach((members, group) => {
      pen.fillStyle = colour(group);
      for (const i of members) {
        const [x, y] = placeOf(i, k);
        if (!isShown([x, y])) continue;
        pen.globalAlpha = selected.size && !selected.has(i) ? 0.15 : 0.85;
        if (radius < 2) pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        else { pen.beginPath(); pen.arc(x, y, radius, 0, 7); pen.fill(); }
      }
    });
    tiles = withPictures ? uncrowded(k) : [];
    for (const [i, x, y] of tiles) {
      const picture = pictures.get(i);
      if (!picture?.width) continue;
      const fit = (CELL - 10) / Math.max(picture.width, picture.height), [w, tall] = [picture.width * fit, picture.height * fit];
      Object.assign(pen, { globalAlpha: selected.size && !selected.has(i) ? 0.25 : 1, strokeStyle: colour(shades[i]), lineWidth: 2 });
      pen.drawImage(picture, x - w / 2, y - tall / 2, w, tall);
      pen.strokeRect(x - w / 2, y - tall / 2, w, tall);
    }
    Object.assign(pen, { globalAlpha: 1, strokeStyle: ink, lineWidth: 2 });
    pen.beginPath();
    if (drag?.lasso) drag.lasso.forEach(([x, y]) => pen.lineTo(x, y));
    else if (current >= 0) pen.arc(...placeOf(current), withPictures ? CELL * 0.6 : 9, 0, 7);
    pen.stroke();
    fetchPictures(tiles.map(([i]) => i).filter((i) => !pictures.has(i)).slice(0, 64));
  }

  function uncrowded(k) {
    const taken = new Map(), chosen = [], cell = (x, y) => Math.floor(x / CELL) * 4096 + Math.floor(y / CELL);
    for (const i of current < 0 ? order : [current, ...order]) {
      const [x, y] = placeOf(i, k), own = cell(x, y);
      if (!isShown([x, y]) || taken.has(own) || pictures.get(i) === null) continue;
      const near = [-4097, -4096, -4095, -1, 1, 4095, 4096, 4097].map((step) => taken.get(own + step));
      if (near.some((tile) => tile && Math.abs(tile[1] - x) < CELL && Math.abs(tile[2] - y) < CELL)) continue;
      chosen.push([i, x, y]);
      taken.set(own, chosen.at(-1));
    }
    return chosen;
  }

  async function fetchPictures(items) {
    if (isLoading || !items.length) return;
    isLoading = true;
    try {
      const found = await call("thumbnails", { items });
      if (pictures.size > KEPT_PICTURES) pictures.clear();
      items.forEach((i, n) => pictures.set(i, found[n] && h("img", { src: found[n], onload: redraw })));
    } catch (error) {
      items.forEach((i) => pictures.set(i, null));
      onerror(error);
    }
    isLoading = false;
    redraw();
  }

  function itemAt([x, y]) {
    const tile = tiles.find(([, tx, ty]) => Math.abs(tx - x) < CELL / 2 && Math.abs(ty - y) < CELL / 2);
    return tile ? tile[0] : least((i) => { const [px, py] = placeOf(i); return Math.hypot(px - x, py - y); }, 14);
  }

  function least(cost, limit = Infinity) {
    let best = -1;
    for (const i of all) { const own = cost(i); if (own < limit) [best, limit] = [i, own]; }
    return best;
  }

  function zoomBy(factor, [x, y] = [width / 2, height / 2]) {
    const before = scale();
    view.zoom = Math.min(Math.max(view.zoom * factor, 0.5), 2000);
    view.x += (x - width / 2) * (1 / before - 1 / scale());
    view.y += (y - height / 2) * (1 / before - 1 / scale());
    redraw();
  }

  function focusOn(i) {
    const [x, y] = placeOf((current = i));
    if (x < 0 || y < 0 || x > width || y > height) [view.x, view.y] = points[i];
    caption.textContent = names[i];
    redraw();
  }

  function select(items) {
    selected = new Set(items);
    onselect([...selected]);
    redraw();
  }

  async function colourBy(name) {
    try {
      fill(legend, h("span.busy", {}, "Clustering…"));
      const values = (colourings[name] ??= await call("clusters")), kinds = [...new Set(values)].sort(new Intl.Collator("en", { numeric: true }).compare);
      const numbers = new Map(kinds.map((kind, n) => [kind, n]));
      [shades, groups] = [values.map((value) => numbers.get(value)), kinds.map(() => [])];
      shades.forEach((group, i) => groups[group].push(i));
      const entry = (kind, n) => button([dot(colour(n)), `${kind || "none"} (${groups[n].length})`], () => select(groups[n]), { title: "Select these" });
      fill(legend, kinds.slice(0, 16).map(entry), kinds.length > 16 && `and ${kinds.length - 16} more`);
      redraw();
    } catch (error) {
      fill(legend);
      onerror(error);
    }
  }

  const at = (event) => [event.offsetX, event.offsetY], reset = () => { view = { zoom: 1, x: 0.5, y: 0.5 }; redraw(); };
  canvas.onwheel = (event) => { event.preventDefault(); zoomBy(Math.exp(-event.deltaY / 400), at(event)); };
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    drag = { last: at(event), moved: 0, lasso: (isLassoing || event.shiftKey) && [at(event)] };
  };
  canvas.onpointermove = (event) => {
    if (!drag) return void (caption.textContent = names[itemAt(at(event))] ?? names[current] ?? "");
    const [dx, dy] = [event.offsetX - drag.last[0], event.offsetY - drag.last[1]];
    Object.assign(drag, { last: at(event), moved: drag.moved + Math.hypot(dx, dy) });
    if (drag.lasso) drag.lasso.push(drag.last);
    else [view.x, view.y] = [view.x - dx / scale(), view.y - dy / scale()];
    redraw();
  };
  canvas.onpointerup = (event) => {
    const done = drag, i = itemAt(at(event));
    drag = null;
    if (done?.lasso && done.moved > 4) select(all.filter((n) => isInside(placeOf(n), done.lasso)));
    else if (done?.moved <= 4 && i >= 0) { focusOn(i); onopen(i); }
  };
  canvas.onkeydown = (event) => {
    const step = ([dx, dy]) => {
      const [x, y] = points[Math.max(current, 0)];
      const next = least((i) => {
        const [ax, ay] = [points[i][0] - x, points[i][1] - y], along = ax * dx + ay * dy;
        return along > 0 ? along + 2 * Math.abs(ax * dy - ay * dx) : Infinity;
      });
      focusOn(current < 0 ? 0 : next < 0 ? current : next);
    };
    const action = ARROWS[event.key] ? () => step(ARROWS[event.key]) : {
      "+": () => zoomBy(1.4), "=": () => zoomBy(1.4), "-": () => zoomBy(1 / 1.4), 0: reset, Escape: () => select([]),
      Enter: () => current >= 0 && onopen(current),
      " ": () => current >= 0 && select(selected.delete(current) ? selected : selected.add(current)),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey) { event.preventDefault(); action(); }
  };

  const toggle = (words, checked, set) => h("label", {}, h("input", { type: "checkbox", checked, onchange: (event) => { set(event.target.checked); redraw(); } }), words);
  const tools = h("div.tools", {},
    choice("Colour by", Object.keys(colourings), "", colourBy),
    data.pictured && toggle("Thumbnails", withPictures, (on) => (withPictures = on)),
    toggle("Lasso", false, (on) => (isLassoing = on)), button("Fit", reset));
  const stress = h("span.hint", { title: "0 is a faithful map; above 0.3, trust only what lies close together" }, `${counted(points.length, "document")}, stress ${data.stress.toFixed(2)}`);
  new ResizeObserver(redraw).observe(canvas);
  colourBy(Object.keys(colourings)[0]);
  return { element: h("section.map", {}, tools, canvas, legend, h("div.tools", {}, stress, caption)), focusOn, select };
}
