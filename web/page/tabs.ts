/** The tabs. The address remembers which one is shown. */

import { button, element } from "./dom.js";
import type { View } from "./song.js";

export class Tabs {
  readonly #views: Record<string, View>;

  constructor(views: Record<string, View>) {
    const names = Object.keys(views);
    const followAddress = (): void => {
      const name = location.hash.slice(1);
      this.#select(names.includes(name) ? name : (names[0] ?? ""));
    };
    this.#views = views;
    for (const [index, name] of names.entries()) {
      const tab = button(`tab-${name}`);
      tab.addEventListener("click", () => {
        this.show(name);
      });
      tab.addEventListener("keydown", (event) => {
        const places: Record<string, number> = {
          ArrowLeft: index - 1,
          ArrowRight: index + 1,
          Home: 0,
          End: -1,
        };
        const place = places[event.key];
        if (place !== undefined) {
          const next = names.at(place % names.length) ?? name;
          event.preventDefault();
          this.show(next);
          button(`tab-${next}`).focus();
        }
      });
    }
    addEventListener("hashchange", followAddress);
    followAddress();
  }

  show(name: string): void {
    history.replaceState(null, "", `#${name}`);
    this.#select(name);
  }

  #select(shown: string): void {
    for (const [name, view] of Object.entries(this.#views)) {
      const tab = button(`tab-${name}`);
      tab.setAttribute("aria-selected", String(name === shown));
      tab.tabIndex = name === shown ? 0 : -1;
      element(name).hidden = name !== shown;
      if (name !== shown) {
        view.hide();
      }
    }
  }
}
