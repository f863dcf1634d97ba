// Small helps for building the page. Text that is given here stays text.
export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A time stands in a list of its own, which aligns it to the right.
export function tableRow(cells) {
  const cell = (value) =>
    Array.isArray(value) ? element("td", { className: "number" }, ...value) : element("td", {}, value);
  return element("tr", {}, ...cells.map(cell));
}
