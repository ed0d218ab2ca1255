// Says why something that the user asked for was not done. It stays until their next click or key.
import { find, setText } from "./dom.js";

const notice = find("p", "notice");

for (const type of ["pointerdown", "keydown"]) {
  addEventListener(type, ({ target }) => {
    if (target !== notice) setText(notice, "");
  });
}

export function attempt(work: Promise<unknown>): void {
  work.catch((error: unknown) => setText(notice, (error as Error).message));
}
