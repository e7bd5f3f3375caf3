// Calls to the server. A failure becomes an error with the `field` and `status` that it names.

export async function request(path, options = {}) {
  const token = sessionStorage.getItem("token"), headers = token ? { Authorization: `Bearer ${token}` } : {};
  if (options.json) {
    headers["Content-Type"] = "application/json";
    options = { method: "POST", body: JSON.stringify(options.json) };
  }
  const response = await fetch(`v1/${path}`, { ...options, headers });
  if (response.ok) return response;
  const { error } = await response.json();
  throw Object.assign(new Error(error.message), { field: error.field, status: response.status });
}

export const json = async (path, options) => (await request(path, options)).json();

// EventSource cannot send a token, so the stream is read here.
export async function* events(id) {
  const response = await request(`jobs/${id}/events?networks=true`);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let buffer = "", chunk; !(chunk = await reader.read()).done; ) {
      const blocks = (buffer + chunk.value).split("\n\n");
      buffer = blocks.pop();
      for (const block of blocks) yield JSON.parse(block.slice(block.indexOf("data: ") + 6));
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}
