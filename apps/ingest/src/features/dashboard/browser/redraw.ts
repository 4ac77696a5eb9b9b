/** Elements that stand for the same thing from one drawing to the next share a `data-key`. */
function find(root: HTMLElement, key: string): HTMLElement | null {
  return root.querySelector(`[data-key="${CSS.escape(key)}"]`);
}

/** Focuses the first of these that is on the page and can take the focus. */
export function focusFirst(root: HTMLElement, keys: string[]): void {
  for (const key of keys) {
    const found = find(root, key);
    const target = found instanceof HTMLDetailsElement ? found.querySelector('summary') : found;
    target?.focus();
    if (target === document.activeElement) return;
  }
}

function keysAround(element: Element | null): string[] {
  if (!element) return [];
  const key = element.getAttribute('data-key');
  return [...(key ? [key] : []), ...keysAround(element.parentElement)];
}

/** Replaces the content. What was open stays open, and the focus stays on or around its element. */
export function redraw(root: HTMLElement, content: HTMLElement[]): void {
  const focused = keysAround(document.activeElement);
  const opened = [...root.querySelectorAll<HTMLElement>('details[open]')];
  root.replaceChildren(...content);
  for (const { dataset } of opened) {
    const twin = dataset.key && find(root, dataset.key);
    if (twin instanceof HTMLDetailsElement) twin.open = true;
  }
  focusFirst(root, focused);
}
