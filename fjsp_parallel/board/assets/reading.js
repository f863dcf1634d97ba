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

const suchAs = (cells) => (cells.length ? ` [${cells.join(", ")}]` : "");
const give = ([option, value]) => answer(option.slice(2), value);
const MOST_BUTTONS = 4;

// A choice shows its cells if they are not the question's own.
function offered({ cells, choices }) {
  const labelled = choices.map((own) => [own.label + suchAs(cells.length ? [] : own.cells), own.options]);
  const button = ([label, options]) =>
    element("button", { className: "choice", onclick: () => give(options) }, label);
  if (labelled.length <= MOST_BUTTONS) return labelled.map(button);
  const others = labelled.splice(MOST_BUTTONS - 1);
  const list = element(
    "select",
    { className: "choice", ariaLabel: "Other answers", required: true },
    new Option("Other answers …", ""),
    ...others.map(([label], place) => new Option(label, place)),
  );
  const onsubmit = (event) => {
    event.preventDefault();
    give(others[list.value][1]);
  };
  const confirming = element("button", { className: "choice" }, "OK");
  return [...labelled.map(button), element("form", { className: "group", onsubmit }, list, confirming)];
}

function said(question) {
  const { place, text, cells, choices } = question;
  return element(
    "li",
    {},
    ...(place ? [element("b", {}, place)] : []),
    capitalised(text) + suchAs(cells),
    ...(choices.length ? [element("div", { className: "choices" }, ...offered(question))] : []),
  );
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
  const canAnswer = asking.questions.some(({ choices }) => choices.length);
  byId("asking-title").textContent = canAnswer
    ? `${asking.name} leaves room for doubt`
    : `${asking.name} cannot be planned as it is`;
  byId("questions").replaceChildren(...asking.questions.map(said));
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
  byId("reading-lines").replaceChildren(...lines.map(said));
  byId("answers").replaceChildren(...answersGiven(answers));
  byId("start-form").hidden = !takesStart;
  if (takesStart && plan.clock) fillStart(true, ({ start }) => setMoment(start, 0));
});

byId("ask-cancel").onclick = () => command("cancel");
byId("asking").oncancel = () => command("cancel");
