// Steering the view by mouse, touch and keyboard.

/** @typedef {import('./viewer.js').Viewer} Viewer */

const CLICK_PIXELS = 6; // A press that moves less than this picks a part.
const KEY_STEP = 0.08;

/** @type {(canvas: HTMLCanvasElement) => number} The camera's unit of movement, in pixels. */
const halfSide = (canvas) => Math.min(canvas.clientWidth, canvas.clientHeight) / 2;

/** @type {(viewer: Viewer) => void} */
const followPointers = (viewer) => {
    const { canvas, camera } = viewer;
    /** @type {Map<number, PointerEvent>} */
    const pressed = new Map();
    let travelled = 0;
    canvas.addEventListener('pointerdown', (event) => {
        travelled = pressed.size || event.button ? Infinity : 0;
        pressed.set(event.pointerId, event);
        canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener('pointermove', (event) => {
        const before = pressed.get(event.pointerId);
        if (!before) return;
        pressed.set(event.pointerId, event);
        const [right, down] = [event.clientX - before.clientX, event.clientY - before.clientY].map(
            (pixels) => pixels / halfSide(canvas),
        );
        travelled += Math.hypot(right, down) * halfSide(canvas);
        const other = [...pressed.values()].find((each) => each !== event);
        if (other) {
            /** @type {(finger: PointerEvent) => number} */
            const spread = (finger) =>
                Math.max(1, Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY));
            camera.steer(right / 2, down / 2, spread(before) / spread(event));
        } else if (event.buttons > 1 || event.shiftKey) {
            camera.steer(right, down, 1);
        } else {
            camera.orbit(right, down);
        }
        viewer.redraw();
    });
    canvas.addEventListener('pointerup', (event) => {
        if (pressed.delete(event.pointerId) && travelled < CLICK_PIXELS) viewer.pick(event.offsetX, event.offsetY);
    });
    canvas.addEventListener('pointercancel', (event) => pressed.delete(event.pointerId));
    canvas.addEventListener('contextmenu', (event) => event.preventDefault());
};

/** @type {(viewer: Viewer, event: WheelEvent) => void} Keeps what is under the pointer where it is. */
const zoomByWheel = (viewer, event) => {
    const canvas = viewer.canvas;
    event.preventDefault();
    const zoom = Math.exp(event.deltaY * (event.deltaMode ? 0.04 : 0.0015));
    const pull = (zoom - 1) / halfSide(canvas);
    viewer.camera.steer(
        pull * (event.offsetX - canvas.clientWidth / 2),
        pull * (event.offsetY - canvas.clientHeight / 2),
        zoom,
    );
    viewer.redraw();
};

/** @type {(viewer: Viewer, event: KeyboardEvent) => void} */
const steerByKey = (viewer, event) => {
    /** @type {(plus: string, minus: string) => number} */
    const amount = (plus, minus) => (event.key === plus ? KEY_STEP : event.key === minus ? -KEY_STEP : 0);
    const [right, down] = [amount('ArrowRight', 'ArrowLeft'), amount('ArrowDown', 'ArrowUp')];
    const widening = amount('-', '+') + amount('_', '=');
    if (event.ctrlKey || event.metaKey || event.altKey || !(right || down || widening)) return;
    event.preventDefault();
    if (widening || event.shiftKey) viewer.camera.steer(right, down, Math.exp(2 * widening));
    else viewer.camera.orbit(right, down);
    viewer.redraw();
};

/** @type {(viewer: Viewer) => void} */
export const attachGestures = (viewer) => {
    followPointers(viewer);
    viewer.canvas.addEventListener('wheel', (event) => zoomByWheel(viewer, event), { passive: false });
    viewer.canvas.addEventListener('keydown', (event) => steerByKey(viewer, event));
};
