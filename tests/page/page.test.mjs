// Uses the page as a reader would, and judges the 3D view by its pixels.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { look, withPage } from './browser.mjs';
import { MARKUP_NAME, runVdes } from './sample.mjs';

const checkReport = runVdes('check', 'check.html', 1, '--tolerance', '0.01', '--clearance', '1');
const planReport = runVdes('plan', 'plan.html', 0);
const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true };

test('lists and marks the findings of a check, with names as text', () =>
    withPage(checkReport, async (page) => {
        assert.equal(await page.title(), 'a<b>.obj');
        assert.deepEqual(await page.getByRole('tab').allTextContents(), ['Clashes1', 'Gaps1', 'Contacts1', 'Parts4']);
        assert.ok((await look(page)).red > 1000);
        const row = page.getByRole('tabpanel').getByRole('button');
        assert.ok((await row.innerText()).includes(MARKUP_NAME));
        assert.match(await row.innerText(), /1\.5\smm/);
        await row.click();
        assert.ok((await page.innerText('#selection')).startsWith(`base and ${MARKUP_NAME}`));
        assert.equal(await page.locator('img').count(), 0);
        await page.getByRole('tab', { name: 'Parts' }).click();
        assert.equal((await look(page)).red, 0);
    }));

test('orbits, picks, isolates, sees through and explodes', () =>
    withPage(checkReport, async (page) => {
        await page.getByRole('tab', { name: 'Parts' }).click();
        const plain = await look(page);
        assert.ok(plain.solid > 30000 && plain.faint < plain.solid / 10);

        await page.getByRole('button', { name: 'See-through' }).click();
        assert.ok((await look(page)).solid < plain.solid / 10);
        await page.keyboard.press('x');
        await page.getByLabel('Explode').fill('0.8');
        assert.notEqual((await look(page)).sum, plain.sum);
        await page.keyboard.press('e');
        assert.deepEqual(await look(page), plain);

        await page.click('#view');
        assert.equal(await page.innerText('#selection'), 'tower');
        assert.match(await page.innerText('.row[aria-current="true"]:visible'), /tower\s+12 × 12 × 25 mm, 3600 mm³/);
        const picked = await look(page);
        await page.getByRole('button', { name: 'Isolate' }).click();
        assert.notEqual((await look(page)).solid, picked.solid);
        await page.keyboard.press('Escape');
        assert.deepEqual(await look(page), plain);

        await page.dragAndDrop('#view', '#view', { targetPosition: { x: 100, y: 200 } });
        assert.equal(await page.innerText('#selection'), '');
        const turned = await look(page);
        assert.notEqual(turned.sum, plain.sum);
        await page.mouse.wheel(0, 400);
        await page.waitForTimeout(100);
        assert.ok((await look(page)).solid < turned.solid / 2);
    }));

test('works by keyboard alone', () =>
    withPage(checkReport, async (page) => {
        for (const key of ['Tab', 'End', 'Tab', 'ArrowDown']) await page.keyboard.press(key);
        assert.equal(await page.innerText('#selection'), 'tower');
        for (const key of ['Escape', 'Tab']) await page.keyboard.press(key);
        const before = await look(page);
        await page.keyboard.press('-');
        const smaller = await look(page);
        assert.ok(smaller.solid < before.solid);
        await page.keyboard.press('ArrowLeft');
        assert.notEqual((await look(page)).sum, smaller.sum);
    }));

test('plays the assembly and scrubs through it', () =>
    withPage(planReport, async (page) => {
        assert.equal(await page.innerText('#caption'), 'Assembled in 3 steps');
        const assembled = await look(page);
        assert.equal(assembled.orange, 0);
        await page.fill('#scrubber', '1.2');
        assert.match(await page.innerText('#caption'), /^Step 2 of 3: /);
        const early = await look(page);
        await page.fill('#scrubber', '1.9');
        const late = await look(page);
        assert.ok(early.orange > 500 && late.orange > 500 && early.sum !== late.sum);
        await page.getByRole('button', { name: 'Play' }).click();
        await page.getByText('Assembled in 3 steps').waitFor();
        assert.deepEqual(await look(page), assembled);
        await page.keyboard.press(',');
        assert.match(await page.innerText('.row[aria-current="true"]:visible'), /^3/);
        await page.getByRole('tab', { name: 'Waivers' }).click();
        assert.ok(await page.isHidden('#player'));
    }));

test('fits a phone and picks by touch', () =>
    withPage(
        planReport,
        async (page) => {
            for (const control of await page.locator('#tools > *, #player > *, #view').all()) {
                const place = await control.boundingBox();
                assert.ok(
                    place &&
                        place.x + place.width <= PHONE.viewport.width &&
                        place.y + place.height <= PHONE.viewport.height,
                );
            }
            assert.ok((await look(page)).solid > 10000);
            await page.tap('#view');
            assert.equal(await page.innerText('#selection'), 'tower');
        },
        { device: PHONE },
    ));

test('keeps its lists without WebGL', () =>
    withPage(
        checkReport,
        async (page) => {
            assert.ok(await page.isVisible('#no-view'));
            await page.getByRole('tabpanel').getByRole('button').click();
            assert.match(await page.innerText('#selection'), /^base and/);
        },
        { flags: ['--disable-3d-apis'] },
    ));
