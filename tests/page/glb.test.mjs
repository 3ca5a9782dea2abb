import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';

import { runVdes } from './sample.mjs';

const validator = createRequire(import.meta.url)('gltf-validator');

for (const [command, animations] of new Map([
    ['export', 0],
    ['plan', 1],
])) {
    test(`the GLB of vdes ${command} is valid`, async () => {
        const { issues, info } = await validator.validateBytes(
            new Uint8Array(readFileSync(runVdes(command, `${command}.glb`, 0))),
        );
        assert.deepEqual(issues.messages, []);
        assert.equal(info.animationCount, animations);
        assert.equal(info.totalTriangleCount, 4 * 12);
    });
}
