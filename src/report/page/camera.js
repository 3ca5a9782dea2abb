// A camera that orbits a point and keeps one axis upright.
import { add, clamp, cross, distance, dot, scaled } from './algebra.js';

/** @typedef {import('./algebra.js').Sphere} Sphere */

const SLOPE_OF_VIEW = 0.22; // The tangent of half the view's angle, across its narrower side.
const FILLED_SHARE = 0.8; // Of the view, by what is fitted into it.
const GLIDE_MILLISECONDS = 450;

export class Camera {
    /** @param {Sphere} whole @param {boolean} yUp */
    constructor(whole, yUp) {
        this.yUp = yUp;
        this.yaw = -1;
        this.pitch = 0.5;
        this.size = whole.radius;
        /** What fills the view. */
        this.focus = whole;
        /** Whether the user has chosen the focus, which the page then leaves alone. */
        this.steered = false;
        /** @type {{from: Sphere, to: Sphere, start: number} | null} */
        this.glide = null;
    }

    /** The directions that point right, up and at the eye. */
    axes() {
        /** @type {(x: number, y: number, z: number) => number[]} */
        const upright = (x, y, z) => (this.yUp ? [x, z, -y] : [x, y, z]);
        const level = Math.cos(this.pitch);
        const back = upright(level * Math.cos(this.yaw), level * Math.sin(this.yaw), Math.sin(this.pitch));
        const right = upright(-Math.sin(this.yaw), Math.cos(this.yaw), 0);
        return [right, cross(back, right), back];
    }

    eye() {
        return add(this.focus.centre, this.axes()[2], this.focus.radius / SLOPE_OF_VIEW);
    }

    /** Amounts here and below are in halves of the view's narrower side. @param {number} right @param {number} down */
    orbit(right, down) {
        this.yaw -= 2 * right;
        this.pitch = clamp(this.pitch + 2 * down, -Math.PI / 2, Math.PI / 2);
    }

    /** @param {number} right @param {number} down @param {number} zoom The factor by which the view widens. */
    steer(right, down, zoom) {
        const [x, y] = this.axes();
        const { centre, radius } = this.focus;
        this.focus = {
            centre: add(add(centre, x, -right * radius), y, down * radius),
            radius: clamp(radius * zoom, this.size / 2000, this.size * 50),
        };
        this.steered = true;
        this.glide = null;
    }

    /**
     * The focus at which some bounds fill the view, from where it looks now. Each side of the view is moved in until it
     * touches a point.
     * @param {Sphere} bounds
     * @param {number} aspect
     */
    framing({ centre, radius, points }, aspect) {
        if (!points) return { centre, radius };
        const axes = this.axes();
        const seen = points.map((point) => axes.map((axis) => dot(axis, add(point, centre, -1))));
        let [middle, away] = [centre, radius];
        [aspect, 1 / aspect].forEach((side, axis) => {
            const slope = Math.max(side, 1) * SLOPE_OF_VIEW * FILLED_SHARE;
            const [high, low] = [1, -1].map((sign) =>
                seen.reduce((most, point) => Math.max(most, sign * point[axis] + slope * point[2]), -Infinity),
            );
            middle = add(middle, axes[axis], (high - low) / 2);
            away = Math.max(away, (high + low) / (2 * slope));
        });
        return { centre: middle, radius: away * SLOPE_OF_VIEW };
    }

    /** @param {Sphere} to */
    glideTo(to) {
        this.steered = false;
        const still = matchMedia('(prefers-reduced-motion: reduce)').matches;
        this.glide = { from: this.focus, to, start: still ? -Infinity : performance.now() };
    }

    /** Moves along the glide, and returns whether more of it is left. */
    advance() {
        if (!this.glide) return false;
        const { from, to, start } = this.glide;
        const elapsed = clamp((performance.now() - start) / GLIDE_MILLISECONDS, 0, 1);
        const eased = elapsed * elapsed * (3 - 2 * elapsed);
        this.focus = {
            centre: add(scaled(from.centre, 1 - eased), to.centre, eased),
            radius: from.radius * (to.radius / from.radius) ** eased,
        };
        if (elapsed === 1) [this.focus, this.glide] = [to, null];
        return elapsed < 1;
    }

    /** A point as the eye sees it, worked out in doubles so that far-off assemblies do not shake. */
    viewer() {
        const axes = this.axes();
        const eye = this.eye();
        /** @type {(direction: number[]) => number[]} */
        const direction = (v) => axes.map((axis) => dot(axis, v));
        return { direction, point: (/** @type {number[]} */ p) => direction(add(p, eye, -1)) };
    }

    /** Gives where a point is in the view, from -1 to 1 each way, and how far ahead. @param {number} aspect */
    placer(aspect) {
        const seen = this.viewer();
        const scale = Math.min(1, 1 / aspect) / SLOPE_OF_VIEW;
        return (/** @type {number[]} */ point) => {
            const [x, y, z] = seen.point(point);
            return [(scale * x) / -z, (scale * aspect * y) / -z, -z];
        };
    }

    /** The projection matrix, deep enough for all of `whole`. @param {number} aspect @param {Sphere} whole */
    projection(aspect, whole) {
        const away = distance(this.eye(), whole.centre);
        const far = away + 1.5 * whole.radius;
        const near = Math.max(away - 1.5 * whole.radius, this.focus.radius / 4);
        const x = Math.min(1, 1 / aspect) / SLOPE_OF_VIEW;
        const depth = 1 / (near - far);
        return [x, 0, 0, 0, 0, x * aspect, 0, 0, 0, 0, (far + near) * depth, -1, 0, 0, 2 * far * near * depth, 0];
    }
}
