// Long lists, of which only the first part is built until the planner asks for more.
import { element } from "../../report/assets/chart/dom.js";

const PAGE = 100;

// Gives the button that adds the next part to `parent`.
export function inPages(parent, items, build) {
  let count = 0;
  const more = element("button", { className: "link" });
  more.onclick = () => {
    parent.append(...items.slice(count, count + PAGE).map(build));
    count += PAGE;
    Object.assign(more, {
      hidden: count >= items.length,
      textContent: `Show more of the other ${items.length - count}`,
    });
  };
  more.click();
  return more;
}
