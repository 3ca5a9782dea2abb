// The section that lists the parts.
import { element, rounded } from './dom.js';
import { selectingSection } from './lists.js';

/** @type {import('./lists.js').SectionMaker} */
export const partsSections = ({ units }, viewer) => {
    const rows = viewer.parts.map(({ name, colour, mesh, volume }, index) => {
        const mark = element('span', 'swatch');
        mark.style.background = `rgb(${colour.map((part) => Math.round(255 * part))})`;
        const size = mesh.reach.map((half) => rounded(2 * half)).join(' × ');
        const detail = `${size} ${units}, ${volume === null ? 'not closed' : `${rounded(volume)} ${units}³`}`;
        return { mark, lines: [name], detail, selects: { parts: [index], label: name, revealed: true } };
    });
    return [selectingSection(viewer, 'Parts', 'Choose a part here or in the view.', rows)];
};
