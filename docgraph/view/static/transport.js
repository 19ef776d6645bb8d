// The three ways to get an answer. Each gives the views an async function `call(action, values)`, which returns what
// the Python session's method of that name returns, or throws its error.

function resultOf(reply) {
  if (reply.error) {
    throw new Error(reply.error);
  }
  return reply.result;
}

// Asks `docgraph explore` over HTTP.
export async function callServer(action, values = {}) {
  const token = new URLSearchParams(location.search).get("token");
  let response;
  try {
    response = await fetch("/api", {
      method: "POST",
      headers: { "X-Token": token, "Content-Type": "application/json" },
      body: JSON.stringify({ action, values }),
    });
  } catch {
    throw new Error("The server does not answer. Start `docgraph explore` again, and open the address that it prints.");
  }
  return resultOf(await response.json());
}

// Answers from the data in a saved map, which asks only for "start" and "thumbnails".
export function embeddedCaller({ start, pictures }) {
  return async (action, values) => {
    if (action === "start") return start;
    return values.items.map((item) => pictures[item] ?? null);
  };
}

// Asks the notebook's kernel through the widget's messages. A reply bears its request's id.
export function connectToKernel(model) {
  const resolvers = new Map(); // by the id of a request that is still waiting

  function onReply(reply) {
    const resolve = resolvers.get(reply.id);
    resolvers.delete(reply.id);
    resolve?.(reply);
  }

  async function call(action, values = {}) {
    const id = Math.random().toString(36); // not a counter, as every view of the widget hears every reply
    const reply = new Promise((resolve) => resolvers.set(id, resolve));
    model.send({ id, action, values });
    return resultOf(await reply);
  }

  model.on("msg:custom", onReply);
  return { call, disconnect: () => model.off("msg:custom", onReply) };
}
