// The section that lists a part's machining features in order, and shows the volume that each removes.
import { counted, element, rounded } from './dom.js';
import { RowList } from './lists.js';

/** By a word in the name of the class; the last is for any other. @type {[RegExp, number[]][]} */
const MACHINING_COLOURS = [
    [/facing|contour/, [0.62, 0.66, 0.72]],
    [/step/, [0.95, 0.78, 0.3]],
    [/slot|groove/, [0.3, 0.75, 0.45]],
    [/pocket|passage/, [0.98, 0.55, 0.18]],
    [/hole|counter/, [0.66, 0.4, 0.92]],
    [/chamfer/, [0.2, 0.76, 0.82]],
    [/./, [0.92, 0.22, 0.2]],
];

/** @type {(feature: import('./data.js').MachiningData) => number[]} */
const machiningColour = (feature) => MACHINING_COLOURS.filter(([words]) => words.test(feature.class))[0][1];

/** @type {(feature: import('./data.js').MachiningData, units: string) => import('./lists.js').Row} */
const machiningRow = (feature, units) => {
    const mark = element('span', 'swatch');
    mark.style.background = `rgb(${machiningColour(feature).map((part) => Math.round(255 * part))})`;
    return {
        mark,
        lines: [`${feature.name} ${feature.class.replace('_', ' ')}`],
        detail: Object.entries(feature.parameters)
            .map(([name, value]) => `${name} ${rounded(value)}`)
            .join(', '),
        value: `${rounded(feature.volume)} ${units}³`,
    };
};

/** @type {import('./lists.js').SectionMaker} */
export const machiningSections = ({ features, units }, viewer) => {
    const sheets = (features ?? []).filter((sheet) => sheet.part !== undefined);
    if (!sheets.length) return [];
    const chooser = /** @type {HTMLSelectElement} */ (
        element('select', 'machined-part', ...sheets.map(({ name }) => element('option', '', name)))
    );
    chooser.setAttribute('aria-label', 'Part');
    chooser.hidden = sheets.length === 1;
    const note = element('p', '');
    const holder = element('div', '');

    /** With a feature chosen, those before it are gone and those after it are faint. @param {number} chosen */
    const show = (chosen) => {
        const { part = 0, machining } = sheets[chooser.selectedIndex];
        const extras = machining.flatMap((feature, index) => {
            const opacity = chosen < 0 ? 0.35 : index === chosen ? 1 : 0.1;
            const { mesh } = feature;
            return mesh && index >= chosen ? { part, mesh, colour: machiningColour(feature), opacity } : [];
        });
        const own = viewer.boundsAt([[part, viewer.parts[part].pose]]);
        viewer.stage({
            opacities: viewer.parts.map((_, index) => (index === part ? 0.4 : 0)),
            extras,
            bounds: own,
        });
    };
    const list = () => {
        const { machining, stock, removed_volume: removed } = sheets[chooser.selectedIndex];
        const rows = new RowList(
            machining.map((feature) => machiningRow(feature, units)),
            (index) => {
                rows.markCurrent(index === rows.current ? -1 : index);
                show(rows.current);
            },
        );
        const operations = counted(machining.length, 'operation');
        note.textContent = `${operations} on ${stock ?? 'the bounding box'}, ${rounded(removed)} ${units}³ in all.`;
        holder.replaceChildren(rows.element);
        show(-1);
        viewer.fit();
    };
    chooser.addEventListener('change', list);
    const count = sheets.reduce((sum, { machining }) => sum + machining.length, 0);
    const hidden = sheets.flatMap(({ machining }) => machining.filter((feature) => feature.class === 'unreachable'));
    const verdict = hidden.length ? { text: `${hidden.length} out of reach`, tone: 'warn' } : undefined;
    return [{ title: 'Machining', count, content: [chooser, note, holder], verdict, enter: list }];
};
