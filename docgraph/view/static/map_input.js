// What the pointer and the keys do on the map. `map` is the MapView of map.js.
import { ARROW_KEYS } from "./dom.js";

const MAX_CLICK_TRAVEL_PIXELS = 4; // a pointer that moves further is dragging
const WHEEL_PIXELS = 400; // scrolling this far zooms by a factor of e
const KEY_ZOOM_FACTOR = 1.4;

function pointerPosition(event) {
  return [event.offsetX, event.offsetY];
}

// A click opens a document, a drag pans or draws a lasso, and the wheel zooms.
export function listenToPointer(map) {
  const canvas = map.canvas;
  let drag = null;

  canvas.element.onwheel = (event) => {
    event.preventDefault();
    map.zoomBy(Math.exp(-event.deltaY / WHEEL_PIXELS), pointerPosition(event));
  };

  canvas.element.onpointerdown = (event) => {
    const position = pointerPosition(event);
    canvas.element.setPointerCapture(event.pointerId);
    drag = { position, travel: 0 };
    canvas.lasso = map.isLassoOn || event.shiftKey ? [position] : null;
  };

  canvas.element.onpointermove = (event) => {
    const position = pointerPosition(event);
    if (!drag) {
      map.showName(canvas.itemAt(position) ?? canvas.focusedItem);
      return;
    }
    const dx = position[0] - drag.position[0];
    const dy = position[1] - drag.position[1];
    drag.position = position;
    drag.travel += Math.hypot(dx, dy);
    if (canvas.lasso) {
      canvas.lasso.push(position);
    } else {
      canvas.viewport.panBy(dx, dy);
    }
    canvas.redraw();
  };

  canvas.element.onpointerup = (event) => {
    if (!drag) return;
    const isClick = drag.travel <= MAX_CLICK_TRAVEL_PIXELS;
    const lasso = canvas.lasso;
    drag = null;
    canvas.lasso = null;
    if (isClick) {
      map.open(canvas.itemAt(pointerPosition(event)));
    } else if (lasso) {
      map.select(canvas.itemsInPolygon(lasso));
    }
  };
}

export function listenToKeys(map) {
  const actions = {
    "+": () => map.zoomBy(KEY_ZOOM_FACTOR),
    "=": () => map.zoomBy(KEY_ZOOM_FACTOR), // the plus key without Shift
    "-": () => map.zoomBy(1 / KEY_ZOOM_FACTOR),
    0: () => map.fit(),
    Escape: () => map.select([]),
    Enter: () => map.open(map.canvas.focusedItem),
    " ": () => map.toggleSelected(map.canvas.focusedItem),
  };
  for (const [key, direction] of Object.entries(ARROW_KEYS)) {
    actions[key] = () => map.moveFocus(direction);
  }

  map.canvas.element.onkeydown = (event) => {
    const action = actions[event.key];
    const isBrowserShortcut = event.ctrlKey || event.metaKey;
    if (action && !isBrowserShortcut) {
      event.preventDefault();
      action();
    }
  };
}
