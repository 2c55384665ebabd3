// Building elements. A string always becomes a text node, so a name can never be markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `what` is a tag with its classes, such as "span.tag.stale". */
export function h(what, ...children) {
  const [tag, ...classes] = what.split(".");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  const node = document.createElement(tag);
  return fill(node, { class: classes.join(" ") || null, ...attributes }, children);
}

/** A name on one line, cut short where it does not fit. */
export const nameOf = (text) => h("bdi.name", { title: text }, text);

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Touches only what has changed, so that focus, scrolling and selected text survive. */
export function show(id, ...children) {
  patch(document.getElementById(id), present(children));
}

function patch(parent, fresh) {
  fresh.forEach((child, index) => {
    const node = child instanceof Node ? child : new Text(child);
    const old = parent.childNodes[index];
    if (old?.open) node.open = true; // the reader has unfolded it
    if (!old) parent.append(node);
    else if (old.cloneNode().isEqualNode(node.cloneNode())) patch(old, [...node.childNodes]);
    else old.replaceWith(node);
  });
  while (parent.childNodes.length > fresh.length) parent.lastChild.remove();
}
