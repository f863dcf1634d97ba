// How the file was read, and the reader's questions, with their choices to click.
import { byId, element } from "../../report/assets/chart/dom.js";
import { plan } from "../../report/assets/chart/plan.js";
import { form, setMoment } from "./fields.js";
import { capitalised } from "./messages.js";
import { command, on, session } from "./session.js";

// Reading anew begins with a new plan, so it is not done by a slip of the hand.
function mayReadAnew() {
  const { asking, work } = session.status;
  return (
    asking ||
    !work?.changes.length ||
    confirm("This makes a new plan, without the changes that you have kept.")
  );
}

const answer = (option, value) => mayReadAnew() && command("answer", { option, value });

function choice(part) {
  if (typeof part === "string") return part;
  const { option, label, value, values, field } = part;
  if (value !== undefined)
    return element("button", { className: "choice", onclick: () => answer(option, value) }, label);
  const options = values && [new Option(label, ""), ...values.map(([text, own]) => new Option(text, own))];
  const input = values
    ? element("select", { className: "choice", ariaLabel: label, required: true }, ...options)
    : element("input", {
        className: "choice",
        ariaLabel: label,
        placeholder: label,
        value: field,
        required: true,
        size: 36,
      });
  const onsubmit = (event) => {
    event.preventDefault();
    answer(option, input.value);
  };
  return element(
    "form",
    { className: "group", onsubmit },
    input,
    element("button", { className: "choice" }, "OK"),
  );
}

function sentence([first, ...rest]) {
  return [typeof first === "string" ? capitalised(first) : first, ...rest].map(choice);
}

function answersGiven(answers) {
  if (!answers.length) return [];
  const again = element(
    "button",
    { className: "link", onclick: () => mayReadAnew() && command("ask-again") },
    "Take them back",
  );
  return [
    element(
      "p",
      { className: "quiet" },
      `Your answers: ${answers.map((pair) => pair.join(" ")).join("; ")}. `,
      again,
    ),
  ];
}

function showQuestions(asking) {
  if (!asking) return byId("asking").close();
  const canAnswer = asking.questions.some(({ parts }) => parts.some((part) => typeof part !== "string"));
  byId("asking-title").textContent = canAnswer
    ? `${asking.name} leaves room for doubt`
    : `${asking.name} cannot be planned as it is`;
  const question = ({ place, parts }) => element("li", {}, element("b", {}, place), ...sentence(parts));
  byId("questions").replaceChildren(...asking.questions.map(question));
  byId("answers-so-far").replaceChildren(...answersGiven(asking.answers));
  if (!byId("asking").open) byId("asking").showModal();
  byId("asking-title").focus(); // on a choice, a stray Enter would answer
}

const fillStart = form(byId("start-form"), ({ start }) => answer("start", start.value));
const differs = (one, other) => JSON.stringify(one) !== JSON.stringify(other);

on("status", ({ asking, work }, before) => {
  if (differs(asking, before?.asking)) showQuestions(asking);
  if (!work || work.file === before?.work?.file) return;
  const { name, lines, answers, takesStart } = work.reading;
  byId("reading").hidden = !lines.length && !answers.length;
  byId("file-name").textContent = name;
  byId("reading-lines").replaceChildren(...lines.map((parts) => element("li", {}, ...parts.map(choice))));
  byId("answers").replaceChildren(...answersGiven(answers));
  byId("start-form").hidden = !takesStart;
  if (takesStart && plan.clock) fillStart(true, ({ start }) => setMoment(start, 0));
});

byId("ask-cancel").onclick = () => command("cancel");
byId("asking").oncancel = () => command("cancel");
