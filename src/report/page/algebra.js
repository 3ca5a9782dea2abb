// Vectors, rigid poses and bounding spheres.

/** @typedef {number[]} Vector */
/** @typedef {{position: Vector, rotation: number[]}} Pose The rotation is a unit quaternion x, y, z, w. */
/** @typedef {{centre: Vector, radius: number, points?: Vector[]}} Sphere It may list the points that it is round. */

/** @type {(a: Vector, b: Vector, scale?: number) => Vector} */
export const add = (a, b, scale = 1) => [a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]];

/** @type {(v: Vector, factor: number) => Vector} */
export const scaled = (v, factor) => add([0, 0, 0], v, factor);

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(...add(a, b, -1));

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(rotation: number[], v: Vector) => Vector} */
export const turned = (rotation, v) => {
    const twice = scaled(cross(rotation, v), 2);
    return add(add(v, twice, rotation[3]), cross(rotation, twice));
};

/** @type {(pose: Pose, point: Vector) => Vector} */
export const placed = (pose, point) => add(turned(pose.rotation, point), pose.position);

/** @type {(second: Pose, first: Pose) => Pose} */
export const composed = (second, first) => {
    const [a, b] = [second.rotation, first.rotation];
    const imaginary = add(add(cross(a, b), a, b[3]), b, a[3]);
    return { position: placed(second, first.position), rotation: [...imaginary, a[3] * b[3] - dot(a, b)] };
};

/** @type {(position: Vector) => Pose} */
export const shiftBy = (position) => ({ position, rotation: [0, 0, 0, 1] });

/** @type {(pose: Pose, reach: Vector) => Vector[]} Of a box round the origin; each bit of the index picks a side. */
export const boxCorners = (pose, reach) =>
    [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
        placed(
            pose,
            reach.map((half, axis) => ((bits >> axis) & 1 ? half : -half)),
        ),
    );

/** @type {(spheres: Sphere[]) => Sphere} A sphere round all of them, though not the least. */
export const enclosing = (spheres) => {
    const centre = [0, 1, 2].map((axis) => {
        const low = spheres.reduce((least, s) => Math.min(least, s.centre[axis] - s.radius), Infinity);
        const high = spheres.reduce((most, s) => Math.max(most, s.centre[axis] + s.radius), -Infinity);
        return (low + high) / 2;
    });
    return { centre, radius: spheres.reduce((most, s) => Math.max(most, distance(s.centre, centre) + s.radius), 0) };
};
