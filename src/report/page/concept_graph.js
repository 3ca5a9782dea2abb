// The entity-constraint graph: one plane for each stage, with the entities on it and the constraints between them.
import { drawing } from './dom.js';

/** @typedef {import('./data.js').ConceptData} ConceptData */
/** @typedef {{x: number, y: number}} Spot */

const GRAPH = { column: 124, row: 120, box: 104, tall: 40, slant: 36, headroom: 96, gap: 26, columns: 8, most: 240 };

/** @type {(text: string, length: number) => string} */
const shortened = (text, length) => {
    const letters = [...text];
    return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : text;
};

/** @type {(wanted: number, taken: Set<number>) => number} The free place that is nearest to the wanted one. */
const claimPlace = (wanted, taken) => {
    let step = 0;
    while (wanted + step < 0 || taken.has(wanted + step)) step = step > 0 ? -step : 1 - step;
    taken.add(wanted + step);
    return wanted + step;
};

/** Puts each entity under the one that it refines, and the others in the middle of their plane. */
const layOutStages = (/** @type {ConceptData} */ concept) => {
    const shown = concept.entities.slice(0, GRAPH.most);
    const stages = concept.stages.length ? concept.stages.map((stage) => stage.name) : [null];
    const layers = stages.map((stage) => shown.filter((entity) => entity.stage === stage));
    const columns = Math.min(GRAPH.columns, Math.max(4, ...layers.map((layer) => layer.length)));
    /** @type {Map<string, Spot & {column: number}>} */
    const spots = new Map();
    let top = 4;
    const planes = layers.map((layer, index) => {
        /** @type {Set<number>} */
        const taken = new Set();
        const start = Math.max(0, Math.floor((columns - layer.length) / 2));
        layer.forEach((entity, order) => {
            const place = claimPlace(spots.get(entity.refines ?? '')?.column ?? start + order, taken);
            const column = place % columns;
            const y = top + GRAPH.headroom + Math.floor(place / columns) * GRAPH.row;
            spots.set(entity.name, { column, x: GRAPH.slant + (column + 0.55) * GRAPH.column, y });
        });
        const rows = Math.floor(Math.max(0, ...taken) / columns);
        const plane = { name: stages[index] ?? '', top, bottom: top + GRAPH.headroom + rows * GRAPH.row + 72 };
        top = plane.bottom + GRAPH.gap;
        return plane;
    });
    return { shown, spots, planes, width: 2 * GRAPH.slant + (columns + 0.1) * GRAPH.column, height: top };
};

/** @type {(a: Spot, b: Spot, rank: number) => string} Edges within a row arch over it; further ones arch higher. */
const curveBetween = (a, b, rank) => {
    if (a.y !== b.y) return `M${a.x + 10 * rank} ${a.y}L${b.x + 10 * rank} ${b.y}`;
    const y = a.y - GRAPH.tall / 2;
    const rise = Math.min(110, 24 + Math.abs(a.x - b.x) / 7 + 12 * rank);
    return `M${a.x} ${y}Q${(a.x + b.x) / 2} ${y - rise} ${b.x} ${y}`;
};

/** @type {(ends: Spot[], hubs: Spot[]) => SVGElement[]} An edge with one end, or more than two, is a small node. */
const drawHub = (ends, hubs) => {
    const hub = {
        x: ends.reduce((sum, end) => sum + end.x, 0) / ends.length + (ends.length === 1 ? -24 : 0),
        y: Math.max(...ends.map((end) => end.y)) + 50,
    };
    while (hubs.some((other) => other.y === hub.y && Math.abs(other.x - hub.x) < 16)) hub.x += 16;
    hubs.push(hub);
    const spokes = ends.map((end) => `M${hub.x} ${hub.y}L${end.x} ${end.y + GRAPH.tall / 2}`).join('');
    return [drawing('path', { d: spokes }), drawing('circle', { cx: hub.x, cy: hub.y, r: 5 })];
};

