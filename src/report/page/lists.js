// The sections of the side panel, and the lists of rows that most of them are.
import { element } from './dom.js';

/**
 * @typedef {object} Section One tab of the side panel.
 * @property {string} title
 * @property {number} count
 * @property {HTMLElement[]} content Any elements: a list, a drawing or a plot.
 * @property {Element} [figure] A wide drawing or table, which takes the place of the 3D view while the tab is open.
 * @property {{text: string, tone: string}} [verdict] For the heading; the tone is `good`, `warn` or `bad`.
 * @property {() => void} [enter] Stages the 3D view. Default: the plain assembly.
 * @property {() => void} [leave]
 * @property {() => void} [refresh] Called after each change of the selection.
 */
/** @typedef {(data: import('./data.js').PageData, viewer: import('./viewer.js').Viewer) => Section[]} SectionMaker */
/**
 * @typedef {object} Row
 * @property {string[]} lines
 * @property {string} [detail]
 * @property {HTMLElement} [mark]
 * @property {string} [value]
 * @property {string} [tone]
 */

/** @type {(event: KeyboardEvent, buttons: HTMLElement[], back: string, on: string) => void} */
export const roveFocus = (event, buttons, back, on) => {
    const from = buttons.indexOf(/** @type {HTMLElement} */ (event.target));
    const to = buttons[{ [back]: from - 1, [on]: from + 1, Home: 0, End: buttons.length - 1 }[event.key]];
    if (!to) return;
    event.preventDefault();
    to.focus();
    if (to !== event.target) to.click();
};

/** A list that is one stop for the Tab key; the arrow keys move within it. */
export class RowList {
    /** @param {Row[]} rows @param {(index: number) => void} choose */
    constructor(rows, choose) {
        this.element = element('ul', '');
        this.current = -1;
        this.buttons = rows.map((row, index) => {
            const text = element('span', 'text', ...row.lines.map((line) => element('span', '', line)));
            if (row.detail) text.append(element('small', '', row.detail));
            const button = element(
                'button',
                'row',
                row.mark ?? '',
                text,
                row.value ? element('b', row.tone ?? '', row.value) : '',
            );
            button.tabIndex = index ? -1 : 0;
            button.addEventListener('click', () => choose(index));
            this.element.append(element('li', '', button));
            return button;
        });
        this.element.addEventListener('keydown', (event) => roveFocus(event, this.buttons, 'ArrowUp', 'ArrowDown'));
    }

    /** @param {number} current Or -1 for none. */
    markCurrent(current) {
        if (current === this.current) return;
        this.current = current;
        this.buttons.forEach((button, index) => {
            button.setAttribute('aria-current', String(index === current));
            button.tabIndex = index === Math.max(current, 0) ? 0 : -1;
        });
        this.buttons[current]?.scrollIntoView({ block: 'nearest' });
    }
}

/**
 * A section whose rows each select something, and unselect it when chosen again.
 * @param {import('./viewer.js').Viewer} viewer
 * @param {string} title
 * @param {string} note
 * @param {(Row & {selects: import('./viewer.js').Selected})[]} rows
 * @returns {Section}
 */
export const selectingSection = (viewer, title, note, rows) => {
    const list = new RowList(rows, (index) => viewer.select(index === list.current ? null : rows[index].selects));
    /** @type {(row: (typeof rows)[0]) => boolean} */
    const isSelected = (row) => row.selects === viewer.selected;
    /** @type {(row: (typeof rows)[0]) => boolean} As after a click in the 3D view. */
    const isAlike = (row) => !viewer.selected?.revealed && String(row.selects.parts) === String(viewer.selected?.parts);
    return {
        title,
        count: rows.length,
        content: [element('p', '', note), list.element],
        refresh: () => list.markCurrent(rows.findIndex((row) => isSelected(row) || isAlike(row))),
    };
};
