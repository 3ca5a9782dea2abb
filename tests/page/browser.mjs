// Opens a report in headless Chromium, and reads the 3D view's pixels.
import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

/** @typedef {import('playwright-core').Page} Page */

/** Fails on any error in the console and on any request beyond the file itself. */
export const withPage = async (
    /** @type {string} */ report,
    /** @type {(page: Page) => Promise<void>} */ use,
    { device = {}, flags = /** @type {string[]} */ ([]) } = {},
) => {
    const browser = await chromium.launch({
        executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
        args: [
            '--use-gl=angle',
            '--use-angle=swiftshader',
            '--enable-unsafe-swiftshader',
            '--disable-background-networking',
            '--disable-component-update',
            '--disable-sync',
            '--disable-quic',
            '--no-first-run',
            ...flags,
        ],
    });
    try {
        const page = await browser.newPage({
            viewport: { width: 1000, height: 600 },
            reducedMotion: 'reduce',
            offline: true,
            ...device,
        });
        const address = pathToFileURL(report).href;
        /** @type {string[]} */
        const problems = [];
        page.on('pageerror', (error) => problems.push(error.message));
        page.on(
            'console',
            (message) => /error|INVALID_/.test(message.type() + message.text()) && problems.push(message.text()),
        );
        page.on('request', (request) => request.url() !== address && problems.push(request.url()));
        await page.goto(address);
        await use(page);
        assert.deepEqual(problems, []);
    } finally {
        await browser.close();
    }
};

/** @type {(page: Page) => Promise<{solid: number, faint: number, red: number, orange: number, sum: number}>} */
export const look = async (page) => {
    await page.waitForSelector('#view[aria-busy="false"]');
    // A WebGL canvas can only be read in the frame that draws it, and a key that changes nothing asks for one.
    return page.evaluate(
        () =>
            new Promise((resolve) => {
                const view = /** @type {HTMLCanvasElement} */ (document.getElementById('view'));
                for (const key of 'uu') document.dispatchEvent(new KeyboardEvent('keydown', { key }));
                requestAnimationFrame(() => {
                    const copy = /** @type {OffscreenCanvasRenderingContext2D} */ (
                        new OffscreenCanvas(view.width, view.height).getContext('2d')
                    );
                    copy.drawImage(view, 0, 0);
                    const pixels = copy.getImageData(0, 0, view.width, view.height).data;
                    const seen = { solid: 0, faint: 0, red: 0, orange: 0, sum: 0 };
                    for (let i = 0; i < pixels.length; i += 4) {
                        const [red, green, blue, alpha] = pixels.subarray(i, i + 4);
                        if (alpha) seen[alpha === 255 ? 'solid' : 'faint']++;
                        if (alpha > 200 && red > 2 * blue) seen[red > 2 * green ? 'red' : 'orange']++;
                        seen.sum += i * (red + alpha);
                    }
                    resolve(seen);
                });
            }),
    );
};
