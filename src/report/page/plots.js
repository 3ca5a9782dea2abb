// The section for a simulation: one plot for each signal that varies, all on one axis of time.
import { drawing, element } from './dom.js';
import { RowList } from './lists.js';

/** @typedef {import('./data.js').SignalData} SignalData */

const PLOT = { width: 900, height: 112, left: 76, right: 880, top: 24, bottom: 90, most: 60 };

/** @type {(signal: SignalData, value: number) => string} */
const readingText = (signal, value) => signal.states[value] ?? String(Number(value.toPrecision(6)));

/** @type {(signal: SignalData, time: number) => number} */
const readingAt = ({ points }, time) => {
    const next = points.findIndex(([at]) => at > time);
    if (next <= 0) return points[next ? points.length - 1 : 0][1];
    const [[start, from], [end, to]] = [points[next - 1], points[next]];
    return from + ((to - from) * (time - start)) / (end - start);
};

/** @type {(duration: number) => {at: number, text: string}[]} Round times, in the unit that suits them. */
const timeTicks = (duration) => {
    const [unit, size] = duration > 3 * 3600 ? ['h', 3600] : duration > 600 ? ['min', 60] : ['s', 1];
    const decade = 10 ** Math.floor(Math.log10(duration / size / 4));
    const step = decade * ([5, 2].find((factor) => factor * decade <= duration / size / 4) ?? 1);
    return Array.from({ length: Math.floor(duration / size / step + 1e-9) + 1 }, (_, index) => ({
        at: index * step * size,
        text: `${Number((index * step).toPrecision(3))} ${unit}`,
    }));
};

/** @type {(signal: SignalData, duration: number) => SVGElement} */
const drawPlot = (signal, duration) => {
    const [least, most] = signal.range;
    /** @type {(time: number) => number} */
    const x = (time) => PLOT.left + ((PLOT.right - PLOT.left) * time) / duration;
    /** @type {(value: number) => number} */
    const y = (value) => PLOT.bottom - ((PLOT.bottom - PLOT.top) * (value - least)) / (most - least);
    const states = signal.states.map((_, index) => index).filter((index) => index >= least && index <= most);
    const title = signal.unit ? `${signal.name}, ${signal.unit}` : signal.name;
    return drawing(
        'svg',
        { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: 'img', 'aria-label': title },
        drawing('text', { x: PLOT.left, y: 14, class: 'title' }, title),
        ...timeTicks(duration).flatMap(({ at, text }) => [
            drawing('path', { class: 'grid', d: `M${x(at)} ${PLOT.top}V${PLOT.bottom}` }),
            drawing('text', { x: x(at), y: PLOT.bottom + 15, class: 'time' }, text),
        ]),
        ...(states.length && states.length <= 6 ? states : [least, most]).map((value) =>
            drawing('text', { x: PLOT.left - 8, y: y(value) + 4, class: 'level' }, readingText(signal, value)),
        ),
        drawing('polyline', { points: signal.points.map(([time, value]) => `${x(time)},${y(value)}`).join(' ') }),
        drawing('path', { class: 'cursor' }),
    );
};

/** @type {import('./lists.js').SectionMaker} */
export const plotSections = ({ simulation }) => {
    if (!simulation) return [];
    const duration = simulation.time || 1;
    const signals = simulation.signals.filter(({ varies }) => varies).slice(0, PLOT.most);
    const plots = signals.map((signal) => drawPlot(signal, duration));
    const hint = 'The values at the end. Point at a plot for another time.';
    const note = element('p', '', signals.length ? hint : 'Nothing changed.');
    const list = new RowList(
        signals.map((it) => ({ lines: [it.name], value: `${readingText(it, it.value)} ${it.unit}` })),
        (index) => {
            list.markCurrent(index);
            plots[index].scrollIntoView({ block: 'nearest' });
        },
    );
    const figure = element('div', 'plots', ...plots);
    figure.addEventListener('pointermove', (event) => {
        const frame = figure.getBoundingClientRect();
        const x = Math.min(PLOT.right, Math.max(PLOT.left, ((event.clientX - frame.left) / frame.width) * PLOT.width));
        const time = ((x - PLOT.left) / (PLOT.right - PLOT.left)) * duration;
        note.textContent = `At ${Number(time.toPrecision(4))} s:`;
        signals.forEach((signal, index) => {
            plots[index].lastElementChild?.setAttribute('d', `M${x} ${PLOT.top}V${PLOT.bottom}`);
            const value = readingAt(signal, time);
            const text = readingText(signal, signal.states.length ? Math.round(value) : value);
            list.buttons[index].querySelector('b')?.replaceChildren(`${text} ${signal.unit}`);
        });
    });
    return [{ title: 'Simulation', count: signals.length, figure, content: [note, list.element] }];
};
