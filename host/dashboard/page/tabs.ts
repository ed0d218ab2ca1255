// The tabs of the side panel, which the arrow keys move along.
import { find } from "./dom.js";

const STEPS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

/** Gives what opens a tab by its panel's id. */
export function startTabs(onOpen: (id: string) => void): (id: string) => void {
  const tabs = [...find("div", "tabs").querySelectorAll("button")];
  const panelOf = (tab: HTMLElement): string => tab.getAttribute("aria-controls") ?? "";

  function open(id: string): void {
    for (const tab of tabs) {
      const chosen = panelOf(tab) === id;
      tab.ariaSelected = String(chosen);
      tab.tabIndex = chosen ? 0 : -1;
      find("section", panelOf(tab)).hidden = !chosen;
    }
    onOpen(id);
  }

  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => open(panelOf(tab)));
    tab.addEventListener("keydown", ({ key }) => {
      const next = key in STEPS ? tabs.at((index + STEPS[key]) % tabs.length) : undefined;
      next?.focus();
      next?.click();
    });
  });
  return open;
}
