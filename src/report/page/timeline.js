// Where each part is at any moment of the assembly. Steps are numbered here in the order of assembly, from 0.
import { add, composed, placed, scaled, shiftBy, turned } from './algebra.js';
import { FAINT } from './viewer.js';

/** @typedef {import('./algebra.js').Pose} Pose */
/** @typedef {import('./data.js').StepData} StepData */

const MOVING_COLOUR = [1, 0.6, 0.16];
const TRAIL_DOTS = 12; // For a lone leg; each of several gets half as many.

/** @type {(leg: import('./data.js').LegData, fraction: number) => Pose} */
const alongScrew = ({ centre, axis, angle, shift }, fraction) => {
    const half = (angle * fraction) / 2;
    const rotation = [...scaled(axis, Math.sin(half)), Math.cos(half)];
    return { position: add(add(centre, turned(rotation, centre), -1), shift, fraction), rotation };
};

/** @type {(step: StepData, seconds: number) => Pose} The motion after so many seconds of taking apart. */
const alongStep = (step, seconds) => {
    let motion = shiftBy([0, 0, 0]);
    for (const leg of step.legs) {
        if (seconds > 0) motion = composed(alongScrew(leg, Math.min(1, seconds / leg.seconds)), motion);
        seconds -= leg.seconds;
    }
    return motion;
};

export class Timeline {
    /** @param {StepData[]} takingApart @param {import('./viewer.js').Viewer} viewer */
    constructor(takingApart, viewer) {
        this.viewer = viewer;
        this.steps = [...takingApart].reverse();
        this.durations = this.steps.map((step) => step.legs.reduce((sum, leg) => sum + leg.seconds, 0));
        /** @type {ReturnType<Timeline['prepare']> | null} */
        this.prepared = null;
    }

    /**
     * Takes the assembly apart as far as a step. Only that step's group is in its way, so other groups that are built
     * already are faint, and parts that are still to come are hidden.
     * @param {number} index
     */
    prepare(index) {
        const parts = this.viewer.parts;
        const step = this.steps[index];
        const motions = parts.map(() => shiftBy([0, 0, 0]));
        const groups = parts.map(() => 0);
        for (const later of this.steps.slice(index + 1).reverse()) {
            const whole = alongStep(later, Infinity);
            for (const part of later.parts) {
                motions[part] = composed(whole, motions[part]);
                groups[part] = later.newGroup;
            }
        }
        const built = new Set(this.steps.slice(0, index).map((earlier) => earlier.group));
        const opacities = groups.map((group) => (group === step.group ? 1 : built.has(group) ? FAINT : 0));

        /** @type {(part: number) => Pose} */
        const fitted = (part) => composed(motions[part], parts[part].pose);
        const away = alongStep(step, Infinity);
        /** @type {[number, Pose][]} */
        const places = step.parts.map((part) => [part, composed(away, fitted(part))]);
        for (const part of parts.keys()) if (opacities[part] === 1) places.push([part, fitted(part)]);
        const trail = [this.viewer.boundsAt(step.parts.map((part) => [part, fitted(part)])).centre];
        const dots = TRAIL_DOTS / Math.min(step.legs.length, 2);
        for (const leg of step.legs) {
            const start = trail[trail.length - 1];
            for (let i = 1; i <= dots; i++) trail.push(placed(alongScrew(leg, i / dots), start));
        }
        const colours = new Map(step.parts.map((part) => [part, MOVING_COLOUR]));
        return { index, motions, opacities, colours, trail, bounds: this.viewer.boundsAt(places) };
    }

    /**
     * @param {number} index
     * @param {number} fraction Of that step: 1 where its parts are fitted.
     * @returns {import('./viewer.js').Staging}
     */
    stagingAt(index, fraction) {
        if (this.prepared?.index !== index) this.prepared = this.prepare(index);
        const step = this.steps[index];
        const motions = [...this.prepared.motions];
        const eased = fraction * fraction * (3 - 2 * fraction);
        const motion = alongStep(step, (1 - eased) * this.durations[index]);
        for (const part of step.parts) motions[part] = composed(motion, motions[part]);
        return { ...this.prepared, motions };
    }
}
