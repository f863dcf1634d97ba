// What the planner should know before trusting the plan, or changing it.
import { byId, element } from "../../report/assets/chart/dom.js";
import { plan } from "../../report/assets/chart/plan.js";
import { dateAt, moment } from "../../report/assets/chart/time.js";
import { on } from "./session.js";

const HOUR = 3_600_000;

// By this computer's clock, work that the board takes to lie ahead should have begun.
function isUnderWay() {
  const onTheWall = Date.now() - new Date().getTimezoneOffset() * 60_000;
  return plan.clock && onTheWall - dateAt(plan.now ?? 0) > HOUR && onTheWall < dateAt(plan.makespan);
}

function* cautions({ limits, objective, figures }) {
  if (isUnderWay()) {
    yield `A change may move all that starts from ${moment(plan.now ?? 0)} on. If work has begun, set the time under Aim and time.`;
  }
  if (objective === "makespan" && "Late jobs" in figures) {
    yield "The due dates are ignored, as this plan is for the earliest finish. Change that under Aim and time.";
  }
  yield* limits;
}

on("plan", (shown) => {
  const lines = [...cautions(shown)];
  byId("cautions").hidden = !lines.length;
  byId("cautions").replaceChildren(...lines.map((line) => element("p", {}, line)));
});
