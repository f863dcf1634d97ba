// The keys to what this plan has.
import { byId, element } from "./dom.js";
import { bars, plan } from "./plan.js";

export function showLegend(job) {
  const hasHours = plan.hours.length > 0;
  const hasDates = plan.jobs.some((own) => own.due !== null);
  const keys = [
    [bars.some((bar) => bar.parallel !== null), "parallel", `parallel, a stripe per ${job}`],
    [bars.some((bar) => bar.fullness !== null), "batch", "batch, coloured as far as it is full"],
    [hasHours, "off", "off shift"],
    [hasHours, "paused", "paused"],
    [bars.some((bar) => bar.pinned), null, "◆ pinned"],
    [
      [...plan.machines, ...plan.people, ...plan.tools].some((row) => row.downtime.length),
      "downtime",
      "downtime",
    ],
    [bars.some((bar) => bar.setup), "setup", "setup"],
    [hasDates, "late", "past due"],
    [hasDates, null, `▼ due, in the view by ${job}`],
  ];
  const entry = ([, key, text]) =>
    element("span", {}, key ? element("i", { className: `key ${key}` }) : "", text);
  byId("keys").replaceChildren(...keys.filter(([isUsed]) => isUsed).map(entry));
}
