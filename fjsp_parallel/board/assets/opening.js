// Takes a file that is dropped or chosen, and offers the state that was kept last.
import { byId } from "../../report/assets/chart/dom.js";
import { tell } from "./messages.js";
import { command, on } from "./session.js";

const picker = byId("files");
const MOST_BYTES = Number(picker.dataset.most);

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, data: reader.result.split("base64,")[1] ?? "" });
    reader.onerror = () =>
      reject(new Error(`${file.name} cannot be read. If it is a folder, drop the files in it.`));
    reader.readAsDataURL(file);
  });
}

async function open(files) {
  if (!files.length) return;
  byId("asking").close();
  await command("cancel");
  if (files.reduce((sum, file) => sum + file.size, 0) > MOST_BYTES) {
    return tell(
      `The page takes up to ${MOST_BYTES / 2 ** 20} MiB. Name a larger file in the command: fjsp board FILE`,
    );
  }
  try {
    await command("open", { files: await Promise.all(files.map(encoded)) });
  } catch (error) {
    tell(error.message);
  }
}

for (const id of ["open", "pick", "ask-other"]) byId(id).onclick = () => picker.click();
picker.onchange = () => {
  open([...picker.files]);
  picker.value = "";
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("is-dropping");
};
document.ondragleave = () => document.body.classList.remove("is-dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("is-dropping");
  open([...event.dataTransfer.files]);
};

on("status", ({ work, offer }) => {
  byId("welcome").hidden = Boolean(work);
  byId("offer").hidden = !offer;
  if (!offer) return;
  const count = offer.changes.length;
  const changes = count
    ? `, with ${count === 1 ? "one change" : `${count} changes, the last`}: ${offer.changes.at(-1)}`
    : "";
  const stale = offer.isStale ? " The file has changed since, and that plan knows nothing of it." : "";
  byId("offered").textContent = `A plan for ${offer.name} was kept on ${offer.at}${changes}.${stale}`;
});
byId("restore").onclick = () => command("restore");
byId("decline").onclick = () => command("decline");
