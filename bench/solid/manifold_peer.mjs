// Times manifold-3d on one history of features, which `vdes-bench solid` writes as JSON.
// Usage: node manifold_peer.mjs SECONDS <HISTORY. Prints the least microseconds and the volume.
import { readFileSync } from 'node:fs';

/** @typedef {{cut: boolean, vertices: number[], triangles: number[]}} Feature */
/** @typedef {{numTri(): number, volume(): number, delete(): void}} Solid */

// The WebAssembly is optimised only after it has run for a while.
const LEAST_RUNS = 4;
const LEAST_SECONDS = 0.5;

// By a variable, so that the type checker needs no installed package.
const packageName = 'manifold-3d';
const library = await (await import(packageName)).default();
library.setup();

/**
 * @param {Feature} feature
 * @returns {Solid}
 */
function operandOf(feature) {
    const vertProperties = new Float32Array(feature.vertices);
    const triVerts = new Uint32Array(feature.triangles);
    const operand = new library.Manifold(new library.Mesh({ numProp: 3, vertProperties, triVerts }));
    operand.numTri();
    return operand;
}

/**
 * Hands each run of additions or of cuts over in one batch.
 * @param {Feature[]} features
 * @param {Solid[]} operands
 * @returns {Solid}
 */
function combine(features, operands) {
    let result = operands[0];
    for (let start = 1, end = 1; start < features.length; start = end) {
        while (end < features.length && features[end].cut === features[start].cut) end++;
        const batch = [result, ...operands.slice(start, end)];
        result = features[start].cut ? library.Manifold.difference(batch) : library.Manifold.union(batch);
        if (start > 1) batch[0].delete();
    }
    // Booleans are put off until something is asked of the result.
    result.numTri();
    return result;
}

/** @type {Feature[]} */
const history = JSON.parse(readFileSync(0, 'utf8'));
const prepared = history.map(operandOf);
const microseconds = 1e6 * Math.max(Number(process.argv[2]), LEAST_SECONDS);
let least = Infinity;
let volume = 0;
for (let runs = 0, spent = 0; runs < LEAST_RUNS || spent < microseconds; runs++) {
    const before = process.cpuUsage();
    const start = performance.now();
    const solid = combine(history, prepared);
    const wall = 1e3 * (performance.now() - start);
    const { user, system } = process.cpuUsage(before);
    // The wall time counts other processes, and the CPU time the compiler's threads: both only ever add.
    least = Math.min(least, wall, user + system);
    spent += user + system;
    volume = solid.volume();
    solid.delete();
}
console.log(least, volume);
