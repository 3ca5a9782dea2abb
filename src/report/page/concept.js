// The sections for a concept: its constraints and its entities, each beside the graph.
import { drawConceptGraph } from './concept_graph.js';
import { counted, element, rounded } from './dom.js';
import { RowList } from './lists.js';

/** @typedef {import('./data.js').ConceptData} ConceptData */

const MOST_CONCEPT_ROWS = 500;
/** @type {Record<string, string>} */
const STATUS_TONES = { met: 'good', open: 'warn', violated: 'bad' };

/** @type {(range: import('./data.js').Range, unit: string) => string} */
const rangeText = ([low, high], unit) => {
    if (low === null) return high === null ? 'unknown' : `up to ${rounded(high)} ${unit}`.trim();
    if (high === null) return `${`${rounded(low)} ${unit}`.trim()} or more`;
    return `${rounded(low) === rounded(high) ? rounded(low) : `${rounded(low)} to ${rounded(high)}`} ${unit}`.trim();
};

/** @type {(headings: string[], rows: (string | HTMLElement)[][]) => HTMLElement} */
const conceptTable = (headings, rows) =>
    element(
        'table',
        '',
        element('tr', '', ...headings.map((heading) => element('th', '', heading))),
        ...rows.map((row) => element('tr', '', ...row.map((cell) => element('td', '', cell)))),
    );

/** @type {(attribute: ConceptData['attributes'][0], level?: number) => string[]} */
const attributeCells = ({ name, range, allowed, unit, origin, source, gave_way: gaveWay }, level = 0) => [
    '\u2003'.repeat(level) + name,
    rangeText(range, unit),
    rangeText(allowed, unit) === rangeText(range, unit) ? '' : rangeText(allowed, unit),
    `${origin.replace('_', ' ')}${source && `: ${source}`}${gaveWay ? ', in place of its estimate' : ''}`,
];
const ATTRIBUTE_HEADINGS = ['Attribute', 'Value', 'Constraints allow', 'From'];

/** @type {(made: ConceptData['presentations'][0]) => string | HTMLElement} A sound with a pitch can be heard. */
const playButton = ({ kind, properties }) => {
    /** @type {(name: string, unit: string) => number} */
    const middle = (name, unit) => {
        const range = properties.find((property) => property.name === name && property.unit === unit)?.range;
        return ((range?.[0] ?? NaN) + (range?.[1] ?? NaN)) / 2;
    };
    if (kind !== 'sound' || !(middle('frequency', 'Hz') > 0)) return '';
    const button = element('button', 'play-sound', 'Play');
    button.addEventListener('click', () => {
        const audio = new AudioContext();
        const seconds = Math.min(3, middle('duration', 'ms') / 1000 || 0.3);
        const tone = new OscillatorNode(audio, { frequency: middle('frequency', 'Hz') });
        const volume = new GainNode(audio, { gain: 0.2 });
        volume.gain.linearRampToValueAtTime(0, seconds);
        tone.connect(volume).connect(audio.destination);
        tone.addEventListener('ended', () => audio.close());
        tone.start();
        tone.stop(seconds);
    });
    return button;
};

/** @type {(concept: ConceptData, name: string) => HTMLElement[]} */
const describeEntity = (concept, name) => {
    const rows = concept.attributes.filter(({ entity }) => entity === name).map((it) => attributeCells(it));
    const presentations = concept.presentations.filter((made) => made.entity === name);
    const madeRows = presentations.map((made) => [
        made.name,
        `${made.kind} by ${made.by}`,
        made.gave_way
            ? 'has given way'
            : (made.problem ?? made.properties.map((it) => `${it.name} ${rangeText(it.range, it.unit)}`).join(', ')),
        playButton(made),
    ]);
    return [
        element('h2', '', name),
        ...(rows.length ? [conceptTable(ATTRIBUTE_HEADINGS, rows)] : []),
        ...(madeRows.length ? [conceptTable(['Presentation', '', '', ''], madeRows)] : []),
    ];
};

