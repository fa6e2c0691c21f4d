// Text enters the page as text nodes, through these helpers and `textContent`, and never as markup.

type Tags = HTMLElementTagNameMap;

/** The element that the markup is known to hold. */
export function find<Tag extends keyof Tags>(tag: Tag, selector: string): Tags[Tag] {
  const found = document.querySelector<Tags[Tag]>(selector);
  if (found?.localName !== tag) throw new Error(`The page has no <${tag}> at ${selector}.`);
  return found;
}

export function create<Tag extends keyof Tags>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): Tags[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const count = (value: number) => value.toLocaleString('en-US');
