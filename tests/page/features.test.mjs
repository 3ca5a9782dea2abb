// The machining features of a model, in the page.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';

import { look, withPage } from './browser.mjs';

test('lists the machining features of each part, and shows the volume of the chosen one', async (context) => {
    const folder = mkdtempSync(join(tmpdir(), 'vdes-features-'));
    context.after(() => rmSync(folder, { recursive: true }));
    const model = fileURLToPath(new URL('../../examples/models/guide_block.vdes', import.meta.url));
    const report = join(folder, 'features.html');
    assert.equal(spawnSync(process.env.VDES ?? 'vdes', ['features', model, '-o', report]).status, 0);
    await withPage(report, async (page) => {
        const rows = page.getByRole('tabpanel').getByRole('button');
        assert.equal(await rows.count(), 15);
        assert.ok((await look(page)).faint > 1000);
        const unchosen = (await look(page)).solid;
        await rows.filter({ hasText: 'MF5 pocket' }).click();
        assert.ok((await look(page)).solid > unchosen + 500);
        await page.getByLabel('Part', { exact: true }).selectOption('pin');
        assert.match(await rows.last().innerText(), /MF2 contour\s+diameter 10, depth 30/);
    });
});
