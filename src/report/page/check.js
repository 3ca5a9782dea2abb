// The sections for a check: clashes, small gaps, contacts and thin walls.
import { counted, rounded } from './dom.js';
import { selectingSection } from './lists.js';

/** @typedef {import('./data.js').PairData} PairData */
/** @typedef {import('./viewer.js').Viewer} Viewer */

/** @type {Record<string, number[]>} */
const KIND_COLOURS = { clash: [0.9, 0.1, 0.12], near: [0.9, 0.45, 0], contact: [0.05, 0.62, 0.35] };
const CLASHING_PART_COLOUR = [1, 0.45, 0.4];

/** @type {(viewer: Viewer, pairs: PairData[], kind: string) => import('./viewer.js').Highlight} */
const highlightPairs = (viewer, pairs, kind) => ({
    colour: KIND_COLOURS[kind],
    points: pairs.map((pair) => ({ part: viewer.indicesOf(pair.a)[0], point: pair.point })),
    faces: pairs.flatMap((pair) => {
        const [a, b] = viewer.indicesOf(pair.a, pair.b);
        const rows = pair.faces.filter((row) => row.kind === kind);
        return rows.flatMap((row) => [
            { part: a, face: row.index_a },
            { part: b, face: row.index_b },
        ]);
    }),
});

/** @type {(viewer: Viewer, pairs: PairData[], kind: string) => void} Marks every pair, through the other parts. */
const stagePairs = (viewer, pairs, kind) => {
    const involved = new Set(pairs.flatMap((pair) => viewer.indicesOf(pair.a, pair.b)));
    viewer.stage({
        highlight: { ...highlightPairs(viewer, pairs, kind), faces: [] },
        opacities: viewer.parts.map((_, index) => (involved.has(index) || !pairs.length ? 1 : 0.2)),
        colours: new Map(kind === 'clash' ? [...involved].map((index) => [index, CLASHING_PART_COLOUR]) : []),
    });
};

/** @type {import('./lists.js').SectionMaker} */
export const checkSections = ({ check, units }, viewer) => {
    if (!check) return [];
    /** @type {(value: number) => string} */
    const length = (value) => `${rounded(value)}\u00a0${units}`;
    /** @type {(title: string, kind: string, note: string) => import('./lists.js').Section} */
    const pairSection = (title, kind, note) => {
        const pairs = check.pairs.filter((pair) => pair.kind === kind);
        const rows = pairs.map((pair) => ({
            lines: [pair.a, pair.b],
            detail: `${pair.faces[0].face_a} and ${pair.faces[0].face_b}`,
            value: kind === 'contact' ? '' : length(kind === 'clash' ? pair.depth : pair.gap),
            tone: kind === 'clash' ? 'bad' : 'warn',
            selects: {
                parts: viewer.indicesOf(pair.a, pair.b),
                label: `${pair.a} and ${pair.b}, at (${pair.point.map((value) => Number(value.toPrecision(5))).join(', ')})`,
                highlight: highlightPairs(viewer, [pair], kind),
                revealed: true,
            },
        }));
        return { ...selectingSection(viewer, title, note, rows), enter: () => stagePairs(viewer, pairs, kind) };
    };

    const tolerance = `the tolerance of ${length(check.tolerance)}`;
    const clashing = check.pairs.some((pair) => pair.kind === 'clash');
    const clashes = pairSection(
        'Clashes',
        'clash',
        `${clashing ? 'These pairs overlap' : 'No pair overlaps'} by more than ${tolerance}.`,
    );
    clashes.verdict = clashing
        ? { text: counted(clashes.count, 'clash', 'clashes'), tone: 'bad' }
        : { text: 'No clashes', tone: 'good' };
    const gaps = pairSection('Gaps', 'near', `These gaps are under the clearance of ${length(check.clearance)}.`);
    gaps.verdict = { text: counted(gaps.count, 'small gap'), tone: 'warn' };
    const contacts = pairSection('Contacts', 'contact', `These pairs touch, within ${tolerance}.`);
    const thinWalls = selectingSection(
        viewer,
        'Thin walls',
        'A clash can hide in a wall that is thinner than twice the tolerance.',
        check.thin_walls.map((wall) => {
            const parts = viewer.indicesOf(wall.part);
            const highlight = { colour: KIND_COLOURS.near, points: [{ part: parts[0], point: wall.point }] };
            const selects = { parts, label: wall.part, highlight, revealed: true };
            return { lines: [wall.part], detail: wall.face, value: length(wall.thickness), tone: 'warn', selects };
        }),
    );
    const findings = clashing || !gaps.count ? [clashes, gaps] : [gaps, clashes];
    return [...findings, contacts, thinWalls].filter((section) => section === clashes || section.count);
};
