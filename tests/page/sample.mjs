// A small assembly, and the command run on it. The variable VDES names the command.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const MARKUP_NAME = '</script><img src=x onerror="document.title=1"><!-- &amp; 軸';

/** @type {(name: string, low: number[], high: number[]) => string} */
const box = (name, low, high) => {
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
        low.map((least, axis) => ((bits >> axis) & 1 ? high[axis] : least)),
    );
    const faces = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    const lines = [
        ...corners.map((corner) => `v ${corner.join(' ')}`),
        ...faces.map((face) => `f ${face.map((i) => i - 8).join(' ')}`),
    ];
    return `o ${name}\n${lines.join('\n')}\n`;
};

const folder = mkdtempSync(join(tmpdir(), 'vdes-page-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

// The tower stands on the base, the third box is sunk into it by 1.5, and the last one floats 0.4 above it.
const input = join(folder, 'a<b>.obj');
writeFileSync(
    input,
    [
        box('base', [-30, -20, -15], [30, 20, -10]),
        box('tower', [-6, -6, -10], [6, 6, 15]),
        box(MARKUP_NAME, [15, -15, -11.5], [25, -5, 0]),
        box('floater', [-25, -15, -9.6], [-15, -5, 0]),
    ].join(''),
);

/** @type {(command: string, output: string, exitCode: number, ...options: string[]) => string} The output's path. */
export const runVdes = (command, output, exitCode, ...options) => {
    const path = join(folder, output);
    const run = spawnSync(process.env.VDES ?? 'vdes', [command, input, '-o', path, ...options], { encoding: 'utf8' });
    assert.equal(run.status, exitCode, run.stderr);
    return path;
};
