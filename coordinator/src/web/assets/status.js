// Building the experiments' cards and the workers' table from the coordinator's status.

import { element } from "./dom.js";

/**
 * @typedef {{heuristic: string, instance: string, run: number, step: string, solve: number,
 *   reason: string}} Failure
 * @typedef {{name: string, state: string, fraction: number, solves_done: number,
 *   solves_planned: number, solves_failed: number, seconds_left: number | null, note: string,
 *   missing_solvers: string[], warnings: string[], failures: Failure[], priority: number}} Experiment
 * @typedef {{name: string, state: string, threads: number, tasks: number, solves: number,
 *   cpu_seconds: number, seconds_since_contact: number, solvers: string[], stopping: boolean,
 *   time_limit_seconds: number | null, seconds_left: number | null, job: string | null}} Worker
 * @typedef {{experiments: Experiment[], workers: Worker[], uptime: number}} Status
 */

/** Speeds are means over this many seconds, or since the page was opened. */
const SPEED_WINDOW = 60;

const UNITS = /** @type {const} */ ([[86400, "days"], [3600, "h"], [60, "min"]]);
const STATES = ["connected", "lost", "left"];

const formatCount = new Intl.NumberFormat("en").format;
const formatRounded = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 }).format;

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(state: string) => HTMLElement} */
const badge = (state) => element("span", { class: `badge ${state}` }, state);

