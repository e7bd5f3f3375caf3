// Finding and making the page's elements. Text from files is only ever set as text.

export const byId = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
export const showList = (list, texts) => list.replaceChildren(...texts.map((textContent) => make("li", { textContent })));
