// The concept's graph, lists and plots in the page.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { withPage } from './browser.mjs';

test('a concept shows its graph, the chain of a violation, and its plots', async (context) => {
    const folder = mkdtempSync(join(tmpdir(), 'vdes-concept-'));
    context.after(() => rmSync(folder, { recursive: true }));
    const report = join(folder, 'handset.html');
    const options = ['--alternative', 'large_battery', '--simulate', '2min', '-o', report];
    const run = spawnSync(process.env.VDES ?? 'vdes', ['concept', 'examples/models/handheld_map.vdes', ...options]);
    assert.equal(run.status, 1, String(run.stderr));
    await withPage(report, async (page) => {
        assert.match(await page.innerText('#summary'), /2 violated/);
        await page.locator('.plots svg').first().hover();
        assert.match(await page.innerText('#panels'), /At [\d.]+ s:[^]*operation\.screen\s+dim/);
        await page.getByRole('tab', { name: 'Constraints' }).click();
        assert.equal(await page.locator('.concept-graph polygon').count(), 3);
        assert.equal(await page.locator('.concept-graph .edge.violated').count(), 2);
        assert.match(await page.innerText('.concept-details'), /mass_budget is violated[^]*capacity\s+6000 mAh/);
        await page.locator('.concept-graph .entity', { hasText: 'antenna' }).click();
        assert.match(await page.innerText('.concept-details'), /estimate: two quotations/);
    });
});
