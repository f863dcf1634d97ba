// Times in forms: dates where the plan has a clock, and else numbers.
import { plan } from "../../report/assets/chart/plan.js";
import { dateAt, rounded } from "../../report/assets/chart/time.js";

export const isoOf = (time) => dateAt(time).toISOString().slice(0, 19);

export function setMoment(input, time) {
  Object.assign(input, plan.clock ? { type: "datetime-local", step: "60" } : { type: "number", step: "any" });
  input.value = plan.clock ? isoOf(time).slice(0, 16) : rounded(time);
}

export const momentIn = (input) => (plan.clock ? input.value : Number(input.value));

export function setOptions(select, names, chosen = select.value) {
  select.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
}

// Gives what fills the form. That leaves alone what the planner has typed, unless it `isNew`.
export function form(element, submit) {
  let isTouched = false;
  element.oninput = () => {
    isTouched = true;
  };
  element.onsubmit = async (event) => {
    event.preventDefault();
    const wasTouched = isTouched;
    isTouched = false;
    if (!(await submit(element.elements))) isTouched = wasTouched;
  };
  return (isNew, fill) => {
    if (isNew) isTouched = false;
    if (!isTouched) fill(element.elements);
  };
}
