// Builds the page from its data: the heading, the 3D view, and a tab for each section.
import { checkSections } from './check.js';
import { conceptSections } from './concept.js';
import { byId, counted, element } from './dom.js';
import { machiningSections } from './features.js';
import { attachGestures } from './gestures.js';
import { roveFocus } from './lists.js';
import { partsSections } from './parts.js';
import { planSections } from './plan.js';
import { plotSections } from './plots.js';
import { Viewer } from './viewer.js';

/** Each gives no sections where the page lacks its kind of result. */
const SECTION_MAKERS = [plotSections, conceptSections, planSections, checkSections, machiningSections, partsSections];

/** @type {(sections: import('./lists.js').Section[], viewer: Viewer) => void} */
const showTabs = (sections, viewer) => {
    let open = sections[0];
    const panels = sections.map((section) => element('div', '', ...section.content));
    const tabs = sections.map((section) =>
        element('button', '', section.title, element('small', '', String(section.count))),
    );
    /** @type {(chosen: number) => void} */
    const choose = (chosen) => {
        open.leave?.();
        open = sections[chosen];
        tabs.forEach((tab, index) => {
            tab.setAttribute('aria-selected', String(index === chosen));
            tab.tabIndex = index === chosen ? 0 : -1;
            panels[index].hidden = index !== chosen;
        });
        byId('figure').replaceChildren(open.figure ?? '');
        byId('figure').hidden = !open.figure;
        byId('stage').hidden = Boolean(open.figure);
        viewer.stage({});
        open.enter?.();
        viewer.select(viewer.selected?.revealed ? null : viewer.selected);
        if (!viewer.camera.steered) viewer.fit();
    };
    tabs.forEach((tab, index) => {
        tab.id = `tab-${index}`;
        tab.setAttribute('role', 'tab');
        tab.addEventListener('click', () => choose(index));
        panels[index].setAttribute('role', 'tabpanel');
        panels[index].setAttribute('aria-labelledby', tab.id);
    });
    byId('tabs').append(...tabs);
    byId('tabs').addEventListener('keydown', (event) => roveFocus(event, tabs, 'ArrowLeft', 'ArrowRight'));
    byId('panels').append(...panels);
    viewer.onSelect = () => open.refresh?.();
    choose(0);
};

/** @type {(data: import('./data.js').PageData) => void} */
const showPage = (data) => {
    const viewer = new Viewer(data);
    attachGestures(viewer);
    const sections = SECTION_MAKERS.flatMap((make) => make(data, viewer));
    const verdicts = sections.flatMap(({ verdict }) => (verdict ? element('strong', verdict.tone, verdict.text) : []));
    document.title = byId('title').textContent = data.title;
    byId('summary').append(...verdicts, counted(data.parts.length, 'part'));
    showTabs(sections, viewer);
};

showPage(JSON.parse(byId('data').textContent));
