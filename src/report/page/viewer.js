// The 3D view: which parts are where, what is selected, and the tools that change how they look.
import { add, boxCorners, composed, enclosing, placed, shiftBy } from './algebra.js';
import { Camera } from './camera.js';
import { byId, inputById, onCommand, onKey, setText } from './dom.js';
import { prepareMesh } from './meshes.js';
import { Renderer } from './renderer.js';
import { drawShadow } from './shadow.js';

/** @typedef {import('./algebra.js').Pose} Pose */
/** @typedef {import('./algebra.js').Sphere} Sphere */
/**
 * @typedef {object} Highlight Faces and points to draw attention to.
 * @property {number[]} colour
 * @property {{part: number, face: number}[]} [faces]
 * @property {{part: number, point: number[]}[]} [points] Each travels with its part.
 */
/**
 * @typedef {object} Extra A solid that is no part, such as a blank. It is given in a part's frame and travels with it.
 * @property {number} part
 * @property {import('./data.js').MeshData} mesh
 * @property {number[]} colour
 * @property {number} opacity
 */
/**
 * @typedef {object} Staging How a section of the page shows the assembly. What it leaves out is as assembled.
 * @property {Pose[]} [motions] Of each part, from where it is assembled.
 * @property {number[]} [opacities]
 * @property {Map<number, number[]>} [colours]
 * @property {Extra[]} [extras]
 * @property {number[][]} [trail]
 * @property {Highlight} [highlight]
 * @property {Sphere} [bounds] What "Fit" shows.
 */
/** @typedef {{parts: number[], label: string, highlight?: Highlight, revealed?: boolean}} Selected */

// Calm colours, so that the red of clashes and the orange of what moves stand out.
const PART_COLOURS = [
    [0.62, 0.69, 0.8],
    [0.9, 0.83, 0.66],
    [0.47, 0.72, 0.7],
    [0.72, 0.66, 0.88],
    [0.5, 0.71, 0.92],
    [0.83, 0.85, 0.89],
    [0.66, 0.8, 0.6],
    [0.44, 0.54, 0.78],
];
const SELECTED_COLOURS = [
    [0.25, 0.53, 1],
    [1, 0.76, 0.2],
];
export const FAINT = 0.07;

export class Viewer {
    /** @param {import('./data.js').PageData} data */
    constructor(data) {
        /** @type {Map<import('./data.js').MeshData, import('./meshes.js').DrawableMesh>} */
        this.prepared = new Map();
        /** Parts alike in size and volume get one colour, whether or not they share a mesh. */
        const kinds = new Map();
        this.parts = data.parts.map((part) => {
            const { middle, volume } = data.meshes[part.mesh];
            const mesh = this.drawable(data.meshes[part.mesh]);
            const kind = `${mesh.triangles.length} ${volume?.toPrecision(3)}`;
            if (!kinds.has(kind)) kinds.set(kind, PART_COLOURS[kinds.size % PART_COLOURS.length]);
            const colour = /** @type {number[]} */ (kinds.get(kind));
            return { name: part.name, mesh, volume, colour, frame: part, pose: composed(part, shiftBy(middle)) };
        });
        this.indexOfName = new Map(this.parts.map((part, index) => [part.name, index]));
        this.whole = this.boundsAt(this.parts.map((part, index) => [index, part.pose]));
        this.camera = new Camera(this.whole, data.yUp);
        /** @type {Staging} */
        this.staging = {};
        /** @type {Selected | null} */
        this.selected = null;
        /** Hears of each change of the selection. */
        this.onSelect = () => {};
        this.isolated = false;
        this.seeThrough = false;
        this.drawPending = false;
        this.canvas = /** @type {HTMLCanvasElement} */ (byId('view'));
        this.renderer = this.startRenderer();
        this.canvas.addEventListener('webglcontextlost', (event) => event.preventDefault());
        this.canvas.addEventListener('webglcontextrestored', () => {
            this.renderer = this.startRenderer();
            this.redraw();
        });
        new ResizeObserver(() => this.redraw()).observe(this.canvas);
        this.wireTools();
    }