/** @type {(constraint: ConceptData['constraints'][0]) => string} */
const comparisonText = ({ range, comparison, limit, unit, type }) => {
    const sign = { '<=': '≤', '>=': '≥', '==': '=' }[comparison] ?? comparison;
    return comparison ? `${rangeText(range, unit)} ${sign} ${rangeText(limit, unit)}` : type;
};

/** @type {(concept: ConceptData, constraint: ConceptData['constraints'][0]) => HTMLElement[]} */
const describeConstraint = (concept, constraint) => {
    const chain = constraint.chain.map((link) => {
        const attribute = concept.attributes.find(({ name }) => name === link.attribute);
        return attribute ? attributeCells(attribute, link.level) : [link.constraint ?? '', '', '', 'in conflict'];
    });
    const margin = constraint.comparison && `; margin ${rangeText(constraint.margin, constraint.unit)}`;
    return [
        element('h2', STATUS_TONES[constraint.status], `${constraint.name} is ${constraint.status}`),
        element('p', '', comparisonText(constraint) + margin + (constraint.estimated ? '; rests on estimates' : '')),
        ...(chain.length ? [conceptTable(ATTRIBUTE_HEADINGS, chain)] : []),
    ];
};

/** @type {import('./lists.js').SectionMaker} */
export const conceptSections = ({ concept }) => {
    if (!concept) return [];
    const order = ['violated', 'open', 'met'];
    concept.constraints.sort((a, b) => order.indexOf(a.status) - order.indexOf(b.status));
    const details = element('div', 'concept-details');
    details.setAttribute('aria-live', 'polite');
    /** @type {(constraint: number, entity: number) => void} */
    const choose = (constraint, entity) => {
        constraintList.markCurrent(constraint);
        entityList.markCurrent(entity);
        const [edge, name] = [concept.constraints[constraint], concept.entities[entity]?.name];
        graph.focus(constraint, edge ? edge.entities : name ? [name] : []);
        if (edge) details.replaceChildren(...describeConstraint(concept, edge));
        else details.replaceChildren(...(name ? describeEntity(concept, name) : []));
    };
    /** @type {(index: number) => void} */
    const chooseEdge = (index) => choose(index === constraintList.current ? -1 : index, -1);
    /** @type {(index: number) => void} */
    const chooseEntity = (index) => choose(-1, index === entityList.current ? -1 : index);
    const graph = drawConceptGraph(concept, chooseEdge, chooseEntity);
    const constraintList = new RowList(
        concept.constraints.slice(0, MOST_CONCEPT_ROWS).map((constraint) => ({
            lines: [constraint.name],
            detail: comparisonText(constraint),
            value: constraint.status,
            tone: STATUS_TONES[constraint.status],
        })),
        chooseEdge,
    );
    const entityList = new RowList(
        concept.entities.slice(0, MOST_CONCEPT_ROWS).map(({ name, stage, subject, state }) => ({
            lines: [name],
            detail: [stage, concept.subjects.find((it) => it.name === subject)?.view].filter(Boolean).join(', '),
            value: state,
        })),
        chooseEntity,
    );
    const key = 'Solid edges are explicit and dashed ones are budgets. Dotted lines lead to members and later stages.';
    const rest = graph.hidden ? ` ${counted(graph.hidden, 'more entity is', 'more entities are')} not drawn.` : '';
    const figure = element('div', 'concept', graph.figure, element('p', '', key + rest), details);
    const violated = concept.constraints.filter(({ status }) => status === 'violated').length;
    if (violated) choose(0, -1);
    /** @type {(title: string, count: number, note: string, list: RowList) => import('./lists.js').Section} */
    const section = (title, count, note, list) => ({
        title,
        count,
        figure,
        content: [element('p', '', count > MOST_CONCEPT_ROWS ? `The first ${MOST_CONCEPT_ROWS}.` : note), list.element],
    });
    const verdict = violated ? { text: `${violated} violated`, tone: 'bad' } : { text: 'None violated', tone: 'good' };
    return [
        { ...section('Constraints', concept.constraints.length, 'Choose one for its margin.', constraintList), verdict },
        section('Entities', concept.entities.length, 'Choose one for what is known of it.', entityList),
    ];
};
