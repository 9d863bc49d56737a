/** Control characters, and those that reverse text, could make one name look like another. */
const DECEPTIVE = /(?!\n)[\p{Cc}\p{Bidi_Control}]/gu;

export const visible = (text) => text.replace(DECEPTIVE, (found) => `\\u{${found.codePointAt(0).toString(16)}}`);

/** A new element. A child that is a string becomes text, never markup, and one that is absent is left out. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean).map((child) => (typeof child === 'string' ? visible(child) : child)));
  return made;
}

export function disclosure(summary, text) {
  return element('details', {}, element('summary', {}, summary), element('pre', {}, text));
}
