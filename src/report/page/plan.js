// The sections for a plan: the steps with their player, what is stuck, waivers and faults.
import { clamp } from './algebra.js';
import { byId, counted, element, inputById, onCommand, rounded, setText } from './dom.js';
import { RowList, selectingSection } from './lists.js';
import { Timeline } from './timeline.js';

/** @typedef {import('./viewer.js').Viewer} Viewer */

/** Its position counts steps: 2.5 is half way through the third, and the number of steps is the finished assembly. */
class Player {
    /** @param {import('./data.js').StepData[]} steps @param {Viewer} viewer */
    constructor(steps, viewer) {
        this.viewer = viewer;
        this.timeline = new Timeline(steps, viewer);
        this.end = steps.length;
        this.position = this.end;
        this.shownStep = -1;
        /** @type {{until: number, frame: number} | null} */
        this.playing = null;
        const rows = this.timeline.steps.map(({ instruction }, index) => {
            const colon = instruction.lastIndexOf(': '); // What is fitted, and then how.
            return {
                lines: [colon < 0 ? instruction : instruction.slice(0, colon)],
                detail: colon < 0 ? '' : instruction.slice(colon + 2, -1),
                mark: element('span', 'mark', String(index + 1)),
            };
        });
        this.list = new RowList(rows, (index) => this.play(index, index + 1));

        this.scrubber = inputById('scrubber');
        this.scrubber.max = String(this.end);
        this.scrubber.addEventListener('input', () => {
            this.pause();
            this.show(this.scrubber.valueAsNumber);
        });
        /** @type {(id: string, keys: string, action: () => void) => void} */
        const wire = (id, keys, action) => onCommand(id, keys, () => byId('player').hidden || action());
        wire('play', 'p', () => (this.playing ? this.pause() : this.play(this.position % this.end, this.end)));
        wire('previous', ', <', () => this.playStep(this.shownStep < 0 ? this.end - 1 : this.shownStep - 1));
        wire('next', '. >', () =>
            this.playStep(this.playing ? this.shownStep + 1 : Math.floor(this.position) % this.end),
        );
    }

    /** @param {number} position @param {number} index The step, since a whole number both ends one and starts one. */
    show(position, index = position < this.end ? Math.floor(position) : -1) {
        const changed = index !== this.shownStep;
        this.position = position;
        this.shownStep = index;
        const caption =
            index < 0
                ? `Assembled in ${counted(this.end, 'step')}`
                : `Step ${index + 1} of ${this.end}: ${this.timeline.steps[index].instruction}`;
        setText(byId('caption'), caption);
        this.scrubber.value = String(position);
        this.scrubber.style.setProperty('--done', `${(100 * position) / this.end}%`);
        this.scrubber.setAttribute('aria-valuetext', caption);
        this.list.markCurrent(index);
        this.viewer.stage(index < 0 ? {} : this.timeline.stagingAt(index, position - index));
        if (changed && !this.viewer.camera.steered) this.viewer.fit();
    }

    /** @param {number} index */
    playStep(index) {
        const first = clamp(index, 0, this.end - 1);
        this.play(first, first + 1);
    }

    /** @param {number} from @param {number} until */
    play(from, until) {
        this.pause();
        this.show(from);
        let before = performance.now();
        const advance = () => {
            const now = performance.now();
            const seconds = Math.min(now - before, 250) / 1000; // A hidden tab does not skip steps.
            before = now;
            const position = Math.min(
                until,
                this.position + seconds / this.timeline.durations[Math.floor(this.position)],
            );
            if (position < until) {
                this.show(position);
                this.playing = { until, frame: requestAnimationFrame(advance) };
                return;
            }
            this.pause();
            this.show(until, until - from > 1 ? -1 : until - 1);
        };
        this.playing = { until, frame: requestAnimationFrame(advance) };
        byId('play').setAttribute('aria-label', 'Pause');
    }

    pause() {
        if (this.playing) cancelAnimationFrame(this.playing.frame);
        this.playing = null;
        byId('play').setAttribute('aria-label', 'Play');
    }
}

/** @type {(plan: import('./data.js').PlanData) => {text: string, tone: string}} */
const planVerdict = (plan) => {
    if (plan.faults.length) return { text: 'Plan is invalid', tone: 'bad' };
    if (!plan.complete) return { text: plan.timedOut ? 'Plan ran out of time' : 'Plan is incomplete', tone: 'bad' };
    if (plan.waivers.length) return { text: `Complete, with ${counted(plan.waivers.length, 'waiver')}`, tone: 'warn' };
    return { text: 'Plan is complete', tone: 'good' };
};

/** @type {(plan: import('./data.js').PlanData, units: string, viewer: Viewer) => import('./lists.js').Section} */
const stepsSection = (plan, units, viewer) => {
    const section = { title: 'Steps', count: plan.steps.length, verdict: planVerdict(plan) };
    if (!plan.steps.length) return { ...section, content: [element('p', '', 'No part comes off.')] };
    const player = new Player(plan.steps, viewer);
    const note = `In the order of assembly. Lengths are in ${units}, and the tolerance is ${rounded(plan.tolerance)}.`;
    return {
        ...section,
        content: [element('p', '', note), player.list.element],
        enter: () => {
            byId('player').hidden = false;
            player.show(player.position, player.shownStep);
        },
        leave: () => {
            player.pause();
            byId('player').hidden = true;
        },
    };
};

/** @type {import('./lists.js').SectionMaker} */
export const planSections = ({ plan, units }, viewer) => {
    if (!plan) return [];
    /** @type {(label: string, names: (string | null)[]) => import('./viewer.js').Selected} */
    const revealing = (label, names) => ({ parts: viewer.indicesOf(...names), label, revealed: true });
    const stuck = plan.stuck.flatMap((group, index) =>
        group.parts.map(({ name, blockers }) => ({
            mark: element('span', 'mark', String(index + 1)),
            lines: [name],
            detail: blockers.length ? `Blocked by ${blockers.join(', ')}` : '',
            selects: revealing(name, [name, ...blockers]),
        })),
    );
    const waivers = plan.waivers.map(({ a, b, depth }) => ({
        lines: [a, b],
        value: `${rounded(depth)} ${units}`,
        tone: 'warn',
        selects: revealing(`${a} and ${b}`, [a, b]),
    }));
    const faults = plan.faults.map(({ message, part, other }) => ({
        lines: [message],
        selects: revealing(message, [part, other]),
    }));
    return [
        stepsSection(plan, units, viewer),
        ...[
            selectingSection(viewer, 'Faults', 'The steps do not hold for these parts.', faults),
            selectingSection(viewer, 'Stuck', 'No way was found to separate the parts of each numbered group.', stuck),
            selectingSection(
                viewer,
                'Waivers',
                'These pairs clash where they stand. No step takes them deeper.',
                waivers,
            ),
        ].filter((section) => section.count),
    ];
};
