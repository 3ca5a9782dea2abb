// A soft shadow on the floor under the parts. It has a small canvas of its own, stretched behind the view.
import { add, clamp, scaled } from './algebra.js';
import { byId } from './dom.js';

const SHADOW_PIXELS = 160; // Across the canvas.
const MOST_SHADOWS = 200; // The largest parts cast them.

/** The corners of a box's sides, as indices into boxCorners. */
const BOX_SIDES = [
    [0, 1, 3, 2],
    [4, 5, 7, 6],
    [0, 1, 5, 4],
    [2, 3, 7, 6],
    [0, 2, 6, 4],
    [1, 3, 7, 5],
];

/**
 * @param {import('./camera.js').Camera} camera
 * @param {{corners: number[][], opacity: number}[]} boxes Round the parts, the largest first.
 * @param {number} floor Its height.
 */
export const drawShadow = (camera, boxes, floor) => {
    const canvas = /** @type {HTMLCanvasElement} */ (byId('shadow'));
    const aspect = canvas.clientWidth / canvas.clientHeight || 1;
    Object.assign(canvas, { width: SHADOW_PIXELS, height: Math.ceil(SHADOW_PIXELS / aspect) });
    const pen = canvas.getContext('2d', { willReadFrequently: true }); // So small a picture is quickest off the GPU.
    const upright = camera.yUp ? 1 : 2;
    if (!pen || camera.eye()[upright] <= floor) return;
    const place = camera.placer(aspect);
    for (const { corners, opacity } of boxes.slice(0, MOST_SHADOWS)) {
        const middle = scaled(add(corners[0], corners[7]), 0.5);
        const feet = corners.map((corner) => place(corner.map((value, axis) => (axis === upright ? floor : value))));
        if (feet.some(([, , depth]) => depth <= 0)) continue;
        pen.globalAlpha = 0.5 * opacity * clamp(1 - (middle[upright] - floor) / camera.size, 0.1, 1);
        for (const side of BOX_SIDES) {
            pen.beginPath();
            for (const [x, y] of side.map((index) => feet[index]))
                pen.lineTo(((1 + x) * canvas.width) / 2, ((1 - y) * canvas.height) / 2);
            pen.fill();
        }
    }
    Object.assign(pen, { globalAlpha: 1, globalCompositeOperation: 'copy', filter: 'blur(3px)' });
    pen.drawImage(canvas, 0, 0);
};
