// Making elements and wording numbers. Text only ever enters the page as text nodes, never as markup.

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
export const element = (tag, className, ...children) => {
    const made = document.createElement(tag);
    if (className) made.className = className;
    made.append(...children);
    return made;
};

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]) => SVGElement} */
export const drawing = (tag, attributes, ...children) => {
    const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
    made.append(...children);
    return made;
};

/** @type {(target: HTMLElement, text: string) => void} Unchanged text is left, so a screen reader says it once. */
export const setText = (target, text) => {
    if (target.textContent !== text) target.textContent = text;
};

/** @type {(value: number) => string} */
export const rounded = (value) => {
    if (value && Math.abs(value) < 1e-4) return value.toExponential(1);
    return String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(3)));
};

/** @type {(count: number, noun: string, plural?: string) => string} */
export const counted = (count, noun, plural = `${noun}s`) => `${count} ${count === 1 ? noun : plural}`;

/** @type {(keys: string, action: () => void) => void} Runs an action on any of these keys, wherever the focus is. */
export const onKey = (keys, action) =>
    document.addEventListener('keydown', (event) => {
        if (event.ctrlKey || event.metaKey || event.altKey) return;
        if (keys.split(' ').includes(event.key.toLowerCase())) action();
    });

/** @type {(id: string, keys: string, action: () => void) => void} */
export const onCommand = (id, keys, action) => {
    byId(id).addEventListener('click', action);
    onKey(keys, action);
};