/** @param {number} seconds */
export function roughly(seconds) {
  const [size, unit] = UNITS.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${(seconds / size).toFixed(size > 1 && seconds < 10 * size ? 1 : 0)} ${unit}`;
}

/** @param {Experiment} experiment */
export function percent(experiment) {
  return `${Math.floor(100 * experiment.fraction)}%`;
}

/**
 * @param {Status} status
 * @param {string | undefined} chosen The experiment whose report is shown.
 * @param {boolean} isServed Whether the coordinator is still there, so that work may go on.
 */
export function experiments(status, chosen, isServed) {
  const hasWorkers = status.workers.some((worker) => worker.state === "connected");
  /** @type {(experiment: Experiment) => Experiment} */
  const halted = (experiment) =>
    isServed || experiment.state !== "running"
      ? experiment
      : { ...experiment, state: "unfinished", seconds_left: null, missing_solvers: [] };
  const cards = status.experiments.map((experiment) =>
    card(halted(experiment), experiment.name === chosen, hasWorkers),
  );
  const none = element("p", { class: "card empty" }, "None yet. Send one with tourlab submit.");
  return [element("h2", {}, "Experiments"), ...(cards.length ? cards : [none])];
}

/**
 * @param {Experiment} experiment
 * @param {boolean} isChosen
 * @param {boolean} hasWorkers
 */
function card(experiment, isChosen, hasWorkers) {
  /** @type {(figure: string, words: string) => HTMLElement} */
  const fact = (figure, words) => element("span", {}, element("b", {}, figure), words);
  const { name, state, fraction, solves_done, solves_planned, seconds_left, priority } = experiment;
  const bound = solves_done < solves_planned ? ` of at most ${formatCount(solves_planned)}` : "";
  const facts = [fact(percent(experiment), ""), fact(formatCount(solves_done), `${bound} solves`)];
  const warnings = experiment.missing_solvers.map(
    (solver) => `No worker has the solver ${solver}. Start one with --solver '${solver}=COMMAND'.`,
  );
  if (state === "running" && !hasWorkers) warnings.push("Waiting for a worker.");
  if (seconds_left !== null && !warnings.length) facts.push(fact(roughly(seconds_left), " left"));
  if (priority) facts.push(element("span", {}, "priority ", element("b", {}, `${priority}`)));
  if (experiment.note) warnings.push(experiment.note);
  warnings.push(...experiment.warnings);
  const button = element("button", { value: name, "aria-current": `${isChosen}` }, "Report");
  return element(
    "article",
    { class: `card experiment ${state}` },
    element("div", { class: "title" }, element("h3", {}, name), badge(state), button),
    element("progress", { value: `${fraction}`, "aria-label": `Progress of ${name}` }),
    element("p", { class: "facts" }, ...facts),
    element("div", {}, ...warnings.map((text) => element("p", { class: "warning" }, text))),
    ...(experiment.solves_failed ? [failures(experiment)] : []),
  );
}

/**
 * Many solves fail for one reason, so each reason is given once.
 * @param {Experiment} experiment
 */
function failures({ solves_failed, failures }) {
  const reasons = [...new Set(failures.map((failure) => failure.reason))].flatMap((reason) => {
    const all = failures.filter((failure) => failure.reason === reason);
    const [{ heuristic, instance, run, step, solve }] = all;
    const others = all.length > 1 ? `, and ${counted(all.length - 1, "other")}` : "";
    const place = `${heuristic} on ${instance}, run ${run}, ${step}, solve ${solve}${others}`;
    return [element("pre", {}, reason), element("p", {}, place)];
  });
  const more = solves_failed - failures.length;
  if (more) reasons.push(element("p", {}, `The view “failures” holds ${formatCount(more)} more.`));
  const summary = element("summary", {}, `${counted(solves_failed, "solve")} failed`);
  return element("details", { class: "failures", open: "" }, summary, ...reasons);
}

/** @type {{uptime: number, solves: Map<string, number>}[]} */
let samples = [];

/**
 * The solves a second of each connected worker, by name.
 * @param {Status} status
 */
function speeds({ uptime, workers }) {
  const connected = workers.filter((worker) => worker.state === "connected");
  const solves = new Map(connected.map((worker) => [worker.name, worker.solves]));
  // A coordinator that has restarted counts from zero again.
  if (samples.some((sample) => sample.uptime > uptime)) samples = [];
  const recent = samples.filter((sample) => uptime - sample.uptime <= SPEED_WINDOW);
  samples = [...recent, { uptime, solves }];
  /** @type {Map<string, number>} */
  const found = new Map();
  for (const [name, now] of solves) {
    const first = samples.find(
      (sample) => sample.uptime < uptime && (sample.solves.get(name) ?? NaN) <= now,
    );
    if (first) found.set(name, (now - (first.solves.get(name) ?? 0)) / (uptime - first.uptime));
  }
  return found;
}

/** @param {Worker} worker */
function timeLimit({ time_limit_seconds, seconds_left }) {
  if (time_limit_seconds === null) return "–";
  const left = seconds_left === null ? "" : `, ${roughly(seconds_left)} left`;
  return `${roughly(time_limit_seconds)}${left}`;
}

/** @param {Status} status */
export function workers(status) {
  const speed = speeds(status);
  /** @type {Record<string, (worker: Worker) => string>} */
  const figures = {
    "Threads": (worker) => formatCount(worker.threads),
    "Tasks": (worker) => formatCount(worker.tasks),
    "Solves a second": (worker) => {
      const value = worker.state === "connected" ? speed.get(worker.name) : undefined;
      return value === undefined ? "–" : formatRounded(value);
    },
    "Solves": (worker) => formatCount(worker.solves),
    "CPU time": (worker) => roughly(worker.cpu_seconds),
    "Last contact": (worker) => `${roughly(worker.seconds_since_contact)} ago`,
  };
  if (status.workers.some((worker) => worker.time_limit_seconds !== null)) {
    figures["Time limit"] = timeLimit;
  }
  /** @param {Worker} worker */
  const row = (worker) => {
    const names = worker.solvers.join(", ");
    const solvers = worker.solvers.length ? [element("small", {}, `has ${names}`)] : [];
    const cells = Object.entries(figures).map(([label, figure]) =>
      element("td", { "data-label": label }, figure(worker)),
    );
    const job = worker.job ? [element("small", {}, `job ${worker.job}`)] : [];
    const name = element("td", {}, worker.name, ...job, ...solvers);
    const state = element("td", {}, badge(worker.stopping ? "stopping" : worker.state));
    return element("tr", {}, name, state, ...cells);
  };
  const [connected, lost, left] = STATES.map((state) =>
    status.workers
      .filter((worker) => worker.state === state)
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
  );
  const threads = counted(connected.reduce((sum, worker) => sum + worker.threads, 0), "thread");
  const losses = lost.length ? `, ${formatCount(lost.length)} lost` : "";
  const summary = `${formatCount(connected.length)} connected with ${threads}${losses}`;
  const heading = element("h2", {}, "Workers ", element("small", {}, summary));
  if (!status.workers.length) {
    return [heading, element("p", { class: "card empty" }, "None yet. Start one with tourlab worker.")];
  }
  const labels = ["Worker", "State", ...Object.keys(figures)];
  const head = element("tr", {}, ...labels.map((label) => element("th", { scope: "col" }, label)));
  const body = element("tbody", {}, ...[...connected, ...lost, ...left].map(row));
  const table = element("table", {}, element("thead", {}, head), body);
  return [heading, element("div", { class: "card", tabindex: "0" }, table)];
}