/** @type {(entity: ConceptData['entities'][0], spot: Spot) => SVGElement} */
const drawEntity = (entity, { x, y }) =>
    drawing(
        'g',
        { class: `entity ${entity.state}`, transform: `translate(${x} ${y})` },
        drawing('title', {}, entity.name),
        drawing('rect', { x: -GRAPH.box / 2, y: -GRAPH.tall / 2, width: GRAPH.box, height: GRAPH.tall, rx: 6 }),
        drawing('text', { y: -2 }, shortened(entity.name, 13)),
        drawing('text', { y: 13, class: 'note' }, entity.expanded ? `${entity.state} whole` : entity.state),
    );

/**
 * @param {ConceptData} concept
 * @param {(constraint: number) => void} chooseEdge
 * @param {(entity: number) => void} chooseEntity
 * @returns {{figure: SVGElement, hidden: number, focus: (constraint: number, entities: string[]) => void}}
 */
export const drawConceptGraph = (concept, chooseEdge, chooseEntity) => {
    const { shown, spots, planes, width, height } = layOutStages(concept);
    const figure = drawing('svg', { class: 'concept-graph', viewBox: `0 0 ${width} ${height}`, role: 'img' });
    figure.setAttribute('aria-label', 'The entities of each stage, and the constraints between them');
    figure.style.minWidth = `${0.6 * width}px`;
    figure.style.maxWidth = `${1.2 * width}px`;
    for (const { name, top, bottom } of planes) {
        const points = `${GRAPH.slant},${top} ${width},${top} ${width - GRAPH.slant},${bottom} 0,${bottom}`;
        figure.append(drawing('polygon', { points }));
        figure.append(drawing('text', { x: GRAPH.slant + 8, y: top + 20, class: 'stage' }, name));
    }
    for (const entity of shown) {
        for (const above of [entity.of, entity.refines]) {
            const [a, b] = [spots.get(above ?? ''), spots.get(entity.name)];
            if (a && b) figure.append(drawing('path', { class: 'tie', d: curveBetween(a, b, 0) }));
        }
    }
    /** @type {Spot[]} */
    const hubs = [];
    /** @type {Map<string, number>} */
    const ranks = new Map();
    const edges = concept.constraints.map((constraint, index) => {
        const ends = constraint.entities.flatMap((name) => spots.get(name) ?? []);
        if (!ends.length) return null;
        const pair = JSON.stringify([...constraint.entities].sort());
        const rank = (ranks.get(pair) ?? 0) + 1;
        ranks.set(pair, rank);
        const lines =
            ends.length === 2 ? [drawing('path', { d: curveBetween(ends[0], ends[1], rank) })] : drawHub(ends, hubs);
        const title = drawing('title', {}, `${constraint.name}: ${constraint.status}`);
        const edge = drawing('g', { class: `edge ${constraint.status} ${constraint.kind}` }, title, ...lines);
        edge.addEventListener('click', () => chooseEdge(index));
        figure.append(edge);
        return edge;
    });
    const boxes = shown.map((entity, index) => {
        const box = drawEntity(entity, /** @type {Spot} */ (spots.get(entity.name)));
        box.addEventListener('click', () => chooseEntity(index));
        figure.append(box);
        return box;
    });
    /** @type {(constraint: number, entities: string[]) => void} With -1, the entities' own edges stand out. */
    const focus = (constraint, entities) => {
        figure.classList.toggle('focused', constraint >= 0 || entities.length > 0);
        boxes.forEach((box, index) => box.classList.toggle('chosen', entities.includes(shown[index].name)));
        edges.forEach((edge, index) => {
            const touches = concept.constraints[index].entities.some((name) => entities.includes(name));
            edge?.classList.toggle('chosen', constraint < 0 ? touches : index === constraint);
        });
    };
    return { figure, hidden: concept.entities.length - shown.length, focus };
};
