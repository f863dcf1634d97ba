// Requests to the board's own server, each with the token from the page's address.
const token = new URLSearchParams(location.search).get("token");

const GONE = "The board has stopped. Start fjsp board again, and it will offer what you had kept";

export class Refusal extends Error {}

export async function request(path, query = {}, options = {}) {
  const response = await fetch(`${path}?${new URLSearchParams({ token, ...query })}`, options).catch(
    (error) => {
      throw error.name === "AbortError" ? error : new Error(GONE);
    },
  );
  if (!response.ok) throw new Refusal((await response.json()).error.join("\n"));
  return response;
}

export const get = async (path, query, signal) => (await request(path, query, { signal })).json();

export function post(command, fields) {
  const headers = { "Content-Type": "application/json" };
  return request(`/do/${command}`, {}, { method: "POST", headers, body: JSON.stringify(fields) });
}
