// Asks `ddst-slice explore`. Answers are kept, so going back costs nothing.

const KEPT_ANSWERS = 60;

/** @type {Map<string, Promise<unknown>>} */
const answers = new Map();
/** @type {Map<string, {idle: Promise<unknown>, newest: string}>} */
const lanes = new Map();

/** @param {string} url */
async function fetchAnswer(url) {
  const response = await fetch(url).catch(() => {
    throw new Error("`ddst-slice explore` does not answer. Start it again, and open the address that it prints.");
  });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

/**
 * A lane has one question at the server at a time. Of those that wait, only the newest is put, and the others fail.
 * @template {keyof Routes} R
 * @param {R} route
 * @param {URLSearchParams | Record<string, string>} parameters
 * @param {string} [laneName]
 * @returns {Promise<Routes[R]>}
 */
export function ask(route, parameters = {}, laneName) {
  const url = `api/${route}?${new URLSearchParams(parameters)}`;
  const lane = lanes.get(laneName ?? "") ?? { idle: Promise.resolve(), newest: url };
  lane.newest = url;
  if (laneName) lanes.set(laneName, lane);

  let answer = answers.get(url);
  if (!answer) {
    answer = lane.idle.then(() =>
      lane.newest === url ? fetchAnswer(url) : Promise.reject(new Error("a newer question has come")),
    );
    lane.idle = answer.catch(() => answers.delete(url));
  }
  answers.delete(url);
  answers.set(url, answer);
  for (const oldest of [...answers.keys()].slice(0, -KEPT_ANSWERS)) answers.delete(oldest);
  return /** @type {Promise<Routes[R]>} */ (answer);
}