    /** @param {import('./data.js').MeshData} data */
    drawable(data) {
        const mesh = this.prepared.get(data) ?? prepareMesh(data);
        this.prepared.set(data, mesh);
        return mesh;
    }

    startRenderer() {
        const gl = this.canvas.getContext('webgl2');
        byId('no-view').hidden = Boolean(gl);
        return gl && new Renderer(gl);
    }

    wireTools() {
        /** @type {(id: string, key: string, property: 'isolated' | 'seeThrough') => void} */
        const wireToggle = (id, key, property) =>
            onCommand(id, key, () => {
                this[property] = !this[property];
                byId(id).setAttribute('aria-pressed', String(this[property]));
                if (property === 'isolated') this.fit();
                this.redraw();
            });
        wireToggle('isolate', 'i', 'isolated');
        wireToggle('see-through', 'x', 'seeThrough');
        onCommand('fit', 'f', () => this.fit());
        onCommand('up', 'u', () => {
            this.camera.yUp = !this.camera.yUp;
            this.redraw();
        });
        const explode = inputById('explode');
        explode.value = '0';
        explode.addEventListener('input', () => (this.camera.steered ? this.redraw() : this.fit()));
        onKey('e', () => {
            explode.value = explode.valueAsNumber ? '0' : '0.6';
            this.fit();
        });
        onKey('escape', () => this.select(null));
    }

    /** @param {(string | null)[]} names */
    indicesOf(...names) {
        return names.flatMap((name) => (name === null ? [] : (this.indexOfName.get(name) ?? [])));
    }

    /** Round the corners of the parts' boxes, with a margin. @param {[number, Pose][]} places */
    boundsAt(places) {
        const points = places.flatMap(([index, pose]) => boxCorners(pose, this.parts[index].mesh.reach));
        const { centre, radius } = enclosing(points.map((point) => ({ centre: point, radius: 0 })));
        return radius ? { centre, radius: 1.08 * radius, points } : { centre: [0, 0, 0], radius: 1 };
    }

    /** From where a part is assembled to where it is shown. @param {number} index */
    motionOf(index) {
        const outwards = add(this.parts[index].pose.position, this.whole.centre, -1);
        const exploded = shiftBy(add([0, 0, 0], outwards, 2 * inputById('explode').valueAsNumber));
        return this.staging.motions ? composed(exploded, this.staging.motions[index]) : exploded;
    }

    /** @param {number} index */
    poseOf(index) {
        return composed(this.motionOf(index), this.parts[index].pose);
    }

    /** @param {number} index */
    opacityOf(index) {
        const selected = this.selected;
        if (selected?.parts.includes(index)) return selected.highlight || this.seeThrough ? 0.45 : 1;
        if (selected && this.isolated) return 0;
        return Math.min(this.staging.opacities?.[index] ?? 1, selected?.revealed ? FAINT : this.seeThrough ? 0.22 : 1);
    }

    /** @param {number} index */
    colourOf(index) {
        const place = this.selected?.parts.indexOf(index) ?? -1;
        if (place >= 0) return SELECTED_COLOURS[Math.min(place, 1)];
        return this.staging.colours?.get(index) ?? this.parts[index].colour;
    }

    /** @returns {import('./renderer.js').Picture} */
    picture() {
        const highlight = this.selected ? this.selected.highlight : this.staging.highlight;
        const solids = this.parts.map((part, id) => ({
            id,
            mesh: part.mesh,
            pose: this.poseOf(id),
            colour: this.colourOf(id),
            opacity: this.opacityOf(id),
            litFaces: /** @type {number[]} */ ([]),
        }));
        for (const { part, face } of highlight?.faces ?? [])
            if (!solids[part].litFaces.includes(face)) solids[part].litFaces.push(face);
        for (const { part, mesh, colour, opacity } of this.staging.extras ?? []) {
            const pose = composed(composed(this.motionOf(part), this.parts[part].frame), shiftBy(mesh.middle));
            solids.push({ id: part, mesh: this.drawable(mesh), pose, colour, opacity, litFaces: [] });
        }
        const trail = inputById('explode').valueAsNumber ? [] : (this.staging.trail ?? []);
        return {
            camera: this.camera,
            whole: enclosing([
                ...solids.map((solid) => ({ centre: solid.pose.position, radius: solid.mesh.radius })),
                this.staging.bounds ?? this.whole,
            ]),
            solids: solids.filter((solid) => solid.opacity > 0),
            litColour: highlight?.colour ?? [0, 0, 0],
            markers: (highlight?.points ?? []).map(({ part, point }) => placed(this.motionOf(part), point)),
            trail,
        };
    }

    /** @param {import('./renderer.js').Picture} picture */
    drawFloor({ solids }) {
        const upright = this.camera.yUp ? 1 : 2;
        const boxes = [...solids]
            .sort((a, b) => b.mesh.radius - a.mesh.radius)
            .map(({ pose, mesh, opacity }) => ({ corners: boxCorners(pose, mesh.reach), opacity }));
        const fitted = inputById('explode').valueAsNumber ? undefined : this.whole.points;
        const points = fitted ?? boxes.flatMap((box) => box.corners);
        const floor = points.reduce((least, point) => Math.min(least, point[upright]), Infinity);
        drawShadow(this.camera, boxes, floor);
    }

    drawAxes() {
        const [right, up] = this.camera.axes();
        setText(byId('up-text'), this.camera.yUp ? 'Y up' : 'Z up');
        [...byId('axes').children].forEach(({ children: [line, label] }, axis) => {
            line.setAttribute('x2', String(22 * right[axis]));
            line.setAttribute('y2', String(-22 * up[axis]));
            label.setAttribute('x', String(32 * right[axis]));
            label.setAttribute('y', String(-32 * up[axis]));
        });
    }

    /** Draws once, at the next frame, however often it is asked. */
    redraw() {
        if (this.drawPending) return;
        this.drawPending = true;
        this.canvas.setAttribute('aria-busy', 'true');
        requestAnimationFrame(() => {
            this.drawPending = false;
            if (this.camera.advance()) this.redraw();
            const canvas = this.canvas;
            const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
                Math.max(1, Math.round(size * devicePixelRatio)),
            );
            if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
            const picture = this.picture();
            this.renderer?.draw(picture);
            if (this.renderer) this.drawFloor(picture);
            this.drawAxes();
            canvas.setAttribute('aria-busy', String(this.drawPending));
        });
    }

    /** @param {Staging} staging */
    stage(staging) {
        this.staging = staging;
        this.redraw();
    }

    /** @param {Selected | null} selected */
    select(selected) {
        const wasNarrowed = this.isolated || this.selected?.revealed;
        this.selected = selected?.parts.length ? selected : null;
        setText(byId('selection'), selected?.label ?? '');
        if (selected?.revealed || this.isolated || (wasNarrowed && !selected)) this.fit();
        this.onSelect();
        this.redraw();
    }

    fit() {
        const narrowed = this.selected && (this.isolated || this.selected.revealed) ? this.selected.parts : null;
        const shown = narrowed ?? [...this.parts.keys()].filter((index) => this.opacityOf(index) > 0);
        const staged = narrowed || inputById('explode').valueAsNumber ? undefined : this.staging.bounds;
        const bounds = staged ?? this.boundsAt(shown.map((index) => [index, this.poseOf(index)]));
        this.camera.glideTo(this.camera.framing(bounds, this.canvas.clientWidth / this.canvas.clientHeight || 1));
        this.redraw();
    }

    /** Selects the part at a place in the canvas, passing through faint ones. @param {number} x @param {number} y */
    pick(x, y) {
        const picture = this.picture();
        picture.solids = picture.solids.filter((solid) => solid.opacity > FAINT);
        const index =
            this.renderer?.pick(picture, x * devicePixelRatio, this.canvas.height - y * devicePixelRatio) ?? -1;
        this.select(index < 0 ? null : { parts: [index], label: this.parts[index].name });
    }
}
